# Reservoirs and weirs that serve their demands together. It builds on reservoirs.smk.


rule operate_system:
    input:
        unpack(by_name(CONFIG.systems, inflow_files)),
        given=given(by_name(CONFIG.systems)),
    output:
        **supply_results("systems", CONFIG.systems, "nodes", "node_series"),
    log:
        "<logs>/operate_system-{name}.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        **step(
            "reservoirs.operate_system",
            **TITLE,
            entry=by_name(CONFIG.systems),
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
