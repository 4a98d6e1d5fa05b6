# Rainfall to SPI and drought events.

TARGETS["tables"] += ["tables/spi.csv", "tables/events.csv"]
NOTICES += ["work/notices/find_droughts.json"]


rule find_droughts:
    input:
        stations="work/stations.parquet",
        rainfall="work/rainfall.parquet",
    output:
        gauges="work/gauges.parquet",
        network="work/network.npz",
        spi="tables/spi.csv",
        events="tables/events.csv",
        notices="work/notices/find_droughts.json",
    log:
        "logs/find_droughts.log",
    threads: 1
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        **step(
            "droughts.find_droughts",
            drought=CONFIG.drought,
            min_years=CONFIG.rainfall.min_years,
            period=CONFIG.rainfall.period,
        ),
    shell:
        COMMAND
