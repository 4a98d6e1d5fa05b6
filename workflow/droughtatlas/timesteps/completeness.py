"""Monthly totals of rain, under the rule that a missing reading is never taken for zero."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.timesteps.dates import every_period, month_days, period_start
from droughtatlas.timesteps.spacing import (
    Spacing,
    interval_within_days,
    place_in_periods,
    time_index,
)
from droughtatlas.wording import counted


class MonthSums(NamedTuple):
    """An entry for each site and month that has a row among the readings."""

    first_reading: np.ndarray
    month: np.ndarray
    total: np.ndarray
    """NaN where too many days are missing."""
    days_read: np.ndarray
    days: np.ndarray

    @property
    def is_partial(self) -> np.ndarray:
        """Whether the month has readings for some of its days, but not for all."""
        return (self.days_read > 0) & (self.days_read < self.days)


def sum_by_month(
    site: np.ndarray,
    time: np.ndarray,
    value: np.ndarray,
    spacing: Spacing,
    max_missing_days: int,
    stamp: Literal["start", "end"] | None = None,
) -> MonthSums:
    """Sum readings that are sorted by site and time.

    A month that lacks up to `max_missing_days` is scaled up from the rest. One that lacks more
    is missing. `stamp` says which end of its interval the time of an hourly reading marks.
    """
    covers = spacing.days_covered(time)
    if spacing.seconds:
        # Rain that fell up to midnight belongs to the day before.
        time = time - _stamps_end(site, time, stamp).astype("m8[s]")
    month = period_start(time, "month")
    firsts = np.flatnonzero(np.r_[True, (site[1:] != site[:-1]) | (month[1:] != month[:-1])])
    present = np.isfinite(value)
    total = np.add.reduceat(np.where(present, value, 0), firsts)
    days_read = np.add.reduceat(present * covers, firsts).round(9)
    days = month_days(month[firsts], spacing.calendar)
    usable = (days - days_read <= max_missing_days) & (days_read > 0)
    scaled = np.where(usable, total * (days / np.maximum(days_read, 1)), np.nan)
    return MonthSums(firsts, month[firsts], scaled.round(6), days_read, days)


def _stamps_end(site: np.ndarray, time: np.ndarray, stamp: str | None) -> np.ndarray:
    """Only a record's first time is asked, so that new readings cannot change the answer."""
    if stamp:
        return np.full(len(time), stamp == "end")
    _, first, count = np.unique(site, return_index=True, return_counts=True)
    return np.repeat(time[first] != time[first].astype("M8[D]"), count)


def rain_periods(times: np.ndarray) -> tuple[np.ndarray, Spacing]:
    """The time that stands for each of a frame's readings of rain, and what a reading covers."""
    if seconds := interval_within_days(np.zeros(len(times)), times):
        return times.astype("M8[s]"), Spacing("day", seconds)
    starts, step = place_in_periods(times)
    if step == "year":
        raise InputError("There is one value per year.", "Give monthly or finer rainfall.")
    return starts, Spacing(step)


def monthly_rain(frame: pd.DataFrame, max_missing_days: int = 0) -> tuple[pd.DataFrame, list[str]]:
    """Monthly totals of a frame of rain, and notices on what is missing or estimated.

    Parameters
    ----------
    frame
        Monthly, ten-day, daily or finer depths as floats, with a column per gauge and a sorted
        DatetimeIndex. NaN, an absent row and a negative reading all count as missing. The time of
        an hourly reading is the end of its hour, unless the frame begins at midnight.
    max_missing_days
        The days that a month may lack. They are taken to be like its other days.

    Returns
    -------
    The totals, with a row for the first day of every month from the first to the last; and the
    notices.
    """
    starts, spacing = rain_periods(frame.index.to_numpy())
    values = frame.to_numpy(dtype=float).T
    notices = []
    if negative := int((values < 0).sum()):
        notices.append(f"Negative rainfall counts as missing: {counted(negative, 'reading')}.")
        values = np.where(values < 0, np.nan, values)
    if spacing.step != "month":
        gauges = len(values)
        site, time = np.repeat(np.arange(gauges), len(starts)), np.tile(starts, gauges)
        sums = sum_by_month(site, time, values.ravel(), spacing, max_missing_days)
        starts, values = np.unique(sums.month), sums.total.reshape(gauges, -1)
        notices += _about_partial_months(sums)
    totals = pd.DataFrame(values.T, index=time_index(starts), columns=frame.columns)
    return totals.reindex(time_index(every_period(starts[0], starts[-1], "month"))), notices


def _about_partial_months(sums: MonthSums) -> list[str]:
    has_total = np.isfinite(sums.total)
    kinds = {
        "Months that lack a few days are scaled up from the rest": has_total,
        "Months that lack more days than 'max_missing_days' count as missing": ~has_total,
    }
    return [
        f"{sentence}: {counted(count, 'month')}."
        for sentence, which in kinds.items()
        if (count := int((which & sums.is_partial).sum()))
    ]
