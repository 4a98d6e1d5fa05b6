# Each catchment's flow from its rain, as a record for the generators and the reservoirs.

CATCHMENT_FLOW = "<work>/catchments/{name}/flow.pickle"
CATCHMENT_TABLES = {
    title: f"<draft>/catchments/{{name}}/{title}.csv" for title in ("flow", "scores", "droughts")
}

for pattern in [*CATCHMENT_TABLES.values(), "<draft>/catchments/{name}/figures"]:
    TARGETS["catchments"] += for_each(pattern, CONFIG.catchments)
SECTIONS += for_each("<work>/sections/catchments-{name}.json", CONFIG.catchments)
NOTICES += for_each("<work>/notices/fit_catchment-{name}.json", CONFIG.catchments)


rule fit_catchment:
    input:
        unpack(catchment_rain),
        given=given(by_name(CONFIG.catchments)),
    output:
        **CATCHMENT_TABLES,
        fitted=CATCHMENT_FLOW,
        notices="<work>/notices/fit_catchment-{name}.json",
    log:
        "<logs>/fit_catchment-{name}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step(
            "catchments.fit_catchment",
            label=lambda wildcards: wildcards.name,
            entry=by_name(CONFIG.catchments),
            synthetic=by_name(CONFIG.catchments, is_synthetic_catchment),
        ),
    shell:
        COMMAND


rule draw_catchment:
    input:
        fitted=CATCHMENT_FLOW,
    output:
        figures=directory("<draft>/catchments/{name}/figures"),
        section="<work>/sections/catchments-{name}.json",
    log:
        "<logs>/draw_catchment-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step("catchments.draw_catchment", formats=CONFIG.report.figure_formats),
    shell:
        COMMAND
