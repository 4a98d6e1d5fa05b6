"""Size and operate a reservoir on its record; write its tables, figures and report section."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.section import reservoir_section
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.steps.files.reservoir import in_reservoir, read_inflow, write_tables


def run(
    *,
    title: str,
    reservoir: Reservoir,
    formats: list[str],
    figures: Path,
    section: Path,
    **tables: Path,
) -> list[str]:
    record, settings = read_inflow(reservoir), with_rule_curves(reservoir)
    with in_reservoir(title):
        results = RecordAnalysis(title, record, settings).results()
    write_tables(results, tables)
    folder = FigureFolder(figures, formats, reservoir.synthetic)
    reservoir_section(title, results, folder).write(section)
    return results.warnings
