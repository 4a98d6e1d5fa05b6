"""What the spacing of a record's dates says about its time step."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.timesteps.dates import (
    STEPS,
    Step,
    every_period,
    month_days,
    period_days,
    period_start,
    step_of,
)
from droughtatlas.units import SECONDS_PER_DAY, Calendar

STEP_NAMES: dict[Step, str] = {
    "day": "day",
    "dekad": "ten-day period",
    "month": "month",
    "year": "year",
}


class Spacing(NamedTuple):
    """What one reading covers. Readings finer than daily have the step "day", and `seconds`."""

    step: Step
    seconds: int | None = None
    calendar: Calendar | None = None

    def days_covered(self, starts: np.ndarray) -> np.ndarray:
        """The length in days of each of the readings whose periods begin at `starts`."""
        if self.step == "day":
            return np.full(len(starts), self.seconds / SECONDS_PER_DAY if self.seconds else 1)
        days = period_days(starts, self.step)
        if self.calendar is None or self.step == "year":
            return days
        months = period_start(starts, "month")
        days_before = (starts - months).astype(int)
        ends_month = days_before + days == period_days(months, "month")
        return np.where(ends_month, month_days(months, self.calendar) - days_before, days)

    def __str__(self) -> str:
        length = _duration(self.seconds) if self.seconds else self.step
        return f"{length} of a {self.calendar} calendar" if self.calendar else length


DAILY = Spacing("day")


def _duration(seconds: int) -> str:
    if seconds % 3600:
        return "minute" if seconds == 60 else f"{seconds / 60:g} minutes"
    return "hour" if seconds == 3600 else f"{seconds // 3600} hours"


def time_index(starts: np.ndarray) -> pd.DatetimeIndex:
    """Numpy dates as the index of a frame."""
    return pd.DatetimeIndex(starts.astype("M8[us]"))


def is_yearly(days: np.ndarray) -> bool:
    """Whether sorted dates all lie in the same month, each in another year."""
    months_apart = np.diff(days.astype("M8[M]")).astype(int)
    return len(days) > 1 and bool(((months_apart > 0) & (months_apart % 12 == 0)).all())


def usual_gap(starts: np.ndarray, step: Step) -> int:
    """The commonest number of periods from one of the sorted, distinct `starts` to the next."""
    positions = np.searchsorted(every_period(starts[0], starts[-1], step), starts)
    return int(np.bincount(np.diff(positions)).argmax()) if len(starts) > 1 else 1


def interval_within_days(site: np.ndarray, times: np.ndarray) -> int | None:
    """The seconds from one reading of a site to its next, if there are usually several a day.

    Times that keep no common interval are refused: a dry spell could not be told from a gap.
    """
    order = np.lexsort((times, site))
    site, times = site[order], times[order].astype("M8[s]")
    gaps = np.diff(times).astype(int)
    follows = (site[1:] == site[:-1]) & (gaps > 0)
    if not follows.any():
        return None
    lengths, counts = np.unique(gaps[follows], return_counts=True)
    seconds = int(lengths[counts.argmax()])
    if seconds > SECONDS_PER_DAY / 2:
        return None
    uneven = follows & (gaps % seconds > 0)
    if uneven.any():
        when = pd.Timestamp(times[uneven.argmax() + 1])
        raise InputError(
            f"Most readings come every {_duration(seconds)}, but the one at {when} does not.",
            "Correct its time, or sum the readings to even intervals, with 0 where it was dry.",
        )
    return seconds


def hours_to_local_midnight(times: np.ndarray, months_only: bool = False) -> float:
    """How far ahead of UTC a zone is whose months, or days from a month's first, begin at `times`.

    It is 0 if there is no such zone. East of Greenwich, a month begins on the last day of the one
    before in UTC.
    """
    next_days = times.astype("M8[D]") + 1
    hours = (next_days - times) / np.timedelta64(1, "h")
    if not len(times) or hours.min() < 1 or hours.max() > 14 or np.ptp(hours) > 1:
        return 0
    opens_month = next_days == period_start(next_days, "month")
    fits = opens_month.all() if months_only else opens_month[times.argmin()]
    return float(hours.max()) if fits and len(np.unique(next_days)) > 1 else 0


def spacing_in_words(gap: int, step: Step) -> str:
    """As in `weekly (7 days apart)` and `3 months apart`."""
    apart = f"{gap} {STEP_NAMES[step]}s apart"
    return f"weekly ({apart})" if (gap, step) == (7, "day") else apart


def place_in_periods(times: np.ndarray, step: Step | None = None) -> tuple[np.ndarray, Step]:
    """The start of the period in which each of the sorted `times` lies, and the step.

    Without `step`, it is found from the spacing. Dates that fit no step are refused.
    """
    if step is not None and step not in STEPS:
        raise InputError(f"'{step}' is not a time step.", f"Use one of {', '.join(STEPS)}.")
    days = times.astype("M8[D]")
    found = step or _step_shown_by(days)
    starts = period_start(days, found)
    shared = starts[1:] == starts[:-1]
    if shared.any():
        name = STEP_NAMES[found]
        raise InputError(
            f"There are several rows in the {name} that starts on {starts[shared.argmax()]}.",
            f"Give one value per {name}, for example with pandas' resample.",
        )
    if step is None and (gap := usual_gap(starts, found)) > 1:
        raise InputError(
            f"Most dates are {spacing_in_words(gap, found)}.",
            "Give a value per day, ten-day period, month or year. If the other periods are "
            "missing, give them rows of NaN.",
        )
    return starts, found


def _step_shown_by(days: np.ndarray) -> Step:
    if len(days) < 2:
        raise InputError("One row does not show the time step.", "Give a longer record.")
    return "year" if is_yearly(days) else step_of(np.unique(days))
