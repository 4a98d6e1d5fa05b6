"""The periods of a 365-day year, and flows laid out by them.

Throughout the package, flows are arrays of shape (site, realization, year, period). A record is
one realization, with NaN where it has a gap.

29 February has no place in such a year, and there are two ways to deal with it. A generator is
fitted to the flows as they were measured, so it leaves that day out (`is_leap_day`). A reservoir
must lose no water, so that day's water joins the last period of February (`calendar_years`).
"""

import calendar

import numpy as np
import pandas as pd

from droughtatlas.timesteps.dates import Step
from droughtatlas.units import RATES, FlowUnit

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
DAYS: dict[Step, np.ndarray] = {
    "day": np.ones(365, dtype=int),
    "dekad": np.array([(10, 10, days - 20) for days in _MONTH_DAYS]).ravel(),
    "month": _MONTH_DAYS,
    "year": np.array([365]),
}
"""The length of each period of the year."""
STEP_ADJECTIVES = {"day": "daily", "dekad": "ten-day", "month": "monthly", "year": "annual"}


def first_periods(step: Step, longer: Step) -> np.ndarray:
    """For each period of the `longer` step, the index of its first period of `step`."""
    return np.searchsorted(np.cumsum(DAYS[step]), np.cumsum(DAYS[longer]) - DAYS[longer], "right")


def month_of(step: Step) -> np.ndarray:
    """The month, from 0, in which each period lies."""
    return np.searchsorted(np.cumsum(_MONTH_DAYS), np.cumsum(DAYS[step]))


def is_leap_day(dates: pd.DatetimeIndex) -> np.ndarray:
    """Whether each date is a 29 February."""
    return (dates.month == 2) & (dates.day == 29)


def period_of(dates: pd.DatetimeIndex, step: Step) -> np.ndarray:
    """The period of the year, from 0, in which each date lies. 29 February goes with the 28th."""
    from_leap_day = dates.is_leap_year & (dates.day_of_year >= 60)
    return np.searchsorted(np.cumsum(DAYS[step]), dates.day_of_year - 1 - from_leap_day, "right")


def calendar_years(flows: pd.Series, step: Step, unit: FlowUnit, year_start: int) -> np.ndarray:
    """A dated record as (year, period) in its own unit, from its first calendar year.

    A rate is scaled to the days of a common year, so that it still gives the true volume.
    `year_start` is the month in which the years of an annual record start.
    """
    first, last = flows.index[0].year, flows.index[-1].year
    span = np.array([first - 1970, last - 1969], dtype="datetime64[Y]").astype("datetime64[D]")
    days = pd.DatetimeIndex(np.arange(*span))
    period = period_of(days, step)
    slot = (days.year.to_numpy() - first) * len(DAYS[step]) + period
    opens = np.flatnonzero((np.diff(slot, prepend=-1) > 0) | (step == "day"))
    values = flows.reindex(days[opens]).to_numpy(dtype=float)
    if unit in RATES:
        lengths = np.diff(opens, append=len(days))
        if step == "year" and year_start > 2:
            lengths = 365 + np.array([calendar.isleap(y + 1) for y in range(first, last + 1)])
        values = values * lengths / DAYS[step][period[opens]]
    return np.bincount(slot[opens], values).reshape(last - first + 1, -1)


def volumes(flows: np.ndarray, step: Step, unit: FlowUnit) -> np.ndarray:
    """The volume of each period: a rate times its days, or the flow itself if that is a volume."""
    return flows * DAYS[step] if unit in RATES else flows


def aggregate(flows: np.ndarray, step: Step, longer: Step, unit: FlowUnit) -> np.ndarray:
    """Flows of the `longer` step in the same unit, missing where any part is."""
    if step == longer:
        return flows
    totals = np.add.reduceat(volumes(flows, step, unit), first_periods(step, longer), axis=-1)
    return totals / DAYS[longer] if unit in RATES else totals


def volume_unit(unit: FlowUnit) -> str:
    """The unit of `volumes`."""
    return {"m3/s": "cms-day", "l/s": "l/s-day", "cfs": "cfs-day", "mm/day": "mm"}.get(unit, unit)


def period_name(period: int, periods: int) -> str:
    """One of a year's 1, 12 or 36 periods, counted from 0."""
    if periods == 1:
        return "the year"
    month = calendar.month_name[period * 12 // periods + 1]
    return month if periods == 12 else f"ten-day period {period % 3 + 1} of {month}"
