# Storage, yield and reliability of each reservoir, on its record or on a generator's ensemble.

import re

ON_RECORD = [name for name, entry in CONFIG.reservoirs.items() if not entry.generator]
ON_ENSEMBLE = [name for name, entry in CONFIG.reservoirs.items() if entry.generator]
STUDY_TABLES = (
    *("storage_yield", "two_yields", "yield_for_storage", "rule_curves", "reliability"),
    *("rule_curves_by_storage", "reliability_by_storage"),
)
BUILT_TABLES = ("operation", "operation_series", "outlook", "now", "sediment", "longer_record")
TITLE = {"title": lambda wildcards: wildcards.name}
RESERVOIR = TITLE | {"entry": by_name(CONFIG.reservoirs)}
SHARD = {"shard": lambda wildcards: [int(wildcards.shard), CONFIG.shards]}

among = lambda names: "|".join(map(re.escape, names)) or "(?!)"
# With one shard, `study_futures` makes both passes itself.
reservoir_shards = lambda kind: [
    f"<work>/reservoirs/{{name}}/{kind}-{shard}.pickle"
    for shard in range(CONFIG.shards)
    if CONFIG.shards > 1
]


for section in ("reservoirs", "systems"):
    SECTIONS += for_each(f"<work>/sections/{section}-{{name}}.json", getattr(CONFIG, section))
    NOTICES += for_each(f"<work>/notices/{section}-{{name}}.json", getattr(CONFIG, section))


rule size_reservoir:
    input:
        unpack(by_name(CONFIG.reservoirs, inflow_files)),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        **supply_results("reservoirs", ON_RECORD, *STUDY_TABLES, "simulation"),
    log:
        "<logs>/size_reservoir-{name}.log",
    wildcard_constraints:
        name=among(ON_RECORD),
    threads: 1
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        **step("reservoirs.study_supply", **RESERVOIR, formats=CONFIG.report.figure_formats),
    shell:
        COMMAND


rule size_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, generator_files)),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        found="<work>/reservoirs/{name}/sized-{shard}.pickle",
    log:
        "<logs>/size_futures-{name}-{shard}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **step("reservoirs.size_futures", **RESERVOIR, **SHARD),
    shell:
        COMMAND


rule operate_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, generator_files)),
        sized=reservoir_shards("sized"),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        found="<work>/reservoirs/{name}/tallies-{shard}.pickle",
    log:
        "<logs>/operate_futures-{name}-{shard}.log",
    priority: EARLY
    threads: 1
    resources:
        mem_mb=1000,
        runtime=120,
    params:
        **step("reservoirs.operate_futures", **RESERVOIR, **SHARD),
    shell:
        COMMAND


rule study_futures:
    input:
        unpack(by_name(CONFIG.reservoirs, inflow_files)),
        sized=reservoir_shards("sized"),
        tallies=reservoir_shards("tallies"),
        given=given(by_name(CONFIG.reservoirs)),
    output:
        **supply_results(
            "reservoirs", ON_ENSEMBLE, *STUDY_TABLES, "storage_yield_reliability", "futures"
        ),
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
        **step("reservoirs.study_supply", **RESERVOIR, formats=CONFIG.report.figure_formats),
    shell:
        COMMAND
