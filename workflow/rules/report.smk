# The sections of all stages as one report.

PAGES = ["<draft>/report.html"]
# The one who decides reads of the rain, the reservoirs and the climate first.
is_background = lambda file: Path(file).name.startswith(("catchments-", "streamflow-", "runoff-"))


if CONFIG.rainfall:

    PAGES += ["<draft>/figures"]

    include: "bulletin.smk"


rule write_report:
    input:
        sections=sorted(SECTIONS, key=is_background),
        warnings=list(NOTICES),
        changes=["<work>/notices/changes.json"] if CONFIG.rainfall else [],
    output:
        page="<draft>/report.html",
        notices="<work>/notices/write_report.json",
    log:
        "<logs>/write_report.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        **step(
            "report.write_report",
            title=CONFIG.report.title,
            provenance=lambda wildcards: provenance(CONFIG),
        ),
    shell:
        COMMAND


NOTICES += ["<work>/notices/write_report.json"]
