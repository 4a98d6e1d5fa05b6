"""Draw the rainfall figures and the report's section on them."""

from pathlib import Path

import numpy as np

from droughtatlas.config.report import FigureFormats
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.rainfall.section import RainSection
from droughtatlas.steps.files.results import read_results
from droughtatlas.tables import read_table

_DETAILS = {"sites", "growth_curves", "ratio_diagram", "observed", "severity", "errors"}
_OF_THE_MAP = {"moves", "counts", "stability"}


def run(
    *,
    scale: int,
    synthetic: bool,
    formats: FigureFormats,
    section: Path,
    figures: Path,
    som: Path | None = None,
    **files: Path,
) -> None:
    details = {name: read_table(files.pop(name)) for name in (_DETAILS | _OF_THE_MAP) & set(files)}
    trained = dict(np.load(som)) if som else {}
    RainSection(
        read_results(synthetic, **files),
        details,
        trained if "winners" in trained else {},
        scale,
        FigureFolder(figures, formats, synthetic),
    ).build().write(section)
