# The drought atlas of Taiwan from real gauges. This config uses the network:
#
#     droughtatlas run config/taiwan.yaml
#
# The observations are those of the Central Weather Administration and the Ministry of Agriculture,
# mirrored in the GitHub repositories Raingel/historical_weather and Raingel/weather_station_list.
# Credit them wherever you use the results. docs/download.md has the citation that the mirror asks
# for, and says how the download works.

results: ../results-taiwan

rainfall:
  download:
    cache: ../downloads
    min_years_open: 31
    # records_url: ../historical_weather # a local copy spares some 9,000 requests
  min_years: 30
  # format: {max_missing_days: 2} # keep the months that lack a day or two

drought:
  scale: 3
  # calibration: [1991, 2020] # fix it, and new months leave earlier SPI unchanged

spatial:
  boundary: ../resources/taiwan.geojson
