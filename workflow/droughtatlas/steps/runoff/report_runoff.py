"""Write a routed storm's tables, figures and section of the report."""

from pathlib import Path

import pandas as pd

from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.runoff import RoutedStorm, runoff_section
from droughtatlas.tables import write_table


def run(
    *,
    storm_name: str,
    confidence: float,
    synthetic: bool,
    formats: list[str],
    tables: Path,
    figures: Path,
    section: Path,
    calibration_flows: Path | None = None,
    **csv_files: Path,
) -> None:
    found = {title: pd.read_parquet(tables / f"{title}.parquet") for title in csv_files}
    for title, table in found.items():
        write_table(table.assign(synthetic=True) if synthetic else table, csv_files[title])
    calibration = pd.read_parquet(calibration_flows) if calibration_flows else None
    storm = RoutedStorm(storm_name, confidence, calibration, **found)
    runoff_section(storm, FigureFolder(figures, formats, synthetic)).write(section)
