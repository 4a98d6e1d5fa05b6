"""Draw the stress tests, and write the report's section on other climates."""

from pathlib import Path

from droughtatlas.report.climate.section import climate_section
from droughtatlas.report.figures import FigureFolder
from droughtatlas.steps.files.stages import load


def run(
    *,
    synthetic: bool,
    formats: list[str],
    section: Path,
    figures: Path | None = None,
    scenarios: Path | None = None,
    **stages: Path,
) -> None:
    tables = {name: table for path in stages.values() for name, table in load(path).tables.items()}
    folder = FigureFolder(figures, formats) if figures else None
    climate_section(load(scenarios) if scenarios else [], tables, folder, synthetic).write(section)
