"""Draw a catchment's figures and write its section of the report."""

from pathlib import Path

from droughtatlas.report.catchment.section import catchment_section
from droughtatlas.report.figures import FigureFolder
from droughtatlas.steps.files.stages import load


def run(*, fitted: Path, formats: list[str], figures: Path, section: Path) -> None:
    flow = load(fitted)
    catchment_section(flow, FigureFolder(figures, formats, flow.synthetic)).write(section)
