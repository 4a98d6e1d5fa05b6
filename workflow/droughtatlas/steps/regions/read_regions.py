"""Take the regions from the user's own table."""

from pathlib import Path

from droughtatlas.intake.study_files import read_region_table
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.regions import given_regions


def run(
    *,
    screened: Path,
    table: Path,
    unlisted: str,
    encoding: str | None,
    regionalized: Path,
    **tables: Path,
) -> list[str]:
    network = load(screened)
    given = read_region_table(table, network.gauges.index, encoding)
    stage = given_regions(network, given, table.name, join_unlisted=unlisted == "join")
    save(stage, regionalized)
    publish(stage.tables, tables)
    return stage.notices
