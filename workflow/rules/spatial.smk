# From the gauges to the area between them.

TARGETS["tables"] += [
    "tables/grid_return_levels.csv",
    "tables/point_return_levels.csv",
    "tables/interpolation_error.csv",
    "tables/severity_area_frequency.csv",
]
NOTICES += [
    "work/notices/lay_out_area.json",
    "work/notices/estimate_ungauged.json",
    "work/notices/fit_severity_area.json",
]


rule lay_out_area:
    input:
        stations="tables/stations.csv",
    output:
        shapes="work/shapes.json",
        notices="work/notices/lay_out_area.json",
    log:
        "logs/lay_out_area.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step(
            "spatial.lay_out_area",
            boundary=CONFIG.spatial.boundary,
            crs=CONFIG.spatial.crs,
            max_distance_km=CONFIG.spatial.max_distance_km,
            cell_km=CONFIG.spatial.cell_km,
        ),
    shell:
        COMMAND


rule estimate_ungauged:
    input:
        stations="tables/stations.csv",
        shapes="work/shapes.json",
        sites="tables/discordancy.csv",
        gauge_levels="tables/station_return_levels.csv",
        region_levels="tables/return_levels.csv",
    output:
        grid="tables/grid_return_levels.csv",
        at_points="tables/point_return_levels.csv",
        errors="tables/interpolation_error.csv",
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


rule fit_severity_area:
    input:
        network="work/network.npz",
        stations="tables/stations.csv",
        shapes="work/shapes.json",
    output:
        curves="tables/severity_area_frequency.csv",
        notices="work/notices/fit_severity_area.json",
    log:
        "logs/fit_severity_area.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step("spatial.fit_severity_area", return_periods=CONFIG.frequency.return_periods),
    shell:
        COMMAND
