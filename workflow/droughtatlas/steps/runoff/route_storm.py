"""Route a storm through its sub-basins, and write its tables, figures and section of the report."""

from pathlib import Path
from typing import Literal

from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.errors import located_at
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.runoff.section import RoutedStorm, runoff_section
from droughtatlas.runoff.fit import Fit
from droughtatlas.runoff.routing import route_storm
from droughtatlas.seeds import stream
from droughtatlas.steps.files.stages import load
from droughtatlas.steps.files.storm import load_storm
from droughtatlas.tables import write_table


def run(
    *,
    storm_name: str,
    files: StormFiles,
    subbasins: list[Subbasin],
    extend_hours: float,
    confidence: float,
    path_count: int,
    covariance_times: Literal["peak", "all"],
    synthetic: bool,
    seed: int,
    formats: list[str],
    figures: Path,
    section: Path,
    fitted: Path | None = None,
    **csv_files: Path,
) -> list[str]:
    fit = load(fitted) if fitted else Fit(subbasins)
    storm, notices = load_storm(files, subbasins, extend_hours)
    with located_at(place=f"runoff.{storm_name}"):
        routing = route_storm(
            fit,
            storm,
            stream(seed, "runoff", storm_name),
            confidence=confidence,
            paths=path_count,
            covariance=covariance_times,
        )
    for title, table in routing.tables.items():
        write_table(table.assign(synthetic=True) if synthetic else table, csv_files[title])
    routed = RoutedStorm(storm_name, confidence, fit.hydrographs, **routing.tables)
    runoff_section(routed, FigureFolder(figures, formats, synthetic)).write(section)
    return prefixed(say("Storm '{name}': ", name=storm_name), notices + routing.warnings)
