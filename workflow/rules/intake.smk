# Gauge files to tidy tables.

TARGETS["tables"] += ["work/rainfall.parquet"]
NOTICES += ["work/notices/read_rainfall.json"]


rule read_rainfall:
    output:
        stations="work/stations.parquet",
        rainfall="work/rainfall.parquet",
        notices="work/notices/read_rainfall.json",
    log:
        "logs/read_rainfall.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "read_rainfall", network=without(CONFIG.rainfall, "min_years", "period", "synthetic")
        ),
    shell:
        COMMAND
