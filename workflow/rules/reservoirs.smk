# Storage, yield and reliability of each reservoir, on its record or on a generator's ensemble.

import re

ON_RECORD = [name for name, entry in CONFIG.reservoirs.items() if not entry.generator]
ON_ENSEMBLE = [name for name, entry in CONFIG.reservoirs.items() if entry.generator]
BUILT_TABLES = ("operation", "operation_series", "outlook", "now", "sediment", "longer_record")
STUDY_TABLES = (
    *("storage_yield", "two_yields", "yield_for_storage", "rule_curves", "reliability"),
    *("rule_curves_by_storage", "reliability_by_storage"),
    *BUILT_TABLES,
)
RESERVOIR = {"title": lambda wildcards: wildcards.name, "reservoir": by_name(CONFIG.reservoirs)}
RESERVOIR_SHARD = {"shard": lambda wildcards: int(wildcards.shard), "shards": CONFIG.shards}

TARGETS["reservoirs"] += for_each("<draft>/reservoirs/{name}/figures", CONFIG.reservoirs)
for name in CONFIG.reservoirs:
    own = ["simulation"] if name in ON_RECORD else ["storage_yield_reliability", "futures"]
    TARGETS["reservoirs"] += [
        f"<draft>/reservoirs/{name}/{table}.csv" for table in (*STUDY_TABLES, *own)
    ]
SECTIONS += for_each("<work>/sections/reservoirs-{name}.json", CONFIG.reservoirs)
NOTICES += for_each("<work>/notices/reservoirs-{name}.json", CONFIG.reservoirs)

reservoir_results = lambda *tables: {
    **{table: f"<draft>/reservoirs/{{name}}/{table}.csv" for table in (*STUDY_TABLES, *tables)},
    "figures": directory("<draft>/reservoirs/{name}/figures"),
    "section": "<work>/sections/reservoirs-{name}.json",
    "notices": "<work>/notices/reservoirs-{name}.json",
}
# With one shard, `study_futures` makes both passes itself.
reservoir_shards = lambda kind: [
    f"<work>/reservoirs/{{name}}/{kind}-{shard}.pickle"
    for shard in range(CONFIG.shards)
    if CONFIG.shards > 1
]
among = lambda names: "|".join(map(re.escape, names)) or "(?!)"


def generator_files(entry):
    if not entry.generator:
        return {}
    return {
        "flows": f"<draft>/streamflow/{entry.generator}/flows.parquet",
        "record": f"<work>/streamflow/{entry.generator}/record.parquet",
    }


def inflow_files(entry):
    """A generator's catchment is among them too, since it says which months are modelled."""
    behind = CONFIG.streamflow[entry.generator].catchment if entry.generator else None
    names = [behind] if behind else entry.catchments
    models = {"catchments": for_each(CATCHMENT_FLOW, names)} if names else {}
    return generator_files(entry) | models


rule size_reservoir:
    input:
        unpack(by_name(CONFIG.reservoirs, inflow_files)),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        **reservoir_results("simulation"),
    log:
        "<logs>/size_reservoir-{name}.log",
    wildcard_constraints:
        name=among(ON_RECORD),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        **step("reservoirs.size_reservoir", **RESERVOIR, formats=CONFIG.report.figure_formats),
    shell:
        COMMAND


rule size_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, generator_files)),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        sized="<work>/reservoirs/{name}/sized-{shard}.pickle",
    log:
        "<logs>/size_futures-{name}-{shard}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **step("reservoirs.size_futures", **RESERVOIR, **RESERVOIR_SHARD),
    shell:
        COMMAND


rule operate_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, generator_files)),
        sized=reservoir_shards("sized"),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        tallies="<work>/reservoirs/{name}/tallies-{shard}.pickle",
    log:
        "<logs>/operate_futures-{name}-{shard}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **step("reservoirs.operate_futures", **RESERVOIR, **RESERVOIR_SHARD),
    shell:
        COMMAND


rule study_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, inflow_files)),
        sized=reservoir_shards("sized"),
        tallies=reservoir_shards("tallies"),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        **reservoir_results("storage_yield_reliability", "futures"),
    log:
        "<logs>/study_futures-{name}.log",
    wildcard_constraints:
        name=among(ON_ENSEMBLE),
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=240,
    params:
        **step("reservoirs.study_futures", **RESERVOIR, formats=CONFIG.report.figure_formats),
    shell:
        COMMAND
