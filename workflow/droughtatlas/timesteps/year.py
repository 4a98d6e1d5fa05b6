"""The periods of a 365-day year, and flows laid out by them.

Throughout the package, flows are arrays of shape (site, realization, year, period). A record is
one realization, with NaN where it has a gap.
"""

import calendar

import numpy as np

from droughtatlas.timesteps.dates import Step
from droughtatlas.units import RATE_IN_M3S, FlowUnit

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
DAYS: dict[Step, np.ndarray] = {
    "day": np.ones(365, dtype=int),
    "dekad": np.array([(10, 10, days - 20) for days in _MONTH_DAYS]).ravel(),
    "month": _MONTH_DAYS,
    "year": np.array([365]),
}
"""The length of each period of the year."""


def first_periods(step: Step, longer: Step) -> np.ndarray:
    """For each period of the `longer` step, the index of its first period of `step`."""
    return np.searchsorted(np.cumsum(DAYS[step]), np.cumsum(DAYS[longer]) - DAYS[longer], "right")


def month_of(step: Step) -> np.ndarray:
    """The month, from 0, in which each period lies."""
    return np.searchsorted(np.cumsum(_MONTH_DAYS), np.cumsum(DAYS[step]))


def volumes(flows: np.ndarray, step: Step, unit: FlowUnit) -> np.ndarray:
    """The volume of each period: a rate times its days, or the flow itself if that is a volume."""
    return flows * DAYS[step] if unit in RATE_IN_M3S else flows


def aggregate(flows: np.ndarray, step: Step, longer: Step, unit: FlowUnit) -> np.ndarray:
    """Flows of the `longer` step in the same unit, missing where any part is."""
    if step == longer:
        return flows
    totals = np.add.reduceat(volumes(flows, step, unit), first_periods(step, longer), axis=-1)
    return totals / DAYS[longer] if unit in RATE_IN_M3S else totals


def volume_unit(unit: FlowUnit) -> str:
    """The unit of `volumes`."""
    return {"m3/s": "cms-day", "l/s": "l/s-day", "cfs": "cfs-day"}.get(unit, unit)


def period_name(period: int, periods: int) -> str:
    """One of a year's 1, 12 or 36 periods, counted from 0."""
    if periods == 1:
        return "the year"
    month = calendar.month_name[period * 12 // periods + 1]
    return month if periods == 12 else f"ten-day period {period % 3 + 1} of {month}"
