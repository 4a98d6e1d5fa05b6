# Gauge files to tidy tables.

import datetime

from droughtatlas.sources import has_netcdf

TARGETS["tables"] += ["<draft>/tables/rainfall.csv", "<draft>/tables/quality.csv"]
DOWNLOADED = {}

if CONFIG.rainfall.download:
    DOWNLOADED = {
        "downloaded": [f"<work>/download/{name}.csv" for name in ("stations", "rainfall", "days")]
    }
    NOTICES += ["<work>/notices/download_rainfall.json"]

    rule download_rainfall:
        output:
            stations="<work>/download/stations.csv",
            records="<work>/download/rainfall.csv",
            days="<work>/download/days.csv",
            notices="<work>/notices/download_rainfall.json",
        log:
            "<logs>/download_rainfall.log",
        # A cluster's compute nodes often cannot reach the network.
        localrule: True
        threads: 1
        resources:
            mem_mb=1000,
            runtime=120,
        params:
            **step(
                "intake.download_rainfall",
                download=CONFIG.rainfall.download,
                month=datetime.date.today().replace(day=1),
            ),
        shell:
            COMMAND


NOTICES += ["<work>/notices/read_rainfall.json"]

# The boundary picks a grid's cells. For gauges, a new boundary must not rerun the analysis.
GRID_AREA = {}
if CONFIG.spatial.boundary and has_netcdf(CONFIG.rainfall.records or []):
    GRID_AREA = {"boundary": CONFIG.spatial.boundary, "boundary_crs": CONFIG.spatial.crs}


rule read_rainfall:
    input:
        **DOWNLOADED,
        given=given(CONFIG.rainfall, GRID_AREA),
    output:
        stations="<work>/stations.parquet",
        rainfall="<work>/rainfall.parquet",
        quality="<work>/quality.parquet",
        notices="<work>/notices/read_rainfall.json",
    log:
        "<logs>/read_rainfall.log",
    threads: 1
    resources:
        mem_mb=2500,
        runtime=15,
    params:
        **step(
            "intake.read_rainfall",
            network=without(CONFIG.rainfall, "min_years", "period", "synthetic"),
            **GRID_AREA,
        ),
    shell:
        COMMAND


# Apart from the reading, so that an error in a user's file leaves the last tables standing.
rule publish_rainfall:
    input:
        rainfall="<work>/rainfall.parquet",
        quality="<work>/quality.parquet",
    output:
        rainfall_table="<draft>/tables/rainfall.csv",
        quality_table="<draft>/tables/quality.csv",
    log:
        "<logs>/publish_rainfall.log",
    # It is short, and the progress lines then begin with the first stage.
    priority: EARLY + 1
    threads: 1
    resources:
        mem_mb=2500,
        runtime=15,
    params:
        **step("intake.publish_rainfall"),
    shell:
        COMMAND
