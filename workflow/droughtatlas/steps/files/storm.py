"""Read the files of a storm, for the steps that calibrate and route, and for ``check``."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.intake.storm import read_storm
from droughtatlas.runoff.storm import Storm, prepare_storm


def load_storm(
    files: StormFiles, subbasins: Sequence[Subbasin], extend_hours: float = 0
) -> tuple[Storm, list[str]]:
    """The storm, and warnings."""
    return prepare_storm(
        subbasins,
        read_storm(files.rain, files.format),
        read_storm(files.flow, files.flow_layout()) if files.flow else None,
        period=files.period,
        gaps_are_dry=files.rain_gaps == "dry",
        initial_flow_m3s=files.initial_flow_m3s,
        extend_hours=extend_hours,
        rain_source=_names(files.rain),
        flow_source=_names(files.flow or []),
    )


def _names(sources: Sequence[Path]) -> str:
    return ", ".join(map(str, sources))
