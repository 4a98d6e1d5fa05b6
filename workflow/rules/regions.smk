# Gauges to regions: from the user's table, or from a self-organizing map.

REGION_TABLES = csv_tables("stations", "regions")
if not CONFIG.regions.table:
    REGION_TABLES |= csv_tables("region_moves", "region_counts", "region_stability")
TARGETS["tables"] += REGION_TABLES.values()
NOTICES += ["<work>/notices/regions.json"]

if CONFIG.regions.table:

    rule read_regions:
        input:
            **stages("screened"),
            given=given(CONFIG.regions.table),
        output:
            **stages("regionalized"),
            **REGION_TABLES,
            notices="<work>/notices/regions.json",
        log:
            "<logs>/read_regions.log",
        threads: 1
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            **step(
                "regions.read_regions",
                table=CONFIG.regions.table,
                unlisted=CONFIG.regions.unlisted,
                encoding=CONFIG.rainfall.format.encoding,
            ),
        shell:
            COMMAND

else:

    rule form_regions:
        input:
            **stages("screened"),
        output:
            **stages("regionalized"),
            **REGION_TABLES,
            notices="<work>/notices/regions.json",
        log:
            "<logs>/form_regions.log",
        priority: EARLY
        threads: 1
        resources:
            mem_mb=2000,
            runtime=30,
        params:
            **step("regions.form_regions", settings=CONFIG.regions, seed=CONFIG.seed),
        shell:
            COMMAND
