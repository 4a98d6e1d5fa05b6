"""A storm's records, checked and laid out by sub-basin."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError, located_at
from droughtatlas.language import phrase, say
from droughtatlas.runoff.network import gauged_groups
from droughtatlas.wording import quoted

M3S_PER_MM_H_KM2 = 1 / 3.6
MOST_VALUES = 30_000_000
"""The size of the largest table that a storm may give."""


@dataclass(frozen=True)
class Storm:
    """Rain and observed flow by sub-basin. `prepare_storm` builds one from tables."""

    rain: pd.DataFrame
    """mm in the step that ends at each of evenly spaced times, by sub-basin id."""
    flow: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Observed m3/s at the same times, by the id of each gauged sub-basin. NaN is missing."""
    initial_runoff: Mapping[str, float] = field(default_factory=dict)
    """The steady effective rain in mm/h that each sub-basin starts under. Absent is from rest."""
    flow_source: str | None = None
    """Where the flow came from, for messages."""

    @cached_property
    def depths(self) -> dict[str, np.ndarray]:
        """`rain` as arrays: picking columns from a frame took a third of a calibration's time."""
        return {name: column.to_numpy(dtype=float) for name, column in self.rain.items()}

    @cached_property
    def step_hours(self) -> float:
        """The time from one row to the next."""
        return (self.rain.index[1] - self.rain.index[0]) / pd.Timedelta(hours=1)


def prepare_storm(
    subbasins: Sequence[Subbasin],
    rain: pd.DataFrame,
    flow: pd.DataFrame | None = None,
    *,
    period: tuple[datetime, datetime] | None = None,
    gaps_are_dry: bool = False,
    initial_flow_m3s: Mapping[str, float] | None = None,
    extend_hours: float = 0,
    rain_source: str | None = None,
    flow_source: str | None = None,
) -> tuple[Storm, list[str]]:
    """Check a storm's records and lay them out by sub-basin. Returns the storm and warnings.

    Parameters
    ----------
    subbasins
        They name their columns, by `id` or by `rain_column` and `flow_column`.
    rain
        mm in the step that ends at each time. The index is evenly spaced times.
    flow
        Observed m3/s. It may be the same frame as `rain`.
    period
        The first and last time to use.
    gaps_are_dry
        Take a missing reading of rain as 0, with a warning. Otherwise it is an error.
    initial_flow_m3s
        Outflows by id at the start. The default is those observed at the first time.
    extend_hours
        Dry hours to add after the rain.
    rain_source, flow_source
        Where each table came from, for messages. The same source means that one table holds both.
    """
    times = slice(*period) if period else slice(None)
    one_table = flow is rain or (bool(flow_source) and flow_source == rain_source)
    with located_at(file=rain_source):
        _check_times(rain.index)
        depths, notices = subbasin_rain(rain.loc[times], subbasins, gaps_are_dry=gaps_are_dry)
        depths = extended(depths, extend_hours)
    # Users who pick columns by name mean to leave the others out.
    picked = one_table or any(basin.rain_column for basin in subbasins)
    if not picked and (unknown := [column for column in rain if column not in depths]):
        notices.append(
            say(
                "The rain under {columns} is not used: no sub-basin has that id.",
                columns=quoted(unknown),
            )
        )

    observed, outflows = pd.DataFrame(), initial_flow_m3s or {}
    if flow is not None:
        if one_table:
            rain_columns = [basin.rain_column or basin.id for basin in subbasins if basin.area_km2]
            flow = flow.drop(columns=rain_columns, errors="ignore")
        with located_at(file=flow_source):
            observed, flow_notices = gauged_flow(
                flow.sort_index().loc[times], subbasins, depths.index
            )
        notices += flow_notices
        outflows = outflows or observed.iloc[0].dropna().to_dict()
        if not outflows:
            notices.append(
                say(
                    "No flow is observed at the first time, so the run starts from rest. "
                    "Set 'initial_flow_m3s' if the river was not dry."
                )
            )
    return Storm(depths, observed, initial_runoff(subbasins, outflows), flow_source), notices


def subbasin_rain(
    table: pd.DataFrame, subbasins: Sequence[Subbasin], *, gaps_are_dry: bool = False
) -> tuple[pd.DataFrame, list[str]]:
    """Each sub-basin's column of `table`, and warnings. A reach without area needs no column."""
    if len(table) < 2:
        raise InputError(
            "The rain has fewer than two times, so its step is unknown.",
            "Add a row, or check 'period'.",
        )
    columns = {basin.id: basin.rain_column or basin.id for basin in subbasins if basin.area_km2}
    for name, column in columns.items():
        if column not in table:
            raise InputError(
                f"There is no column '{column}' for the rain on sub-basin '{name}'.",
                f"Set its 'rain_column' to one of {quoted(table.columns)}.",
            )
    used = table[list(dict.fromkeys(columns.values()))]
    if (used < 0).any(axis=None):
        raise InputError(
            "The rain is negative.",
            "If the number marks a missing reading, list it under 'format.missing'.",
            place=_first_place(used < 0, str.format),
        )
    notices = []
    if gaps := int(used.isna().any(axis=1).sum()):
        place = _first_place(used.isna())
        if not gaps_are_dry:
            raise InputError(
                f"The rain has a gap: {gaps} of {len(used)} steps lack a reading.",
                "Fill it in, choose a 'period' without it, or set 'rain_gaps: dry'.",
                place=place,
            )
        notices.append(
            say(
                "{gaps} of {steps} steps lack rain and count as dry, first {place}.",
                gaps=gaps,
                steps=len(used),
                place=place,
            )
        )
    rain = {b.id: used[columns[b.id]].fillna(0) if b.area_km2 else 0.0 for b in subbasins}
    return pd.DataFrame(rain, index=table.index), notices


def extended(rain: pd.DataFrame, hours: float) -> pd.DataFrame:
    """`rain` followed by at least `hours` of dry steps."""
    step = rain.index[1] - rain.index[0]
    steps = len(rain) + math.ceil(pd.Timedelta(hours=hours) / step)
    if steps * len(rain.columns) > MOST_VALUES:
        raise InputError(
            f"The storm has {steps:,} steps, which make a table of over {MOST_VALUES:,} values.",
            "Use a shorter 'period', fewer 'extend_hours' or a longer time step.",
        )
    return rain.reindex(pd.date_range(rain.index[0], periods=steps, freq=step), fill_value=0.0)


def gauged_flow(
    table: pd.DataFrame, subbasins: Sequence[Subbasin], times: pd.Index
) -> tuple[pd.DataFrame, list[str]]:
    """The columns of `table` that belong to sub-basins, at `times`, and warnings."""
    columns = {b.id: b.flow_column or b.id for b in subbasins if b.flow_column or b.id in table}
    absent = [column for column in columns.values() if column not in table]
    if absent or not columns:
        raise InputError(
            f"There is no column of flow named {quoted(absent) or 'after a sub-basin'}.",
            f"Set the gauged sub-basin's 'flow_column' to one of {quoted(table.columns)}.",
        )
    flow = pd.DataFrame({name: table[column] for name, column in columns.items()}).reindex(times)
    notices = []
    if negatives := int((flow < 0).sum(axis=None)):
        notices.append(
            say(
                "Negative flows count as missing ({count}, first {place}).",
                count=negatives,
                place=_first_place(flow < 0),
            )
        )
    flow = flow.where(flow >= 0).dropna(axis=1, how="all")
    if flow.empty:
        raise InputError(
            f"No flow is observed at the times of the rain, {_stamp(times[0])} to "
            f"{_stamp(times[-1])}.",
            "Check that both files cover the same storm, with the same time stamps.",
        )
    if silent := [name for name in columns if name not in flow]:
        notices.append(
            say("No flow is observed during the storm at {gauges}.", gauges=quoted(silent))
        )
    return flow, notices


def initial_runoff(
    subbasins: Sequence[Subbasin], outflows: Mapping[str, float]
) -> dict[str, float]:
    """The steady effective rain (mm/h) that gives the known `outflows` (m3/s).

    What a gauge gains over those above it is spread by area; where it loses, nothing is added.
    A sub-basin with no gauge below it gets the mean of the rest.
    """
    routes = flow_paths(subbasins)
    area = {basin.id: basin.area_km2 * M3S_PER_MM_H_KM2 for basin in subbasins}
    runoff: dict[str, float] = {}
    for gauge, group in gauged_groups(subbasins, outflows).items():
        arriving = sum(
            basin.base_flow_m3s + runoff.get(basin.id, 0) * area[basin.id]
            for basin in subbasins
            if gauge in routes[basin.id]
        )
        if group_area := sum(area[name] for name in group):
            runoff |= dict.fromkeys(group, max(outflows[gauge] - arriving, 0) / group_area)
    if not runoff:
        return {}
    mean = np.average(list(runoff.values()), weights=[area[name] for name in runoff])
    return dict.fromkeys(area, float(mean)) | runoff


def _check_times(times: pd.Index) -> None:
    if not (
        isinstance(times, pd.DatetimeIndex)
        and times.is_monotonic_increasing
        and times.is_unique
        and times.diff().nunique() <= 1
    ):
        raise InputError(
            "The rain's index is not evenly spaced times in rising order.",
            "Give it a DatetimeIndex with a row for every step, such as by `asfreq('h')`.",
        )


def _first_place(flagged: pd.DataFrame, fill: Callable[..., str] = say) -> str:
    row, column = np.argwhere(flagged.to_numpy())[0]
    return fill(
        phrase("'{name}' at {time}"), name=flagged.columns[column], time=_stamp(flagged.index[row])
    )


def _stamp(time: pd.Timestamp) -> str:
    return f"{time:%Y-%m-%d %H:%M}"
