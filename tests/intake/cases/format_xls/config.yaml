rainfall:
  stations: stations.csv
  records: rain.xls
