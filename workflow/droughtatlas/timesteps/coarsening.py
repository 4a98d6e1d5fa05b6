"""Flow records, and their means or totals over longer steps."""

from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.timesteps.dates import STEPS, Step, every_period, period_days, period_start
from droughtatlas.timesteps.spacing import STEP_NAMES, place_in_periods, time_index
from droughtatlas.units import VOLUME_IN_M3, FlowUnit
from droughtatlas.wording import counted


@dataclass(frozen=True)
class FlowRecord:
    """`values` has a row for the start of every period, a column per site, and NaN for missing."""

    values: pd.DataFrame
    step: Step
    unit: FlowUnit | None
    notices: list[str] = field(default_factory=list)
    max_missing_days: int = 0

    def describe(self) -> list[str]:
        """A line for each site with its step, span, mean and unit, for a person to check."""
        return [f"Site '{site}': {self._summary(self.values[site])}." for site in self.values]

    def _summary(self, flows: pd.Series) -> str:
        present = flows.dropna()
        if present.empty:
            return "no flows"
        first, last = present.index[[0, -1]]
        form = {"year": "%Y", "month": "%Y-%m"}.get(self.step, "%Y-%m-%d")
        days = period_days(present.index.to_numpy(), self.step)
        mean = np.average(present, weights=None if self.unit in VOLUME_IN_M3 else days)
        figure = f"{mean:,.0f}" if abs(mean) >= 1000 else f"{mean:.4g}"
        missing = flows.loc[first:last].isna().sum()
        return (
            f"a value per {STEP_NAMES[self.step]} from {first:{form}} to {last:{form}}, "
            f"{missing:,} missing, with a mean of {figure} {self.unit or '(no unit is stated)'}"
        )


def flow_record(
    frame: pd.DataFrame,
    unit: FlowUnit | None = None,
    step: Step | None = None,
    max_missing_days: int = 0,
) -> FlowRecord:
    """A frame of flows as a record in its own step.

    Parameters
    ----------
    frame
        Floats, with a column per site and a sorted DatetimeIndex. A date may stand at the start,
        middle or end of its period. Absent rows count as missing.
    unit
        The unit of the flows. Without it, ``frame.attrs["unit"]``; it may stay unknown.
    step
        What one row covers. Without it, what the spacing of the dates shows.
    max_missing_days
        The days that a month may lack when `coarsen` averages it.
    """
    unit = unit or frame.attrs.get("unit")
    if unit is not None and unit not in get_args(FlowUnit):
        known = ", ".join(get_args(FlowUnit))
        raise InputError(f"'{unit}' is not a unit of flow.", f"Use one of {known}.")
    starts, step = place_in_periods(frame.index.to_numpy(), step)
    every_start = time_index(every_period(starts[0], starts[-1], step))
    values = frame.set_axis(time_index(starts)).reindex(every_start)
    return FlowRecord(values, step, unit, [], max_missing_days)


def coarsen(record: FlowRecord, step: Step, year_start: int = 1) -> FlowRecord:
    """Rates are averaged by days and volumes are summed; an unknown unit is taken to be a rate.

    A month that lacks more than `max_missing_days` is missing, as is a dekad that lacks more than
    a third of that and a year that lacks a month. The days that may be lacking are taken to be
    like the rest. A year that starts in the month `year_start` is stamped 1 January of that year.
    """
    if step == record.step:
        return record
    if STEPS.index(step) < STEPS.index(record.step):
        raise InputError(
            f"The record has a value per {record.step}, and one per {step} is needed.",
            "Give a finer record, or choose a model for this step.",
        )
    if step == "year" and record.step != "month":
        record = coarsen(record, "month")
    starts = record.values.index.to_numpy().astype("M8[D]")
    days = period_days(starts, record.step)[:, None]
    if step == "year":
        shift = year_start - 1
        periods = period_start(starts.astype("M8[M]") - shift, "year")
        firsts = np.unique(periods).astype("M8[M]") + shift
        length = ((firsts + 12).astype("M8[D]") - firsts.astype("M8[D]")).astype(int)[:, None]
    else:
        periods = period_start(starts, step)
        length = period_days(np.unique(periods), step)[:, None]
    is_volume = record.unit in VOLUME_IN_M3
    total = (record.values * (1 if is_volume else days)).groupby(periods).sum()
    covered = (record.values.notna() * days).groupby(periods).sum()
    allowed = {"dekad": record.max_missing_days // 3, "month": record.max_missing_days}.get(step, 0)
    usable = (length - covered <= allowed) & (covered > 0)
    values = (total * (length / covered) if is_volume else total / covered).where(usable)
    notices = list(record.notices)
    if estimated := (usable & (covered < length)).sum(axis=None):
        notices.append(
            say(
                "The flow of {periods} is estimated from most of their days.",
                periods=_periods(estimated, step),
            )
        )
    if step != "year" and (lost := (~usable & (covered > 0)).iloc[1:-1].sum(axis=None)):
        notices.append(
            say(
                "{periods} of flow count as missing because some of their days are; "
                "see 'format.max_missing_days'.",
                periods=_periods(lost, step),
            )
        )
    values = values.set_axis(time_index(np.unique(periods)))
    return replace(record, values=values, step=step, notices=notices)


def _periods(count: int, step: Step) -> str:
    return counted(count, "dekad") if step == "dekad" else counted(count, "month")
