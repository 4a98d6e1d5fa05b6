# The drought atlas of Taiwan from real gauges. This config uses the network:
#
#     droughtatlas run config/taiwan.yaml
#
# The observations are those of the Central Weather Administration and the Ministry of Agriculture,
# mirrored in the GitHub repositories Raingel/historical_weather and Raingel/weather_station_list.
# Credit them wherever you use the results. docs/download.md says how the download works.

results: ../results-taiwan

rainfall:
  download:
    cache: ../downloads
    min_years_open: 31
  min_years: 30

drought:
  scale: 3
  # calibration: [1991, 2020] # fix it, and new months leave earlier SPI unchanged

spatial:
  boundary: ../resources/taiwan.geojson
