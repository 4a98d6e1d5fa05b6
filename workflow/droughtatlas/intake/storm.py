"""Rain and flow through a storm, at the file's own step."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.series.readings import (
    Block,
    Readings,
    concatenated,
    on_common_sites,
    one_per_time,
    refuse_oversize,
)
from droughtatlas.units import DEPTH_IN_MM, RATE_IN_M3S


def read_storm(sources: Sequence[Path], layout: FileFormat) -> pd.DataFrame:
    """A column per header on regular times, NaN where missing or absent.

    A column whose unit is stated, by its header or else by the format, comes in mm or m3/s.
    """
    blocks, _ = read_blocks(record_files(sources), "storm", layout)
    sites = list(dict.fromkeys(name for block in blocks for name in block.ids))
    readings = concatenated(on_common_sites(blocks, sites, DEPTH_IN_MM | RATE_IN_M3S))
    readings, _, _ = one_per_time(readings, blocks, sites, layout.duplicates)
    start, step = readings.time.min(), _time_step(readings, blocks)
    position = (readings.time - start) // step
    refuse_oversize(blocks, len(sites), position.max())
    table = np.full((position.max() + 1, len(sites)), np.nan)
    table[position, readings.site] = readings.value
    times = pd.date_range(start, periods=len(table), freq=pd.Timedelta(step), unit="us")
    return pd.DataFrame(table, index=times, columns=sites)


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
