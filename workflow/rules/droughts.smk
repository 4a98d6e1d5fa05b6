# Rainfall to SPI and drought events.

DROUGHT_TABLES = csv_tables("spi", "events")
TARGETS["tables"] += DROUGHT_TABLES.values()
NOTICES += ["<work>/notices/find_droughts.json"]


rule find_droughts:
    input:
        stations="<work>/stations.parquet",
        rainfall="<work>/rainfall.parquet",
        quality="<work>/quality.parquet",
    output:
        **stages("screened"),
        **DROUGHT_TABLES,
        notices="<work>/notices/find_droughts.json",
    log:
        "<logs>/find_droughts.log",
    priority: EARLY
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
