# The example. Keep the sections that you need: one that is left out does not run.
# Paths are relative to this file. `droughtatlas keys` lists every key.
seed: 1
results: ../results

rainfall:
  stations: ../resources/example/stations.csv # station_id, name, lon, lat, elevation_m
  records: ../resources/example/rainfall.csv # a file, a folder, a glob or a list
  min_years: 30
  synthetic: true # these gauges are made up; remove this line for real ones

temperature: # gives evaporation and SPEI; gauges without a thermometer borrow from their neighbours
  records: ../resources/example/temperature.csv # the mean, or the maximum and minimum
  synthetic: true # made up, with a steady warming

drought:
  method: standard
  scale: 3 # months of rain in each SPI value
  # calibration: [1991, 2020] # fix it, and new months leave earlier SPI unchanged

regions:
  count: auto # or a number; or, in its place, table: regions.csv

frequency:
  return_periods: [5, 10, 20, 50, 100]
  distribution: auto

spatial:
  boundary: ../resources/taiwan.geojson # for another place give its outline, or remove this line
  # points: points.csv # ungauged places to estimate return levels at
  elevation: ../resources/example/terrain.tif # synthetic; any raster of heights in metres

areas: # polygons that each get their own rain, droughts and dry totals; these are made up
  districts: { file: ../resources/example/districts.geojson, name: name }
  basins: { file: ../resources/example/basins.geojson, name: name }

catchments: # flow from rain, for all the years of the gauges; evaporation comes from `temperature`
  upper:
    rain: { areas: basins, name: Upper basin }
    flow: ../resources/example/flow.csv # made up, 2006 to 2023
    synthetic: true

streamflow:
  wang: # seven rivers of Taiwan, from Wang's monthly statistics (m3/s)
    statistics: ../resources/papers/wang_monthly_statistics.csv
    model: thomas_fiering
    years: 100
    realizations: 100
  pai-shou: # Shih's 22 annual inflows at the Pai-Shou dam site
    records: ../resources/papers/shih_annual_inflow.csv
    unit: cms-day
    model: annual
    distribution: weibull

runoff:
  synthetic-storm:
    rain: ../resources/example/storm.csv # time, then mm per step by sub-basin id
    format: { unit: mm } # a unit that the file does not state is warned of
    synthetic: true # made-up rain on a made-up watershed
    subbasins: # two tributaries feed the valley
      - {id: north, area_km2: 36, k_hours: 3, noise_variance: 4, downstream: valley}
      - {id: east, area_km2: 22, k_hours: 2, noise_variance: 4, downstream: valley}
      - {id: valley, area_km2: 48, k_hours: 4, noise_variance: 2, noise_growth_hours: 0.3}

reservoirs:
  # Shih's dam site. Only annual inflows are published, so this gives the over-year storage.
  pai-shou:
    inflow: ../resources/papers/shih_annual_inflow.csv
    units: cms-day
    year_start: 9
    yields: [209.99, 300, 423.1, 474.92, 562.79, 612.76] # cms-day a year
    two_yields: { firm: 300, secondary: 123.1, failures: 1 }
    capacities: [250]
  # Fed by the catchment above, so that new rain changes its results. Volumes are in 1e6 m3.
  upper-dam:
    inflow: { catchment: upper }
    yields: [800, 1000]
    existing: # made up
      capacity: 300
      demands: [{ name: public, volume: 1100 }]
      storage_now: { date: 2026-01-01, storage: 150 }
  # Fed by the synthetic futures of the generator above. Volumes are in 1e6 m3.
  shihmen:
    inflow: { streamflow: wang }
    site: Tamsui at Shihmen
    yields: [500, 800, 1100]
    two_yields: { firm: 600, secondary: 300, failures: 5 }
    existing: # a reservoir that is already built; these figures and curves are made up
      capacity: 240
      flood_storage: [0, 0, 0, 0, 0, 15, 30, 30, 30, 10, 0, 0] # kept empty in the typhoon season
      rule_curves: ../resources/example/rule_curves.csv # storages by month, highest curve first
      demands: # volumes a year, and the share of each that is served in each zone, from the top
        - { name: public, volume: 420, supply: [1, 0.9, 0.8] }
        - { name: farms, volume: 450, supply: [1, 0.75, 0.5] }
      storage_now: { date: 2026-01-01, storage: 120, recent_inflow: 40 }

systems: # reservoirs and weirs that serve their demands together
  valley: # made up: a dam on the catchment above, a pond below it, and a weir with a side stream
    inflow: { catchment: upper }
    nodes:
      - { id: dam, site: upper, capacity: 300, downstream: pond }
      - { id: pond, capacity: 40, downstream: weir }
      - { id: weir, site: upper, scale: 0.1, minimum_flow: 2 m3/s }
    demands:
      - { name: public, at: weir, volume: 22 m3/s, supply: [1, 0.9], loss_percent: 5 }
      - { name: farms, at: pond, volume: 450, supply: [1, 0.6] }
    rule_curves: { lower: 30% } # of the storages together
    storage_now: { date: 2026-01-01, storage: { dam: 150, pond: 50% } }

climate: # other climates: a change that you state, or files of climate models
  drier: { rain_percent: -10, warming_c: 2, synthetic: true } # made up; it is no projection
