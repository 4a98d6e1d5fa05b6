"""Size and operate a reservoir on its record; write its tables, figures and report section."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.section import reservoir_section
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.steps.files.reservoir import located_in, open_inflow, write_tables


def run(
    *,
    title: str,
    reservoir: Reservoir,
    formats: list[str],
    figures: Path,
    section: Path,
    catchments: Sequence[Path] = (),
    **tables: Path,
) -> list[str]:
    record, settings = open_inflow(title, reservoir, catchments)[0], with_rule_curves(reservoir)
    with located_in(title, reservoir):
        results = RecordAnalysis(title, record, settings).results()
    write_tables(results.tables, tables)
    folder = FigureFolder(figures, formats, results.synthetic)
    reservoir_section(title, results, folder).write(section)
    return results.warnings
