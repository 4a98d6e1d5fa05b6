# Storage, yield and reliability of each reservoir, on its record or on a generator's ensemble.

import re

from droughtatlas.config.reservoirs import Supply

ON_RECORD = [name for name, entry in CONFIG.reservoirs.items() if not entry.generator]
ON_ENSEMBLE = [name for name, entry in CONFIG.reservoirs.items() if entry.generator]
STUDY_TABLES = ("storage_yield", "two_yields", "yield_for_storage", "rule_curves", "reliability")
RESERVOIR = {"title": lambda wildcards: wildcards.name, "reservoir": by_name(CONFIG.reservoirs)}
RESERVOIR_SHARD = {"shard": lambda wildcards: int(wildcards.shard), "shards": CONFIG.shards}

TARGETS["reservoirs"] += for_each("reservoirs/{name}/figures", CONFIG.reservoirs)
for name in CONFIG.reservoirs:
    own = ["simulation"] if name in ON_RECORD else ["storage_yield_reliability", "futures"]
    TARGETS["reservoirs"] += [f"reservoirs/{name}/{table}.csv" for table in (*STUDY_TABLES, *own)]
SECTIONS += for_each("work/sections/reservoirs-{name}.json", CONFIG.reservoirs)
NOTICES += for_each("work/notices/read_inflow-{name}.json", ON_RECORD)
NOTICES += for_each("work/notices/reservoirs-{name}.json", CONFIG.reservoirs)

reservoir_results = lambda *tables: {
    **{table: f"reservoirs/{{name}}/{table}.csv" for table in (*STUDY_TABLES, *tables)},
    "figures": directory("reservoirs/{name}/figures"),
    "section": "work/sections/reservoirs-{name}.json",
    "notices": "work/notices/reservoirs-{name}.json",
}
of_generator = lambda path: by_name(CONFIG.reservoirs, lambda entry: path.format(entry.generator))
reservoir_shards = lambda kind: [
    f"work/reservoirs/{{name}}/{kind}-{shard}.pickle" for shard in range(CONFIG.shards)
]
among = lambda names: "|".join(map(re.escape, names)) or "(?!)"


rule read_inflow:
    output:
        inflow="work/reservoirs/{name}/inflow.pickle",
        notices="work/notices/read_inflow-{name}.json",
    log:
        "logs/read_inflow-{name}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        **step("reservoirs.read_inflow", **RESERVOIR),
    shell:
        COMMAND


rule size_reservoir:
    input:
        inflow="work/reservoirs/{name}/inflow.pickle",
    output:
        **reservoir_results("simulation"),
    log:
        "logs/size_reservoir-{name}.log",
    wildcard_constraints:
        name=among(ON_RECORD),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        **step(
            "reservoirs.size_reservoir",
            title=RESERVOIR["title"],
            sizing=by_name(CONFIG.reservoirs, lambda entry: without(entry, *Supply.model_fields)),
            formats=CONFIG.report.figure_formats,
        ),
    shell:
        COMMAND


rule size_futures:
    input:
        flows=of_generator("streamflow/{}/flows.parquet"),
    output:
        sized="work/reservoirs/{name}/sized-{shard}.pickle",
    log:
        "logs/size_futures-{name}-{shard}.log",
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
        flows=of_generator("streamflow/{}/flows.parquet"),
        sized=reservoir_shards("sized"),
    output:
        tallies="work/reservoirs/{name}/tallies-{shard}.pickle",
    log:
        "logs/operate_futures-{name}-{shard}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **step("reservoirs.operate_futures", **RESERVOIR, **RESERVOIR_SHARD),
    shell:
        COMMAND


rule gather_futures:
    input:
        flows=of_generator("streamflow/{}/flows.parquet"),
        record=of_generator("work/streamflow/{}/record.parquet"),
        sized=reservoir_shards("sized"),
        tallies=reservoir_shards("tallies"),
    output:
        **reservoir_results("storage_yield_reliability", "futures"),
    log:
        "logs/gather_futures-{name}.log",
    wildcard_constraints:
        name=among(ON_ENSEMBLE),
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        **step("reservoirs.gather_futures", **RESERVOIR, formats=CONFIG.report.figure_formats),
    shell:
        COMMAND
