"""Monthly totals of rain, under the rule that a missing reading is never taken for zero."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.timesteps.dates import Step, every_period, period_days, period_start
from droughtatlas.timesteps.spacing import place_in_periods, time_index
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
    site: np.ndarray, time: np.ndarray, value: np.ndarray, covers: np.ndarray, max_missing_days: int
) -> MonthSums:
    """Sum readings that are sorted by site and time. `covers` is the length of each, in days.

    A month that lacks up to `max_missing_days` is scaled up from the rest. One that lacks more
    is missing.
    """
    month = period_start(time, "month")
    firsts = np.flatnonzero(np.r_[True, (site[1:] != site[:-1]) | (month[1:] != month[:-1])])
    present = np.isfinite(value)
    total = np.add.reduceat(np.where(present, value, 0), firsts)
    days_read = np.add.reduceat(present * covers, firsts).round(6)
    days = period_days(month[firsts], "month")
    usable = (days - days_read <= max_missing_days) & (days_read > 0)
    scaled = np.where(usable, total * (days / np.maximum(days_read, 1)), np.nan)
    return MonthSums(firsts, month[firsts], scaled.round(6), days_read, days)


def rain_periods(times: np.ndarray) -> tuple[np.ndarray, Step]:
    """The start of the period of each reading of rain, and the step: a month at the longest."""
    starts, step = place_in_periods(times)
    if step == "year":
        raise InputError("There is one value per year.", "Give monthly or finer rainfall.")
    return starts, step


def monthly_rain(frame: pd.DataFrame, max_missing_days: int = 0) -> tuple[pd.DataFrame, list[str]]:
    """Monthly totals of a frame of rain, and notices on what is missing or estimated.

    Parameters
    ----------
    frame
        Daily, ten-day or monthly depths as floats, with a column per gauge and a sorted
        DatetimeIndex. NaN, an absent row and a negative reading all count as missing.
    max_missing_days
        The days that a month may lack. They are taken to be like its other days.

    Returns
    -------
    The totals, with a row for the first day of every month from the first to the last; and the
    notices.
    """
    starts, step = rain_periods(frame.index.to_numpy())
    values = frame.to_numpy(dtype=float).T
    notices = []
    if negative := np.count_nonzero(values < 0):
        notices.append(f"Negative rainfall counts as missing: {counted(negative, 'reading')}.")
        values = np.where(values < 0, np.nan, values)
    if step != "month":
        gauges = len(values)
        site, time = np.repeat(np.arange(gauges), len(starts)), np.tile(starts, gauges)
        covers = np.tile(period_days(starts, step), gauges)
        sums = sum_by_month(site, time, values.ravel(), covers, max_missing_days)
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
        if (count := np.count_nonzero(which & sums.is_partial))
    ]
