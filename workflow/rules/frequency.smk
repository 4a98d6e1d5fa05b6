# Regions to tests, return levels, and the rarity of each drought.

LEVEL_TABLES = csv_tables(
    "region_tests",
    "discordancy",
    "growth_curves",
    "return_levels",
    "station_return_levels",
    "return_curves",
    "now",
    "record_droughts",
)
TARGETS["tables"] += LEVEL_TABLES.values()
NOTICES += ["work/notices/gather_regions.json"]


rule analyse_regions:
    input:
        **stages("screened", "regionalized"),
    output:
        parts="work/region_shards/{shard}.pickle",
    log:
        "logs/analyse_regions/{shard}.log",
    priority: EARLY
    threads: 1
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
        ),
    shell:
        COMMAND


rule gather_regions:
    input:
        **stages("screened", "regionalized"),
        shards=expand("work/region_shards/{shard}.pickle", shard=range(CONFIG.shards)),
    output:
        **stages("levels"),
        **LEVEL_TABLES,
        notices="work/notices/gather_regions.json",
    log:
        "logs/gather_regions.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "frequency.gather_regions",
            drought=CONFIG.drought,
            distribution=CONFIG.frequency.distribution,
            stale_after_months=CONFIG.report.stale_after_months,
        ),
    shell:
        COMMAND
