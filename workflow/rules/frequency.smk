# Return levels of droughts and of dry totals, the present state and the outlook.

LEVEL_TABLES = csv_tables(
    "region_tests",
    "discordancy",
    "growth_curves",
    "return_levels",
    "station_return_levels",
    "return_curves",
    "now",
    "record_droughts",
    "region_differences",
    "outlook",
    "outlook_spi",
)
DRY_TABLES = csv_tables("low_rainfall", "shortfall_return_periods", "low_rainfall_tests")
TARGETS["tables"] += [*LEVEL_TABLES.values(), *DRY_TABLES.values()]
NOTICES += ["<work>/notices/gather_regions.json", "<work>/notices/low_rainfall.json"]


rule analyse_regions:
    input:
        **stages("screened", "regionalized"),
        given=given(CONFIG.frequency),
    output:
        fits="<work>/region_shards/{shard}.pickle",
    log:
        "<logs>/analyse_regions/{shard}.log",
    priority: EARLY
    threads: region_threads
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        **step(
            "frequency.analyse_regions",
            frequency=CONFIG.frequency,
            seed=CONFIG.seed,
            shard=lambda wildcards: wildcards.shard,
            shards=CONFIG.shards,
            encoding=CONFIG.rainfall.format.encoding,
        ),
    shell:
        COMMAND


rule gather_regions:
    input:
        **stages("screened", "regionalized"),
        shards=expand("<work>/region_shards/{shard}.pickle", shard=range(CONFIG.shards)),
    output:
        **stages("levels"),
        **LEVEL_TABLES,
        notices="<work>/notices/gather_regions.json",
    log:
        "<logs>/gather_regions.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "frequency.gather_regions",
            drought=CONFIG.drought,
            frequency=CONFIG.frequency,
            stale_after_months=CONFIG.report.stale_after_months,
            month=CONFIG.report.month,
        ),
    shell:
        COMMAND


rule low_rainfall:
    input:
        stations="<work>/stations.parquet",
        rainfall="<work>/rainfall.parquet",
    output:
        **stages("dry"),
        **DRY_TABLES,
        notices="<work>/notices/low_rainfall.json",
    log:
        "<logs>/low_rainfall.log",
    threads: 1
    resources:
        mem_mb=3000,
        runtime=30,
    params:
        **step(
            "frequency.low_rainfall",
            settings=CONFIG.low_rainfall,
            return_periods=CONFIG.frequency.return_periods,
            period=CONFIG.rainfall.period,
            seed=CONFIG.seed,
        ),
    shell:
        COMMAND
