# From the gauges to the area between them.

from droughtatlas.config.study import AreaSettings

AREA_TABLES = csv_tables(
    "grid_return_levels",
    "point_return_levels",
    "interpolation_error",
    "severity_area_frequency",
    "grid_low_rainfall",
    "point_low_rainfall",
    "low_rainfall_error",
    "grid_means",
    "point_means",
    "drought_classes",
    "drought_classes_by_scale",
    "network_droughts",
    "trends",
)
POLYGON_TABLES = csv_tables(
    "areas", "area_rainfall", "area_low_rainfall", "area_now", "area_outlook"
)
TARGETS["tables"] += [
    *AREA_TABLES.values(),
    *POLYGON_TABLES.values(),
    "<draft>/tables/gauge_means.csv",
]
NOTICES += expand(
    "<work>/notices/{job}.json",
    job=["fit_rain_field", "lay_out_area", "estimate_ungauged", "analyse_areas"],
)


rule fit_rain_field:
    input:
        stations="<work>/stations.parquet",
        rainfall="<work>/rainfall.parquet",
        given=given(CONFIG.spatial.elevation),
    output:
        **stages("field"),
        **csv_tables("gauge_means"),
        notices="<work>/notices/fit_rain_field.json",
    log:
        "<logs>/fit_rain_field.log",
    threads: 1
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        **step(
            "spatial.fit_rain_field",
            elevation=CONFIG.spatial.elevation,
            crs=CONFIG.spatial.crs,
            max_distance_km=CONFIG.spatial.max_distance_km,
            period=CONFIG.rainfall.period,
        ),
    shell:
        COMMAND


rule lay_out_area:
    input:
        **stages("regionalized", "dry"),
        given=given(CONFIG.spatial.boundary),
    output:
        **stages("shapes"),
        notices="<work>/notices/lay_out_area.json",
    log:
        "<logs>/lay_out_area.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step("spatial.lay_out_area", spatial=without(CONFIG.spatial, "points", "elevation")),
    shell:
        COMMAND


rule estimate_ungauged:
    input:
        **stages("screened", "regionalized", "levels", "dry", "shapes", "field"),
        given=given(CONFIG.spatial.points),
    output:
        **stages("area"),
        **AREA_TABLES,
        notices="<work>/notices/estimate_ungauged.json",
    log:
        "<logs>/estimate_ungauged.log",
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


rule analyse_areas:
    input:
        **stages("field", "screened"),
        given=given(CONFIG.areas),
    output:
        **POLYGON_TABLES,
        polygons=stages("areas")["areas"],
        notices="<work>/notices/analyse_areas.json",
    log:
        "<logs>/analyse_areas.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "spatial.analyse_areas",
            layers=CONFIG.areas,
            encoding=CONFIG.rainfall.format.encoding,
            settings=vars(AreaSettings.of(CONFIG)),
        ),
    shell:
        COMMAND
