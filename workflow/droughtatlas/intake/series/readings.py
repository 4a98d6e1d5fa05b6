"""Readings as flat arrays, and the joining of those from many files."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.timesteps.dates import Step
from droughtatlas.timesteps.spacing import Spacing, time_index
from droughtatlas.units import Calendar


class Readings(NamedTuple):
    """`site` is a position in a list of ids, and `origin` one in a list of blocks."""

    site: np.ndarray
    time: np.ndarray
    value: np.ndarray
    row: np.ndarray
    origin: np.ndarray

    @classmethod
    def of_table(cls, times: np.ndarray, values: np.ndarray) -> "Readings":
        """The readings of a table with a row per time and a column per site, site by site."""
        rows, sites = (np.arange(size, dtype=np.int32) for size in values.shape)
        fields = sites, times.reshape(-1, 1), values, rows[:, None] + 1, np.int32(0)
        return cls(*(np.broadcast_to(field, values.shape).ravel("F") for field in fields))

    def take(self, which: np.ndarray) -> "Readings":
        """The readings that a mask or an array of positions picks."""
        return Readings(*(array[which] for array in self))


@dataclass(frozen=True)
class Block:
    """What one sheet holds. `units` runs parallel to `ids`."""

    file: Path
    sheet: str | None
    ids: list[str]
    units: list[str | None]
    readings: Readings
    step: Step
    step_from_dates: bool = False
    shape: str = ""
    notices: list[str] = field(default_factory=list)
    """Remarks that go on from "In this file, ..."."""
    seconds: int | None = None
    """The interval of readings that are finer than daily."""
    calendar: Calendar | None = None
    stated_units: Sequence[str] = ()
    """What the file itself says, which the config may have overruled."""
    places: pd.DataFrame | None = None
    """The columns of a station table, where the file has coordinates and they were asked for."""
    ids_are_headers: bool = False

    @property
    def spacing(self) -> Spacing:
        """What one reading covers."""
        return Spacing(self.step, self.seconds, self.calendar)

    @classmethod
    def empty(cls, sheet: Sheet) -> "Block":
        """The block of a sheet that holds no readings."""
        return cls(sheet.file, sheet.name, [], [], Readings(*np.empty((5, 0))), "month")

    def place(self, row: int) -> str:
        """Where a row stands, in words."""
        return f"sheet '{self.sheet}', row {row}" if self.sheet else f"row {row}"


def sites_of(blocks: Sequence[Block]) -> list[str]:
    """The ids in all the blocks, sorted."""
    return sorted({name for block in blocks for name in block.ids})


def sites_in_unit(unit: str | None, blocks: Sequence[Block]) -> list[str]:
    """The sorted ids that have readings in `unit`. None stands for no stated unit."""
    return sorted({n for b in blocks for n, u in zip(b.ids, b.units, strict=True) if u == unit})


def concatenated(parts: Sequence[Readings]) -> Readings:
    """The readings of all the parts, in their order."""
    return parts[0] if len(parts) == 1 else Readings(*map(np.concatenate, zip(*parts, strict=True)))


def on_common_sites(
    blocks: Sequence[Block], sites: Sequence[str], factors: Mapping[str, float]
) -> list[Readings]:
    """Each block's readings, with `site` a position in `sites` and values in one unit."""
    position = {name: i for i, name in enumerate(sites)}
    parts = []
    for origin, block in enumerate(blocks):
        site, time, value, row, _ = block.readings
        scale = np.array([factors[unit] if unit else 1.0 for unit in block.units])
        if (scale != 1).any():
            value = np.round(value * scale[site], 9)
        common = np.array([position[name] for name in block.ids], dtype=np.int32)
        parts.append(Readings(common[site], time, value, row, np.full_like(row, origin)))
    return parts


def refuse_oversize(blocks: Sequence[Block], sites: int, steps: int) -> None:
    """Refuse a table of `sites` by `steps` that is over the limits, before it is made."""
    if sites > limits.GAUGES:
        raise InputError(
            f"There are {sites:,} ids, and the limit is {limits.GAUGES:,}.",
            "Check that 'format.columns.station' is the column of ids, or split the network.",
            file=blocks[0].file,
        )
    if sites * steps > limits.CELLS:
        raise InputError(
            f"{sites:,} sites by {steps:,} steps is over the limit of {limits.CELLS:,} values.",
            "Look for a mistyped year, or split the network.",
            file=blocks[0].file,
        )


def as_frame(
    readings: Readings, starts: np.ndarray, sites: Sequence[str], blocks: Sequence[Block]
) -> pd.DataFrame:
    """A row for each of the periods that begin at `starts`, and a column per site."""
    refuse_oversize(blocks, len(sites), len(starts))
    table = np.full((len(starts), len(sites)), np.nan)
    period = np.searchsorted(starts, readings.time.astype(starts.dtype), side="right") - 1
    table[period, readings.site] = readings.value
    return pd.DataFrame(table, time_index(starts), sites)


def one_per_time(
    readings: Readings,
    blocks: Sequence[Block],
    sites: Sequence[str],
    wins: str,
    tolerance: float = 1e-6,
) -> tuple[Readings, Readings, Readings]:
    """Sort by site and time and keep one reading of each. A value always beats a blank.

    Returns those kept, those that repeated them, and those that differed and lost.
    """
    site, time = readings.site, readings.time
    none = readings.take(np.arange(0))
    if ((site[1:] > site[:-1]) | ((site[1:] == site[:-1]) & (time[1:] > time[:-1]))).all():
        return readings, none, none
    precedence = -readings.origin if wins == "last" else readings.origin
    # Between a value and a blank ranks the mark for rain that is counted in a later reading.
    is_blank, lacks_value = np.isnan(readings.value), ~np.isfinite(readings.value)
    readings = readings.take(np.lexsort((precedence, is_blank, lacks_value, time, site)))
    site, time, value, _, origin = readings
    first = np.r_[True, (site[1:] != site[:-1]) | (time[1:] != time[:-1])]
    again = np.flatnonzero(~first & np.isfinite(value))
    starts = np.flatnonzero(first)
    winner = starts[np.searchsorted(starts, again) - 1]
    differs = np.abs(value[again] - value[winner]) > tolerance
    # No order of files can settle two values in one file.
    unsettled = differs & ((wins == "error") | (origin[again] == origin[winner]))
    if unsettled.any():
        pair = readings.take(np.array([winner[unsettled][0], again[unsettled][0]]))
        raise _conflict(pair, blocks, sites)
    return readings.take(first), readings.take(again[~differs]), readings.take(again[differs])


def _conflict(pair: Readings, blocks: Sequence[Block], sites: Sequence[str]) -> InputError:
    one, other = (blocks[origin] for origin in pair.origin)
    by_month = one.step == "month" or one.calendar == "360_day"
    when = np.datetime_as_string(pair.time[0], "M" if by_month else "auto")
    where = one.place(pair.row[0]) if one is other else f"{one.file}, {one.place(pair.row[0])}"
    return InputError(
        f"'{sites[pair.site[0]]}' has {pair.value[1]:g} for {when} here, "
        f"but {pair.value[0]:g} in {where}.",
        "Remove one, or put corrections in a file of their own and set 'format.duplicates' to last."
        " If a column says which row is right, see 'format.prefer'."
        if one is other
        else "Remove one, or set 'format.duplicates' to first or last to say which file wins.",
        file=other.file,
        place=other.place(pair.row[1]),
    )
