"""Size and operate a reservoir on its record; write its tables, figures and report section."""

from pathlib import Path

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import record_section
from droughtatlas.reservoir.notices import about_study
from droughtatlas.reservoir.record import study_record
from droughtatlas.steps.files.reservoir import load_inflow, write_results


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
    study, runs = study_record(load_inflow(inflow), sizing)
    write_results(study.tables() | {"simulation": runs}, tables)
    folder = FigureFolder(figures, formats, sizing.synthetic)
    record_section(title, study, runs, folder).write(section)
    return about_study(title, study)
