"""Give each of the user's polygons a series of rain, and a gauge's results."""

from pathlib import Path

from droughtatlas.config.analysis import AreaLayer
from droughtatlas.config.study import AreaSettings
from droughtatlas.intake.study_files import read_areas
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.areas import analyse_areas


def run(
    *,
    field: Path,
    screened: Path,
    layers: dict[str, AreaLayer],
    encoding: str | None,
    settings: AreaSettings,
    polygons: Path,
    **tables: Path,
) -> list[str]:
    shapes, notices = read_areas(layers, encoding)
    stage = analyse_areas(load(field), shapes, settings.as_of(load(screened).month))
    save(stage, polygons)
    publish(stage.tables, tables)
    return notices + stage.notices
