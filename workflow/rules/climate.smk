# The study again in other climates, and the stress test of what catchments feed.

from droughtatlas.config.climate import fed_by_catchments

FED = {
    section: fed_by_catchments(getattr(CONFIG, section), CONFIG.streamflow)
    for section in ("reservoirs", "systems")
}
FEEDING = sorted(
    {name for fed in FED.values() for entry in fed.values() for name in entry.catchments}
)
SCENARIOS = {"scenarios": "<work>/scenarios.pickle"} if CONFIG.climate else {}
# What the report's section is drawn from.
CLIMATE_RESULTS = dict(SCENARIOS)

by_scenario = lambda *tables: {
    f"{table}_{number}": f"<draft>/climate/{name}/{table}.csv"
    for table in tables
    for number, name in enumerate(CONFIG.climate)
}


if CONFIG.climate:
    add_climate_results("read_scenarios", by_scenario("changes"))

    rule read_scenarios:
        input:
            given=given(CONFIG.climate),
        output:
            **SCENARIOS,
            **by_scenario("changes"),
            notices="<work>/notices/read_scenarios.json",
        log:
            "<logs>/read_scenarios.log",
        threads: 1
        resources:
            mem_mb=2000,
            runtime=15,
        params:
            **step("climate.read_scenarios", entries=CONFIG.climate),
        shell:
            COMMAND


if CONFIG.climate and CONFIG.rainfall:
    add_climate_results("change_dry_totals", by_scenario("low_rainfall", "area_low_rainfall"))
    CLIMATE_RESULTS |= stages("climate")

    rule change_dry_totals:
        input:
            **SCENARIOS,
            **stages("areas", "field"),
            stations="<work>/stations.parquet",
            rainfall="<work>/rainfall.parquet",
        output:
            **stages("climate"),
            **by_scenario("low_rainfall", "area_low_rainfall"),
            notices="<work>/notices/change_dry_totals.json",
        log:
            "<logs>/change_dry_totals.log",
        threads: 1
        resources:
            mem_mb=3000,
            runtime=60,
        params:
            **step(
                "climate.change_dry_totals",
                settings=CONFIG.low_rainfall,
                return_periods=CONFIG.frequency.return_periods,
                period=CONFIG.rainfall.period,
            ),
        shell:
            COMMAND


STRESS_FIGURES = {"figures": directory("<draft>/climate/figures")} if FEEDING else {}

if FEEDING:
    STRESS_TABLES = {table: f"<draft>/climate/{table}.csv" for table in ("stress_test", "margins")}
    add_climate_results(
        "stress_supplies",
        by_scenario("yield", "yield_by_model"),
        [*STRESS_TABLES.values(), "<draft>/climate/figures"],
    )
    CLIMATE_RESULTS["stress"] = "<work>/stress.pickle"

    rule stress_supplies:
        input:
            **SCENARIOS,
            catchments=for_each(CATCHMENT_FLOW, FEEDING),
            given=given(FED),
        output:
            **STRESS_TABLES,
            **by_scenario("yield", "yield_by_model"),
            stress=CLIMATE_RESULTS["stress"],
            notices="<work>/notices/stress_supplies.json",
        log:
            "<logs>/stress_supplies.log",
        threads: 1
        resources:
            mem_mb=2000,
            runtime=30,
        params:
            **step("climate.stress_supplies", **FED),
        shell:
            COMMAND


if CLIMATE_RESULTS:
    SECTIONS += ["<work>/sections/climate.json"]

    rule draw_climate:
        input:
            **CLIMATE_RESULTS,
        output:
            **STRESS_FIGURES,
            section="<work>/sections/climate.json",
        log:
            "<logs>/draw_climate.log",
        threads: 1
        resources:
            mem_mb=2000,
            runtime=15,
        params:
            **step(
                "climate.draw_climate",
                synthetic=bool("climate" in CLIMATE_RESULTS and CONFIG.rainfall.synthetic),
                formats=CONFIG.report.figure_formats,
            ),
        shell:
            COMMAND
