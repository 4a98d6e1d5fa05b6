"""Days, ten-day periods, months and years, on numpy dates."""

from typing import Literal

import numpy as np

from droughtatlas.units import Calendar

Step = Literal["day", "dekad", "month", "year"]
STEPS: tuple[Step, ...] = ("day", "dekad", "month", "year")


def first_days(year: np.ndarray, month: np.ndarray) -> np.ndarray:
    """The first day of each month, from its year and its number (1 to 12)."""
    return ((year - 1970) * 12 + month - 1).astype("M8[M]").astype("M8[D]")


def period_start(days: np.ndarray, step: Step) -> np.ndarray:
    """The first day of the period in which each date lies."""
    if step == "day":
        return days.astype("M8[D]")
    start = days.astype("M8[Y]" if step == "year" else "M8[M]").astype("M8[D]")
    if step == "dekad":
        start += np.minimum((days.astype("M8[D]") - start).astype(int) // 10, 2) * 10
    return start


def period_days(starts: np.ndarray, step: Step) -> np.ndarray:
    """The number of days in each of the periods that begin on `starts`."""
    longest = {"day": 1, "dekad": 11, "month": 31, "year": 366}[step]
    starts = starts.astype("M8[D]")
    return (period_start(starts + longest, step) - starts).astype(int)


def month_days(starts: np.ndarray, calendar: Calendar | None = None) -> np.ndarray:
    """The number of days in each month, in a climate model's calendar or else the real one."""
    months = starts.astype("M8[M]")
    days = ((months + 1).astype("M8[D]") - months.astype("M8[D]")).astype(int)
    if calendar == "360_day":
        return np.full_like(days, 30)
    return np.where(days == 29, 28, days) if calendar == "365_day" else days


def every_period(first: np.datetime64, last: np.datetime64, step: Step) -> np.ndarray:
    """The first day of every period from that of the date `first` to that of `last`."""
    return np.unique(period_start(np.arange(first, last + 1, dtype="M8[D]"), step))


def has_successive_days(days: np.ndarray) -> bool:
    """Whether any date is followed by the day after it, which only a daily record shows."""
    numbers = days.astype(int)
    return bool((numbers[1:] == numbers[:-1] + 1).any())


def step_of(days: np.ndarray) -> Step:
    """The step of distinct full dates, which may stand at the start, middle or end of periods."""
    day = set((days - period_start(days, "month")).astype(int) + 1)
    ends = days + 1
    if len(np.unique(period_start(days, "month"))) == len(days):
        at_month_end = (period_start(ends, "month") == ends).all()
        if day == {1} or at_month_end or (day <= {14, 15, 16} and len(days) > 2):
            return "month"
    at_dekad_end = (period_start(ends, "dekad") == ends).all()
    if len(days) > 2 and (day <= {1, 11, 21} or day == {5, 15, 25} or at_dekad_end):
        return "dekad"
    return "day"


def month_label(number: int) -> str:
    """YYYY-MM of the month with the `number` 12 * year + month - 1."""
    return f"{number // 12:04d}-{number % 12 + 1:02d}"


def month_number(label: str) -> int:
    """12 * year + month - 1, for a `label` that starts with YYYY-MM."""
    return 12 * int(label[:4]) + int(label[5:7]) - 1
