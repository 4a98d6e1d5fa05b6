"""Estimate on the grid, at the user's points, and over shares of the area."""

from pathlib import Path

from droughtatlas.intake.study_files import read_points
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.area import between_gauges


def run(
    *,
    screened: Path,
    regionalized: Path,
    levels: Path,
    dry: Path,
    shapes: Path,
    field: Path,
    points: Path | None,
    crs: str | None,
    encoding: str | None,
    area: Path,
    **tables: Path,
) -> list[str]:
    places, notices = read_points(points, crs, encoding)
    stage = between_gauges(
        load(screened),
        load(regionalized),
        load(levels),
        load(dry),
        load(shapes),
        places,
        load(field),
    )
    save(stage, area)
    publish(stage.tables, tables)
    return notices + stage.notices
