"""Write the report's section on heat."""

from pathlib import Path

from droughtatlas.report.heat.section import heat_section
from droughtatlas.steps.files.stages import load


def run(*, heat: Path, synthetic: bool, section: Path) -> None:
    heat_section(load(heat).tables, synthetic).write(section)
