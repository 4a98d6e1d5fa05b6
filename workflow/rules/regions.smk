# Gauges to regions: from the user's table, or from a self-organizing map.

TARGETS["tables"] += ["tables/stations.csv", "tables/regions.csv"]
NOTICES += ["work/notices/regions.json"]
MAP_FILES = {}

if CONFIG.regions.table:

    rule read_regions:
        input:
            gauges="work/gauges.parquet",
        output:
            stations="tables/stations.csv",
            regions="tables/regions.csv",
            notices="work/notices/regions.json",
        log:
            "logs/read_regions.log",
        threads: 1
        resources:
            mem_mb=500,
            runtime=5,
        params:
            **step(
                "regions.read_regions",
                table=CONFIG.regions.table,
                encoding=CONFIG.rainfall.format.encoding,
            ),
        shell:
            COMMAND

else:
    MAP_FILES = {
        "som": "work/som.npz",
        "moves": "tables/region_moves.csv",
        "counts": "tables/region_counts.csv",
        "stability": "tables/region_stability.csv",
    }
    TARGETS["tables"] += MAP_FILES.values()
    NOTICES += ["work/notices/compare_maps.json"]

    rule form_regions:
        input:
            gauges="work/gauges.parquet",
            network="work/network.npz",
        output:
            stations="tables/stations.csv",
            regions="tables/regions.csv",
            moves="tables/region_moves.csv",
            counts="tables/region_counts.csv",
            som="work/som.npz",
            notices="work/notices/regions.json",
        log:
            "logs/form_regions.log",
        priority: EARLY
        threads: 1
        resources:
            mem_mb=2000,
            runtime=30,
        params:
            **step(
                "regions.form_regions",
                settings=without(CONFIG.regions, "stability_seeds"),
                seed=CONFIG.seed,
            ),
        shell:
            COMMAND

    rule retrain_maps:
        input:
            gauges="work/gauges.parquet",
        output:
            trials="work/map_trials.npy",
        log:
            "logs/retrain_maps.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=15,
        params:
            **step(
                "regions.retrain_maps",
                settings=without(CONFIG.regions, "repair"),
                seed=CONFIG.seed,
            ),
        shell:
            COMMAND

    rule compare_maps:
        input:
            som="work/som.npz",
            trials="work/map_trials.npy",
            regions="tables/regions.csv",
        output:
            stability="tables/region_stability.csv",
            notices="work/notices/compare_maps.json",
        log:
            "logs/compare_maps.log",
        threads: 1
        resources:
            mem_mb=500,
            runtime=5,
        params:
            **step("regions.compare_maps"),
        shell:
            COMMAND
