# From the gauges to the area between them.

AREA_TABLES = csv_tables(
    "grid_return_levels",
    "point_return_levels",
    "interpolation_error",
    "severity_area_frequency",
    "grid_low_rainfall",
    "point_low_rainfall",
    "low_rainfall_error",
    "drought_classes",
    "drought_classes_by_scale",
    "network_droughts",
    "trends",
)
TARGETS["tables"] += AREA_TABLES.values()
NOTICES += ["work/notices/lay_out_area.json", "work/notices/estimate_ungauged.json"]


rule lay_out_area:
    input:
        **stages("regionalized", "dry"),
    output:
        **stages("shapes"),
        notices="work/notices/lay_out_area.json",
    log:
        "logs/lay_out_area.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step("spatial.lay_out_area", spatial=without(CONFIG.spatial, "points")),
    shell:
        COMMAND


rule estimate_ungauged:
    input:
        **stages("screened", "regionalized", "levels", "dry", "shapes"),
    output:
        **stages("area"),
        **AREA_TABLES,
        notices="work/notices/estimate_ungauged.json",
    log:
        "logs/estimate_ungauged.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "spatial.estimate_ungauged",
            points=CONFIG.spatial.points,
            crs=CONFIG.spatial.crs,
            encoding=CONFIG.rainfall.format.encoding,
        ),
    shell:
        COMMAND
