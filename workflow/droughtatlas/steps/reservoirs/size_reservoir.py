"""Size and operate a reservoir on its record; write its tables, figures and report section."""

from pathlib import Path

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import record_section
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.steps.files.reservoir import load, write_tables


def run(
    *,
    title: str,
    sizing: Sizing,
    formats: list[str],
    inflow: Path,
    figures: Path,
    section: Path,
    **tables: Path,
) -> list[str]:
    results = RecordAnalysis(title, load(inflow), sizing).results()
    write_tables(results, tables)
    folder = FigureFolder(figures, formats, sizing.synthetic)
    record_section(title, results.study, results.raw_tables["simulation"], folder).write(section)
    return results.warnings
