"""Read the files of a storm."""

from collections.abc import Sequence
from pathlib import Path

from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.intake.storm import read_storm_files
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.runoff.storm import Storm, prepare_storm


def load_storm(
    files: StormFiles, subbasins: Sequence[Subbasin], extend_hours: float = 0
) -> tuple[Storm, list[str]]:
    """The storm, and warnings."""
    rain, flow, remarks = read_storm_files(files, subbasins)
    storm, notices = prepare_storm(
        subbasins,
        rain,
        flow,
        period=files.period,
        gaps_are_dry=files.rain_gaps == "dry",
        initial_flow_m3s=files.initial_flow_m3s,
        extend_hours=extend_hours,
        rain_source=_names(files.rain),
        flow_source=_names(files.flow or []),
    )
    return storm, remarks + notices


def load_calibration_storms(
    files: Sequence[StormFiles], subbasins: Sequence[Subbasin]
) -> tuple[list[Storm], list[str]]:
    """The storms, and warnings that say which of several they concern."""
    storms, notices = [], []
    for number, storm_files in enumerate(files, start=1):
        storm, own = load_storm(storm_files, subbasins)
        storms.append(storm)
        which = say("Storm {number} of {count}: ", number=number, count=len(files))
        notices += prefixed(which, own) if len(files) > 1 else own
    return storms, notices


def _names(sources: Sequence[Path]) -> str:
    return ", ".join(map(str, sources))
