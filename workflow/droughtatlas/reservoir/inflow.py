"""Inflow as volumes by water year and period.

Every year has the periods of a 365-day calendar. The water of 29 February counts in the last
period of February, so none is lost, and a yield is the same volume in every year.
"""

import calendar
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.moved import moved
from droughtatlas.timesteps.year import DAYS, Step, first_periods
from droughtatlas.units import RATE_IN_M3S, SECONDS_PER_DAY, VOLUME_IN_M3, FlowUnit

__getattr__ = moved(__name__, calendar_years="droughtatlas.timesteps.year")


@dataclass(frozen=True)
class Inflow:
    """`volumes` has a row per water year. A year with a gap keeps its place, as a row of NaN."""

    volumes: np.ndarray
    step: Step
    unit: str
    first_year: int = 1
    """A water year is named by the calendar year in which it starts."""
    year_start: int = 1

    @cached_property
    def annual(self) -> np.ndarray:
        return self.volumes.sum(axis=1)

    @cached_property
    def complete(self) -> np.ndarray:
        return ~np.isnan(self.annual)

    @cached_property
    def mean(self) -> float:
        """The mean annual inflow of the complete years."""
        return float(self.annual[self.complete].mean())

    @property
    def years(self) -> np.ndarray:
        return self.first_year + np.arange(len(self.volumes))

    @property
    def gaps(self) -> list[int]:
        return self.years[~self.complete].tolist()

    def by_year(self) -> "Inflow":
        return replace(self, volumes=self.annual[:, None], step="year")

    def period_starts(self) -> list[str]:
        """The first day of each period of the water year, as MM-DD."""
        if self.step == "year":
            return [f"{self.year_start:02}-01"]
        before = np.cumsum(DAYS[self.step]) - DAYS[self.step]
        days = np.datetime64("2001-01-01") + np.roll(before, -_opening(self.step, self.year_start))
        return [str(day)[5:] for day in days]

    def dates(self) -> list[str]:
        """The first day of every period of the record, and then the day after its end."""
        starts = [(int(day[:2]) < self.year_start, day) for day in self.period_starts()]
        years = range(self.first_year, self.first_year + len(self.volumes) + 1)
        dates = [f"{year + later:04}-{day}" for year in years for later, day in starts]
        return dates[: self.volumes.size + 1]

    def spread(self, amounts: list[float] | np.ndarray) -> np.ndarray:
        """Amounts for a year, or its months or dekads from January, shared out to the periods."""
        days = next(days for days in DAYS.values() if len(days) == len(amounts))
        daily = np.repeat(np.divide(amounts, days), days)
        periods = np.add.reduceat(daily, first_periods("day", self.step))
        return np.roll(periods, -_opening(self.step, self.year_start))


def fill_short_gaps(daily: pd.Series, days: int) -> pd.Series:
    """Fill gaps of up to `days` with the lower neighbour, which cannot smear a flood over them."""
    missing = daily.isna()
    length = missing.groupby((~missing).cumsum()).transform("sum")
    return daily.mask(missing & (length <= days), np.minimum(daily.ffill(), daily.bfill()))


def water_years(
    flows: np.ndarray,
    step: Step,
    unit: FlowUnit,
    *,
    first_year: int = 1,
    year_start: int = 1,
    to_step: Step | None = None,
    to_unit: str | None = None,
) -> tuple[Inflow, list[int]]:
    """Flows by calendar year and period as an `Inflow`, and the partial years cut from its ends."""
    to_step = to_step or step
    if len(DAYS[to_step]) > len(DAYS[step]):
        raise InputError(
            f"The inflow has one value a {step}, which cannot be split by {to_step}.",
            "Leave 'step' out.",
        )
    if unit not in VOLUME_IN_M3 and unit not in RATE_IN_M3S:
        raise InputError(
            f"The inflow is in {unit}, which gives no volume without the catchment's area.",
            "Set 'units' to m3/s and 'format.scale' to that area in km2 divided by 86.4.",
        )
    to_unit = to_unit or (unit if unit in VOLUME_IN_M3 else "1e6m3")
    in_m3 = VOLUME_IN_M3.get(unit) or RATE_IN_M3S[unit] * SECONDS_PER_DAY * DAYS[step]
    volumes = flows * (in_m3 / VOLUME_IN_M3[to_unit])
    if to_step != "year":
        volumes = np.add.reduceat(volumes, first_periods(step, to_step), axis=1)
        step = to_step
    if opening := _opening(step, year_start):
        periods = volumes.shape[1]
        padded = np.pad(volumes.ravel(), (periods - opening, opening), constant_values=np.nan)
        volumes, first_year = padded.reshape(-1, periods), first_year - 1
    missing = np.isnan(volumes)
    complete = np.flatnonzero(~missing.any(axis=1))
    if not len(complete):
        raise InputError(
            f"The inflow has no complete water year from {calendar.month_name[year_start]}.",
            "Give a longer record, check 'year_start', or bridge gaps with 'fill_days'.",
        )
    first, last = complete[[0, -1]].tolist()
    seen = np.flatnonzero(~missing.all(axis=1)).tolist()
    partial = [first_year + year for year in seen if not first <= year <= last]
    volumes[missing.any(axis=1)] = np.nan
    inflow = Inflow(volumes[first : last + 1], step, to_unit, first_year + first, year_start)
    return (inflow.by_year() if to_step == "year" else inflow), partial


def _opening(step: Step, year_start: int) -> int:
    """The period of the calendar year that opens the water year."""
    return 0 if step == "year" else int(first_periods(step, "month")[year_start - 1])
