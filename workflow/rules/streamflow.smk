# Streamflow generators, their review, and flow droughts.

AFTER_FITTING = ("years", "realizations", "index_scale", "volume_years", "figure_sites")
ENSEMBLE_TABLES = (
    "review.csv",
    "review_summary.csv",
    "clipping.csv",
    "ssi.csv",
    "events.csv",
    "return_levels.csv",
    "volumes.csv",
)
RECORD_TABLES = ("record.csv", "diagnostics")
FLOW_NOTICES = {
    stage: f"<work>/notices/{stage}-{{name}}.json"
    for stage in ("fit_generator", "review_flows", "flow_droughts")
}

TARGETS["streamflow"] += for_each("<draft>/streamflow/{name}/flows.parquet", CONFIG.streamflow)
TARGETS["streamflow"] += for_each("<draft>/streamflow/{name}/figures", CONFIG.streamflow)
SECTIONS += for_each("<work>/sections/streamflow-{name}.json", CONFIG.streamflow)
for pattern in FLOW_NOTICES.values():
    NOTICES += for_each(pattern, CONFIG.streamflow)


flow_setting = lambda pick: by_name(CONFIG.streamflow, pick)
flow_name = lambda wildcards: wildcards.name
flow_drought_settings = lambda entry: {
    "scale": entry.index_scale or CONFIG.drought.scale,
    "zeros": CONFIG.drought.zeros,
    "mckee": CONFIG.drought.events == "mckee",
    "return_periods": CONFIG.frequency.return_periods,
    "volume_years": entry.volume_years,
    "paper": entry.form == "paper",
    "seed": CONFIG.seed,
}
ENSEMBLE = {
    "label": flow_name,
    "years": flow_setting(lambda entry: entry.years),
    "realizations": flow_setting(lambda entry: entry.realizations),
    "seed": CONFIG.seed,
}


rule fit_generator:
    input:
        unpack(generator_catchment),
        given=given(by_name(CONFIG.streamflow)),
    output:
        model="<work>/streamflow/{name}/model.pickle",
        record="<work>/streamflow/{name}/record.parquet",
        notices=FLOW_NOTICES["fit_generator"],
    log:
        "<logs>/fit_generator-{name}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step(
            "streamflow.fit_generator",
            label=flow_name,
            entry=flow_setting(lambda entry: without(entry, *AFTER_FITTING)),
        ),
    shell:
        COMMAND


if CONFIG.shards == 1:

    rule generate_flows:
        input:
            model="<work>/streamflow/{name}/model.pickle",
        output:
            flows="<draft>/streamflow/{name}/flows.parquet",
            clipped="<work>/streamflow/{name}/clipped.npy",
        log:
            "<logs>/generate_flows-{name}.log",
        priority: EARLY
        threads: 1
        resources:
            mem_mb=1000,
            runtime=60,
        params:
            **step("streamflow.generate_flows", **ENSEMBLE),
        shell:
            COMMAND

else:

    rule generate_shard:
        input:
            model="<work>/streamflow/{name}/model.pickle",
        output:
            flows="<work>/streamflow/{name}/shards/{shard}.parquet",
            clipped="<work>/streamflow/{name}/shards/{shard}.npy",
        log:
            "<logs>/generate_shard-{name}-{shard}.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=60,
        params:
            **step(
                "streamflow.generate_flows",
                shard=lambda wildcards: int(wildcards.shard),
                shards=CONFIG.shards,
                **ENSEMBLE,
            ),
        shell:
            COMMAND

    rule merge_flows:
        input:
            shards=[
                f"<work>/streamflow/{{name}}/shards/{shard}.parquet"
                for shard in range(CONFIG.shards)
            ],
            tallies=[
                f"<work>/streamflow/{{name}}/shards/{shard}.npy" for shard in range(CONFIG.shards)
            ],
        output:
            flows="<draft>/streamflow/{name}/flows.parquet",
            clipped="<work>/streamflow/{name}/clipped.npy",
        log:
            "<logs>/merge_flows-{name}.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=30,
        params:
            **step("streamflow.merge_flows"),
        shell:
            COMMAND


rule review_flows:
    input:
        model="<work>/streamflow/{name}/model.pickle",
        record="<work>/streamflow/{name}/record.parquet",
        flows="<draft>/streamflow/{name}/flows.parquet",
        clipped="<work>/streamflow/{name}/clipped.npy",
    output:
        review="<draft>/streamflow/{name}/review.csv",
        summary="<draft>/streamflow/{name}/review_summary.csv",
        clipping_table="<draft>/streamflow/{name}/clipping.csv",
        notices=FLOW_NOTICES["review_flows"],
    log:
        "<logs>/review_flows-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step("streamflow.review_flows", label=flow_name),
    shell:
        COMMAND


rule flow_droughts:
    input:
        record="<work>/streamflow/{name}/record.parquet",
        flows="<draft>/streamflow/{name}/flows.parquet",
    output:
        ssi="<draft>/streamflow/{name}/ssi.csv",
        events="<draft>/streamflow/{name}/events.csv",
        levels="<draft>/streamflow/{name}/return_levels.csv",
        volume_table="<draft>/streamflow/{name}/volumes.csv",
        notices=FLOW_NOTICES["flow_droughts"],
    log:
        "<logs>/flow_droughts-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step(
            "streamflow.flow_droughts",
            label=flow_name,
            settings=flow_setting(flow_drought_settings),
        ),
    shell:
        COMMAND


rule diagnose_record:
    input:
        model="<work>/streamflow/{name}/model.pickle",
    output:
        record_table="<draft>/streamflow/{name}/record.csv",
        diagnostics=directory("<draft>/streamflow/{name}/diagnostics"),
    log:
        "<logs>/diagnose_record-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step("streamflow.diagnose_record", label=flow_name, seed=CONFIG.seed),
    shell:
        COMMAND


rule draw_streamflow:
    input:
        model="<work>/streamflow/{name}/model.pickle",
        flows="<draft>/streamflow/{name}/flows.parquet",
        tables=lambda wildcards: [
            f"<draft>/streamflow/{wildcards.name}/{table}"
            for table in (
                (*ENSEMBLE_TABLES, *RECORD_TABLES)
                if CONFIG.streamflow[wildcards.name].records
                else ENSEMBLE_TABLES
            )
        ],
        remarks=FLOW_NOTICES["flow_droughts"],
    output:
        figures=directory("<draft>/streamflow/{name}/figures"),
        section="<work>/sections/streamflow-{name}.json",
    log:
        "<logs>/draw_streamflow-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step(
            "streamflow.draw_streamflow",
            label=flow_name,
            figure_sites=flow_setting(lambda entry: entry.figure_sites),
            synthetic=flow_setting(has_synthetic_record),
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
