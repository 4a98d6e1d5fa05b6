"""Draw the rainfall figures and the report's section on them."""

from pathlib import Path

from droughtatlas.config.report import FigureFormats
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.rainfall.section import RainSection
from droughtatlas.steps.files.results import read_results


def run(
    *,
    synthetic: bool,
    formats: FigureFormats,
    section: Path,
    figures: Path,
    **files: Path,
) -> None:
    folder = FigureFolder(figures, formats, synthetic)
    RainSection(read_results(synthetic, **files), folder).build().write(section)
