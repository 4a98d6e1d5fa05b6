# Storm rain to hydrographs with bands.

RUNOFF_TABLES = {
    title: f"runoff/{{name}}/{title}.csv"
    for title in ("hydrograph", "summary", "parameters", "scores", "covariance", "paths")
}
CALIBRATED = [name for name, entry in CONFIG.runoff.items() if entry.calibration]

for pattern in [*RUNOFF_TABLES.values(), "runoff/{name}/figures"]:
    TARGETS["runoff"] += for_each(pattern, CONFIG.runoff)
SECTIONS += for_each("work/sections/runoff-{name}.json", CONFIG.runoff)
NOTICES += for_each("work/notices/calibrate_runoff-{name}.json", CALIBRATED)
NOTICES += for_each("work/notices/route_storm-{name}.json", CONFIG.runoff)


def if_calibrated(**files):
    return unpack(lambda wildcards: files if wildcards.name in CALIBRATED else {})


rule calibrate_runoff:
    output:
        fitted="work/runoff/{name}/fitted.json",
        flows="work/runoff/{name}/calibration.parquet",
        notices="work/notices/calibrate_runoff-{name}.json",
    log:
        "logs/calibrate_runoff-{name}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step(
            "runoff.calibrate_runoff",
            storm_name=lambda wildcards: wildcards.name,
            files=by_name(CONFIG.runoff, lambda entry: entry.calibration_storm()),
            subbasins=by_name(CONFIG.runoff, lambda entry: entry.subbasins),
            confidence=by_name(CONFIG.runoff, lambda entry: entry.confidence),
            seed=CONFIG.seed,
        ),
    shell:
        COMMAND


rule route_storm:
    input:
        if_calibrated(
            fitted=rules.calibrate_runoff.output.fitted,
            calibration_flows=rules.calibrate_runoff.output.flows,
        ),
    output:
        **RUNOFF_TABLES,
        figures=directory("runoff/{name}/figures"),
        section="work/sections/runoff-{name}.json",
        notices="work/notices/route_storm-{name}.json",
    log:
        "logs/route_storm-{name}.log",
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        **step(
            "runoff.route_storm",
            storm_name=lambda wildcards: wildcards.name,
            entry=by_name(CONFIG.runoff, lambda entry: without(entry, "calibration")),
            seed=CONFIG.seed,
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
