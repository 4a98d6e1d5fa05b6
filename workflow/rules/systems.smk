# Reservoirs and weirs that serve their demands together. It builds on reservoirs.smk.

SYSTEM_RESULTS = {
    table: f"<draft>/systems/{{name}}/{table}.csv"
    for table in (*BUILT_TABLES, "nodes", "node_series")
}

for pattern in [*SYSTEM_RESULTS.values(), "<draft>/systems/{name}/figures"]:
    TARGETS["systems"] += for_each(pattern, CONFIG.systems)
SECTIONS += for_each("<work>/sections/systems-{name}.json", CONFIG.systems)
NOTICES += for_each("<work>/notices/systems-{name}.json", CONFIG.systems)


rule operate_system:
    input:
        unpack(by_name(CONFIG.systems, inflow_files)),
        given=given(by_name(CONFIG.systems)),
    output:
        **SYSTEM_RESULTS,
        figures=directory("<draft>/systems/{name}/figures"),
        section="<work>/sections/systems-{name}.json",
        notices="<work>/notices/systems-{name}.json",
    log:
        "<logs>/operate_system-{name}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step(
            "reservoirs.operate_system",
            title=lambda wildcards: wildcards.name,
            system=by_name(CONFIG.systems),
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
