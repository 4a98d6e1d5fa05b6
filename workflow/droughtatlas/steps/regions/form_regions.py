"""Form regions on a self-organizing map."""

from pathlib import Path

from droughtatlas.config.analysis import Regions
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.regions import form_regions


def run(
    *, screened: Path, settings: Regions, seed: int, regionalized: Path, **tables: Path
) -> list[str]:
    stage = form_regions(load(screened), settings, seed)
    save(stage, regionalized)
    publish(stage.tables, tables)
    return stage.notices
