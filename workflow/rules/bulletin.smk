# The month's news and bulletin, and what has changed since the run before.

from droughtatlas.steps.files.previous import COMPARED, OF_RESERVOIRS, compared_settings

TARGETS["tables"] += csv_tables("news", "changes").values()
PAGES += ["<draft>/bulletin.html"]


rule gather_news:
    input:
        **stages("regionalized", "levels", "areas"),
    output:
        **csv_tables("news"),
    log:
        "<logs>/gather_news.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=5,
    params:
        **step("frequency.gather_news"),
    shell:
        COMMAND


rule write_bulletin:
    input:
        **stages("screened", "regionalized", "levels", "dry", "shapes", "area", "areas"),
        reservoirs=of_reservoirs("now"),
    output:
        page="<draft>/bulletin.html",
    log:
        "<logs>/write_bulletin.log",
    threads: 1
    resources:
        mem_mb=2000,
        runtime=15,
    params:
        **step(
            "report.write_bulletin",
            title=CONFIG.report.title,
            synthetic=CONFIG.rainfall.synthetic,
            month=CONFIG.report.month,
        ),
    shell:
        COMMAND


rule compare_runs:
    input:
        tables=[
            *(f"<draft>/{table}" for table in COMPARED),
            *csv_tables("low_rainfall", "areas", "area_low_rainfall").values(),
            *of_reservoirs(*OF_RESERVOIRS),
        ],
    output:
        **csv_tables("changes"),
        contents="<work>/compared.json",
        notices="<work>/notices/changes.json",
    log:
        "<logs>/compare_runs.log",
    threads: 1
    resources:
        mem_mb=3000,
        runtime=15,
    params:
        **step(
            "frequency.compare_runs",
            settings=lambda wildcards: compared_settings(provenance(CONFIG)["config"]),
        ),
    shell:
        COMMAND
