"""Route a storm through its sub-basins, and write its tables, figures and section of the report."""

from pathlib import Path

import pandas as pd
from pydantic import TypeAdapter

from droughtatlas.config.runoff import Runoff, Subbasin
from droughtatlas.errors import located_at
from droughtatlas.notices import prefixed
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.runoff import RoutedStorm, runoff_section
from droughtatlas.runoff.routing import route_storm
from droughtatlas.seeds import stream
from droughtatlas.steps.files.storm import load_storm
from droughtatlas.tables import write_table


def run(
    *,
    storm_name: str,
    entry: Runoff,
    seed: int,
    formats: list[str],
    figures: Path,
    section: Path,
    fitted: Path | None = None,
    calibration_flows: Path | None = None,
    **csv_files: Path,
) -> list[str]:
    subbasins, calibration = entry.subbasins, None
    if fitted and calibration_flows:
        subbasins = TypeAdapter(list[Subbasin]).validate_json(fitted.read_bytes())
        calibration = pd.read_parquet(calibration_flows)
    storm, notices = load_storm(entry, subbasins, entry.extend_hours)
    with located_at(place=f"runoff.{storm_name}"):
        routing = route_storm(
            subbasins,
            storm,
            stream(seed, "runoff", storm_name),
            confidence=entry.confidence,
            paths=entry.paths,
            covariance=entry.covariance,
            calibration_flows=None if calibration is None else {"calibration": calibration},
        )
    for title, table in routing.tables.items():
        write_table(table.assign(synthetic=True) if entry.synthetic else table, csv_files[title])
    routed = RoutedStorm(storm_name, entry.confidence, calibration, **routing.tables)
    runoff_section(routed, FigureFolder(figures, formats, entry.synthetic)).write(section)
    return prefixed(f"Storm '{storm_name}': ", notices + routing.warnings)
