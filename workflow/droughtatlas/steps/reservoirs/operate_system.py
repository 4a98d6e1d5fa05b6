"""Run a system on its record or on an ensemble; write its tables, figures and report section."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.systems import System
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.system import system_section
from droughtatlas.reservoir.system import SystemAnalysis
from droughtatlas.steps.files.reservoir import located_in, open_inflow, write_tables


def run(
    *,
    title: str,
    system: System,
    formats: list[str],
    figures: Path,
    section: Path,
    catchments: Sequence[Path] = (),
    flows: Path | None = None,
    record: Path | None = None,
    **tables: Path,
) -> list[str]:
    settings = with_rule_curves(system)
    inflows = open_inflow(title, system, catchments, flows, record)
    with located_in(title, system):
        results = SystemAnalysis(title, settings, *inflows).results()
    write_tables(results.tables, tables)
    system_section(title, results, FigureFolder(figures, formats, results.synthetic)).write(section)
    return results.warnings
