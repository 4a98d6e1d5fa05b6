# Storm rain to hydrographs with bands.

RUNOFF_TABLES = {
    title: f"<draft>/runoff/{{name}}/{title}.csv"
    for title in (
        "hydrograph",
        "summary",
        "parameters",
        "parameter_sets",
        "scores",
        "covariance",
        "paths",
    )
}
RUNOFF_FIT = {"fitted": "<work>/runoff/{name}/fitted.pickle"}
CALIBRATED = [name for name, entry in CONFIG.runoff.items() if entry.calibration]

for pattern in [*RUNOFF_TABLES.values(), "<draft>/runoff/{name}/figures"]:
    TARGETS["runoff"] += for_each(pattern, CONFIG.runoff)
SECTIONS += for_each("<work>/sections/runoff-{name}.json", CONFIG.runoff)
NOTICES += for_each("<work>/notices/calibrate_runoff-{name}.json", CALIBRATED)
NOTICES += for_each("<work>/notices/route_storm-{name}.json", CONFIG.runoff)


rule calibrate_runoff:
    input:
        given=given(by_name(CONFIG.runoff)),
    output:
        **RUNOFF_FIT,
        notices="<work>/notices/calibrate_runoff-{name}.json",
    log:
        "<logs>/calibrate_runoff-{name}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step(
            "runoff.calibrate_runoff",
            storm_name=lambda wildcards: wildcards.name,
            files=by_name(CONFIG.runoff, lambda entry: entry.calibration_storms()),
            subbasins=by_name(CONFIG.runoff, lambda entry: entry.subbasins),
            fit=by_name(CONFIG.runoff, lambda entry: entry.fitted_keys()),
            parameter_sets=by_name(CONFIG.runoff, lambda entry: entry.calibration.parameter_sets),
            confidence=by_name(CONFIG.runoff, lambda entry: entry.confidence),
            seed=CONFIG.seed,
        ),
    shell:
        COMMAND


rule route_storm:
    input:
        unpack(lambda wildcards: RUNOFF_FIT if wildcards.name in CALIBRATED else {}),
        given=given(by_name(CONFIG.runoff)),
    output:
        **RUNOFF_TABLES,
        figures=directory("<draft>/runoff/{name}/figures"),
        section="<work>/sections/runoff-{name}.json",
        notices="<work>/notices/route_storm-{name}.json",
    log:
        "<logs>/route_storm-{name}.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        **step(
            "runoff.route_storm",
            storm_name=lambda wildcards: wildcards.name,
            files=by_name(CONFIG.runoff, lambda entry: entry.storm_files()),
            subbasins=by_name(CONFIG.runoff, lambda entry: entry.subbasins),
            extend_hours=by_name(CONFIG.runoff, lambda entry: entry.extend_hours),
            confidence=by_name(CONFIG.runoff, lambda entry: entry.confidence),
            path_count=by_name(CONFIG.runoff, lambda entry: entry.paths),
            covariance_times=by_name(CONFIG.runoff, lambda entry: entry.covariance),
            synthetic=by_name(CONFIG.runoff, lambda entry: entry.synthetic),
            seed=CONFIG.seed,
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
