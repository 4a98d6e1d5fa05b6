# The convention of Chen, Hong and Chen, on the synthetic example. docs/method.md explains why its
# levels are far below those of the standard SPI.
results: ../results-paper

rainfall:
  stations: ../resources/example/stations.csv
  records: ../resources/example/rainfall.csv
  synthetic: true

drought: { method: paper, scale: 3 }
regions: { count: 6 }
frequency: { distribution: glo }
spatial: { boundary: ../resources/taiwan.geojson }
