# Temperatures to potential evaporation and SPEI.

from droughtatlas.config.study import AreaSettings

HEAT_TABLES = csv_tables(
    "spei", "heat_now", "area_spei", "area_heat_now", "gauge_pet", "temperature_quality"
)
TARGETS["tables"] += HEAT_TABLES.values()
SECTIONS += ["<work>/sections/heat.json"]
NOTICES += ["<work>/notices/analyse_heat.json"]


rule analyse_heat:
    input:
        **stages("screened", "field", "areas"),
        stations="<work>/stations.parquet",
        given=given(CONFIG.temperature),
    output:
        **stages("heat"),
        **HEAT_TABLES,
        notices="<work>/notices/analyse_heat.json",
    log:
        "<logs>/analyse_heat.log",
    threads: 1
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        **step(
            "heat.analyse_heat",
            temperature=without(CONFIG.temperature, "synthetic"),
            settings=vars(AreaSettings.of(CONFIG)),
        ),
    shell:
        COMMAND


rule report_heat:
    input:
        **stages("heat"),
    output:
        section="<work>/sections/heat.json",
    log:
        "<logs>/report_heat.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        **step(
            "heat.report_heat",
            synthetic=CONFIG.temperature.synthetic or CONFIG.rainfall.synthetic,
        ),
    shell:
        COMMAND
