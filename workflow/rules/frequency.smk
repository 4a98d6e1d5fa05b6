# Regions to tests, return levels, and the rarity of each drought.

REGION_TABLES = {
    name: f"tables/{name}.csv"
    for name in (
        "region_tests",
        "discordancy",
        "growth_curves",
        "return_levels",
        "station_return_levels",
        "return_curves",
    )
}
TARGETS["tables"] += [*REGION_TABLES.values(), "tables/now.csv", "tables/record_droughts.csv"]
NOTICES += ["work/notices/gather_regions.json"]


rule analyse_regions:
    input:
        network="work/network.npz",
        regions="tables/regions.csv",
    output:
        tables=directory("work/frequency/{shard}"),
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
        shards=expand("work/frequency/{shard}", shard=range(CONFIG.shards)),
    output:
        **REGION_TABLES,
        observed_droughts="work/observed_droughts.csv",
        ratio_diagram="work/ratio_diagram.csv",
        notices="work/notices/gather_regions.json",
    log:
        "logs/gather_regions.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        **step("frequency.gather_regions", distribution=CONFIG.frequency.distribution),
    shell:
        COMMAND


rule rate_droughts:
    input:
        network="work/network.npz",
        stations="tables/stations.csv",
        events="tables/events.csv",
        sites="tables/discordancy.csv",
        curves="tables/growth_curves.csv",
    output:
        rated="work/rated_events.parquet",
        now="tables/now.csv",
        records="tables/record_droughts.csv",
    log:
        "logs/rate_droughts.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "frequency.rate_droughts",
            drought=CONFIG.drought,
            stale_after_months=CONFIG.report.stale_after_months,
        ),
    shell:
        COMMAND
