"""Rain and flow through a storm, at the file's own step."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake import limits
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.series.readings import (
    Block,
    Readings,
    concatenated,
    on_common_sites,
    one_per_time,
    refuse_oversize,
    sites_in_unit,
)
from droughtatlas.language import say
from droughtatlas.quality.flow import screen_flows
from droughtatlas.timesteps.running import differences, refuse_running_totals
from droughtatlas.units import DEPTH_IN_MM, RATE_IN_M3S


def read_storm(sources: Sequence[Path], layout: FileFormat) -> pd.DataFrame:
    """A column per header on regular times, NaN where missing or absent.

    A column whose unit is stated, by its header or else by the format, comes in mm or m3/s.
    """
    return _read(sources, layout)[0]


def read_storm_files(
    files: StormFiles, subbasins: Sequence[Subbasin]
) -> tuple[pd.DataFrame, pd.DataFrame | None, list[str]]:
    """The tables of rain and of flow as `read_storm` gives them, and warnings.

    The warnings are about the columns and the period that the storm uses. Suspect flows are missing
    if the flow's format lists their check under `remove`.
    """
    period = slice(*files.period or [None])
    rain, unstated, notices = _read(files.rain, files.format)
    used = {basin.rain_column or basin.id for basin in subbasins if basin.area_km2}
    for name in sorted(used & set(rain)):
        series = np.zeros(len(rain), dtype=int), rain.index.to_numpy(), rain[name].to_numpy()
        if files.format.cumulative:
            rain[name] = differences(*series, follows=np.ones(len(rain), dtype=bool))
        elif files.format.cumulative is None:
            with located_at(file=files.rain[0]):
                refuse_running_totals(*series, [name])
    if len(totals := rain.loc[period, [name for name in unstated if name in used]].sum()):
        notices.append(
            say(
                "No unit of rain is stated. In mm, '{name}' gets {mm:,.1f} mm in all. Set "
                "'format.unit' to mm to end this warning, or to the true unit.",
                name=totals.idxmax(),
                mm=totals.max(),
            )
        )
    if not files.flow:
        return rain, None, notices
    flow, unstated, remarks = _read(files.flow, files.flow_layout())
    used = {basin.flow_column or basin.id for basin in subbasins}
    gauged = [name for name in flow if name in used]
    key = "flow_format.remove" if files.flow_format else "format.remove"
    kept, suspects = screen_flows(flow.loc[period, gauged], files.flow_layout().remove, key)
    flow.loc[period, gauged] = kept
    if len(peaks := kept[[name for name in unstated if name in used]].max().dropna()):
        remarks.append(
            say(
                "No unit of flow is stated. In m3/s, '{name}' peaks at {peak:,.1f}. Set "
                "'flow_format.unit' to m3/s to end this warning, or to the true unit.",
                name=peaks.idxmax(),
                peak=peaks.max(),
            )
        )
    return rain, flow, list(dict.fromkeys(notices + remarks + suspects))


def _read(sources: Sequence[Path], layout: FileFormat) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The table, those of its columns that have no unit, and notices."""
    blocks, notices = read_blocks(record_files(sources), "storm", layout)
    sites = list(dict.fromkeys(name for block in blocks for name in block.ids))
    readings = concatenated(on_common_sites(blocks, sites, DEPTH_IN_MM | RATE_IN_M3S))
    readings, _, _ = one_per_time(readings, blocks, sites, layout.duplicates)
    start, step = readings.time.min(), _time_step(readings, blocks)
    position = (readings.time - start) // step
    refuse_oversize(blocks, len(sites), position.max())
    table = np.full((position.max() + 1, len(sites)), np.nan)
    table[position, readings.site] = readings.value
    times = pd.date_range(start, periods=len(table), freq=pd.Timedelta(step), unit="us")
    return pd.DataFrame(table, index=times, columns=sites), sites_in_unit(None, blocks), notices


def _time_step(readings: Readings, blocks: list[Block]) -> np.timedelta64:
    """The commonest interval, of which every other must be a multiple."""
    times, first_at = np.unique(readings.time, return_index=True)

    def error_at(position: int, cause: str, remedy: str) -> InputError:
        reading = readings.take(first_at[position])
        block = blocks[reading.origin]
        when = pd.Timestamp(times[position])
        return InputError(
            f"{when} {cause}", remedy, file=block.file, place=block.place(int(reading.row))
        )

    if len(times) < 2:
        raise error_at(0, "is the only time, so the step is unknown.", "Give two rows or more.")
    gaps = np.diff(times)
    intervals, counts = np.unique(gaps, return_counts=True)
    step = intervals[counts.argmax()]
    minutes = f"{step.astype(int) / 60:g} minutes"
    if (off := (gaps % step).astype(bool)).any():
        cause = f"is off the step of {minutes} that the other times keep."
        raise error_at(int(off.argmax()) + 1, cause, "Correct it, or resample the record.")
    if (times[-1] - times[0]) // step > limits.STORM_STEPS:
        cause = f"takes the record past {limits.STORM_STEPS:,} steps of {minutes}."
        raise error_at(int(gaps.argmax()) + 1, cause, "Correct the date, or cut the record short.")
    return step
