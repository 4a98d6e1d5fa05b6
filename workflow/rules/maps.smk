# The rainfall results as an atlas, GIS layers, a workbook and the report's first section.

RAIN_RESULTS = stages("screened", "regionalized", "levels", "dry", "shapes", "area", "areas")
GIS_FILES = {"package": "<draft>/gis/atlas.gpkg"} | {
    name: f"<draft>/gis/{name}.geojson" for name in ("gauges", "regions", "grid")
}
RASTERS = (
    "mean_rainfall",
    "dry_total",
    "dry_total_lower",
    "dry_total_upper",
    "dry_total_percent",
    "design_level",
    "regional_level",
)
GIS_FILES |= {name: f"<draft>/gis/{name}.tif" for name in RASTERS}
SHEETS = (
    "low_rainfall",
    "shortfall_return_periods",
    "point_low_rainfall",
    "areas",
    "area_now",
    "area_low_rainfall",
    "return_levels",
    "station_return_levels",
    "point_return_levels",
    "now",
    "outlook",
    "drought_classes",
    "network_droughts",
    "record_droughts",
    "trends",
    "severity_area_frequency",
    "region_differences",
    "region_tests",
    "stations",
) + (("heat_now", "area_heat_now", "gauge_pet") if CONFIG.temperature else ())
TARGETS["maps"] += ["<draft>/atlas.html", *GIS_FILES.values()]
TARGETS["tables"] += ["<draft>/tables/atlas.xlsx"]
SECTIONS += ["<work>/sections/rainfall.json"]


rule draw_atlas:
    input:
        **RAIN_RESULTS,
        **(stages("heat") if CONFIG.temperature else {}),
        **(stages("climate") if CONFIG.climate else {}),
    output:
        page="<draft>/atlas.html",
    log:
        "<logs>/draw_atlas.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "maps.draw_atlas",
            title=CONFIG.report.title,
            synthetic=CONFIG.rainfall.synthetic,
            synthetic_heat=bool(CONFIG.temperature and CONFIG.temperature.synthetic),
            tiles=CONFIG.report.tiles,
        ),
    shell:
        COMMAND


rule export_gis:
    input:
        **RAIN_RESULTS,
    output:
        **GIS_FILES,
    log:
        "<logs>/export_gis.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step("maps.export_gis", synthetic=CONFIG.rainfall.synthetic),
    shell:
        COMMAND


rule export_workbook:
    input:
        **stages("dry"),
        tables=expand("<draft>/tables/{table}.csv", table=SHEETS),
    output:
        workbook="<draft>/tables/atlas.xlsx",
    log:
        "<logs>/export_workbook.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step(
            "maps.export_workbook",
            title=CONFIG.report.title,
            synthetic=CONFIG.rainfall.synthetic,
            synthetic_heat=bool(CONFIG.temperature and CONFIG.temperature.synthetic),
        ),
    shell:
        COMMAND


rule draw_rainfall:
    input:
        **RAIN_RESULTS,
    output:
        section="<work>/sections/rainfall.json",
        figures=directory("<draft>/figures"),
    log:
        "<logs>/draw_rainfall.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "maps.draw_rainfall",
            synthetic=CONFIG.rainfall.synthetic,
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
