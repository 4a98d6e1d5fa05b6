# Streamflow generators, their review, and flow droughts.

FLOWS = "streamflow/{name}/"
FLOW_WORK = "work/streamflow/{name}/"
AFTER_FITTING = ("years", "realizations", "index_scale", "volume_years", "figure_sites")
FLOW_NOTICES = {
    stage: f"work/notices/{stage}-{{name}}.json"
    for stage in ("fit_generator", "review_flows", "flow_droughts")
}

TARGETS["streamflow"] += for_each(FLOWS + "flows.parquet", CONFIG.streamflow)
TARGETS["streamflow"] += for_each(FLOWS + "figures", CONFIG.streamflow)
SECTIONS += for_each("work/sections/streamflow-{name}.json", CONFIG.streamflow)
for pattern in FLOW_NOTICES.values():
    NOTICES += for_each(pattern, CONFIG.streamflow)


def flow_setting(pick):
    return by_name(CONFIG.streamflow, pick)


def flow_name(wildcards):
    return wildcards.name


ENSEMBLE = {
    "label": flow_name,
    "years": flow_setting(lambda entry: entry.years),
    "realizations": flow_setting(lambda entry: entry.realizations),
    "seed": CONFIG.seed,
}


rule fit_generator:
    output:
        model=FLOW_WORK + "model.pickle",
        record=FLOW_WORK + "record.parquet",
        notices=FLOW_NOTICES["fit_generator"],
    log:
        "logs/fit_generator-{name}.log",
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
            model=FLOW_WORK + "model.pickle",
        output:
            flows=FLOWS + "flows.parquet",
            clipped=FLOW_WORK + "clipped.npy",
        log:
            "logs/generate_flows-{name}.log",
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
            model=FLOW_WORK + "model.pickle",
        output:
            flows=FLOW_WORK + "shards/{shard}.parquet",
            clipped=FLOW_WORK + "shards/{shard}.npy",
        log:
            "logs/generate_shard-{name}-{shard}.log",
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
            shards=[FLOW_WORK + f"shards/{shard}.parquet" for shard in range(CONFIG.shards)],
            tallies=[FLOW_WORK + f"shards/{shard}.npy" for shard in range(CONFIG.shards)],
        output:
            flows=FLOWS + "flows.parquet",
            clipped=FLOW_WORK + "clipped.npy",
        log:
            "logs/merge_flows-{name}.log",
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
        model=FLOW_WORK + "model.pickle",
        record=FLOW_WORK + "record.parquet",
        flows=FLOWS + "flows.parquet",
        clipped=FLOW_WORK + "clipped.npy",
    output:
        review=FLOWS + "review.csv",
        summary=FLOWS + "review_summary.csv",
        clipping_table=FLOWS + "clipping.csv",
        notices=FLOW_NOTICES["review_flows"],
    log:
        "logs/review_flows-{name}.log",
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
        record=FLOW_WORK + "record.parquet",
        flows=FLOWS + "flows.parquet",
    output:
        ssi=FLOWS + "ssi.csv",
        events=FLOWS + "events.csv",
        levels=FLOWS + "return_levels.csv",
        volume_table=FLOWS + "volumes.csv",
        notices=FLOW_NOTICES["flow_droughts"],
    log:
        "logs/flow_droughts-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step(
            "streamflow.flow_droughts",
            label=flow_name,
            scale=flow_setting(lambda entry: entry.index_scale or CONFIG.drought.scale),
            zeros=CONFIG.drought.zeros,
            mckee=CONFIG.drought.events == "mckee",
            return_periods=CONFIG.frequency.return_periods,
            volume_years=flow_setting(lambda entry: entry.volume_years),
            paper=flow_setting(lambda entry: entry.form == "paper"),
            seed=CONFIG.seed,
        ),
    shell:
        COMMAND


rule diagnose_record:
    input:
        model=FLOW_WORK + "model.pickle",
    output:
        record_table=FLOWS + "record.csv",
        diagnostics=directory(FLOWS + "diagnostics"),
    log:
        "logs/diagnose_record-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step("streamflow.diagnose_record", label=flow_name, seed=CONFIG.seed),
    shell:
        COMMAND


def flow_tables(wildcards):
    tables = [*rules.review_flows.output, *rules.flow_droughts.output]
    if CONFIG.streamflow[wildcards.name].records:
        tables += rules.diagnose_record.output
    return [table.format(name=wildcards.name) for table in tables if table.startswith(FLOWS)]


rule draw_streamflow:
    input:
        model=FLOW_WORK + "model.pickle",
        flows=FLOWS + "flows.parquet",
        tables=flow_tables,
        remarks=FLOW_NOTICES["flow_droughts"],
    output:
        figures=directory(FLOWS + "figures"),
        section="work/sections/streamflow-{name}.json",
    log:
        "logs/draw_streamflow-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=30,
    params:
        **step(
            "streamflow.draw_streamflow",
            label=flow_name,
            figure_sites=flow_setting(lambda entry: entry.figure_sites),
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND
