"""Inflow as volumes by water year and period.

Every year has the periods of a 365-day calendar. The water of 29 February counts in the last
period of February, so none is lost, and a yield is the same volume in every year.
"""

import calendar
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.timesteps.year import DAYS, Step, first_periods
from droughtatlas.units import RATE_IN_M3S, SECONDS_PER_DAY, VOLUME_IN_M3, FlowUnit

SHORT_GAP_DAYS = 31
"""Sizing holds the storage across a gap of up to this length. For longer ones, see `one_pass`."""


@dataclass(frozen=True)
class Inflow:
    """`volumes` has a row per water year. A year with a gap keeps its place, as a row of NaN."""

    volumes: np.ndarray
    step: Step
    unit: str
    first_year: int = 1
    """A water year is named by the calendar year in which it starts."""
    year_start: int = 1
    whole: "Inflow | None" = None
    """Every reading of a record, in its own step. It has the partial years too, and is NaN only
    in the periods that are missing."""
    local: np.ndarray | None = None
    """For a system: the inflow by node, year and period. `volumes` is its sum."""

    @classmethod
    def of_nodes(cls, parts: Sequence["Inflow"]) -> "Inflow":
        """The inflow of a system from that of its nodes, which have the same gaps."""
        local = np.array([part.volumes for part in parts])
        wholes = [part.whole for part in parts if part.whole]
        whole = cls.of_nodes(wholes) if wholes else None
        return replace(parts[0], volumes=local.sum(axis=0), whole=whole, local=local)

    @property
    def by_node(self) -> np.ndarray:
        """The volumes by node, year and period. A single reservoir is one node."""
        return self.volumes[None] if self.local is None else self.local

    @cached_property
    def annual(self) -> np.ndarray:
        """The total of each water year."""
        return self.volumes.sum(axis=1)

    @cached_property
    def complete(self) -> np.ndarray:
        """Whether each water year has all its periods."""
        return ~np.isnan(self.annual)

    @cached_property
    def mean(self) -> float:
        """The mean annual inflow of the complete years."""
        return float(self.annual[self.complete].mean())

    @property
    def node_means(self) -> np.ndarray:
        """`mean` by node."""
        return self.by_node[:, self.complete].sum(axis=2).mean(axis=1)

    @property
    def years(self) -> np.ndarray:
        """The name of each water year."""
        return self.first_year + np.arange(len(self.volumes))

    @property
    def gaps(self) -> list[int]:
        """The water years that are not complete."""
        return self.years[~self.complete].tolist()

    @property
    def days(self) -> np.ndarray:
        """The length of each period of the water year."""
        return self.from_january(DAYS[self.step])

    @cached_property
    def gap_numbers(self) -> np.ndarray:
        """By year and period: a number above 0 for each gap between readings, and else 0."""
        missing = np.isnan(self.volumes)
        known_before = np.cumsum(~missing).reshape(missing.shape)  # the same throughout one gap
        return known_before * (missing & (known_before < known_before.max()))

    @cached_property
    def short_gaps(self) -> np.ndarray:
        """Whether each period, counted from the start, lies in a short gap between readings."""
        numbers = self.gap_numbers.ravel()
        days = np.bincount(numbers, np.tile(self.days, len(self.volumes)))
        return (numbers > 0) & (days[numbers] <= SHORT_GAP_DAYS)

    @cached_property
    def seasonal_gaps(self) -> list[np.ndarray]:
        """The periods, counted from the start, of each gap that is not short but under a year."""
        numbers = np.where(self.short_gaps, 0, self.gap_numbers.ravel())
        gaps = (np.flatnonzero(numbers == number) for number in np.unique(numbers[numbers > 0]))
        return [gap for gap in gaps if len(gap) < self.volumes.shape[1]]

    def bridged(self) -> np.ndarray:
        """The volumes by node and period from the start, with a dry year's flows in the gaps.

        A gap takes the flows of the same dates in another year: the wettest of the driest quarter.
        So water enters a reservoir in a gap only as far as three years in four would bring it.
        Before the first reading and after the last, the volumes stay NaN.
        """
        volumes, numbers = self.by_node.copy(), self.gap_numbers
        for year in np.flatnonzero(numbers.any(axis=1)):
            for gap in set(numbers[year]) - {0}:
                periods = numbers[year] == gap
                totals = self.volumes[:, periods].sum(axis=1)
                dry_year = np.argsort(totals, kind="stable")[(np.isfinite(totals).sum() - 1) // 4]
                volumes[:, year, periods] = self.by_node[:, dry_year, periods]
        return volumes.reshape(len(volumes), -1)

    def with_partial_years(self) -> "Inflow":
        """Every period that the record has, in this step."""
        return self.whole.in_step(self.step) if self.whole else self

    def in_step(self, step: Step) -> "Inflow":
        """The totals of ten-day periods or months. One is missing where any part of it is."""
        firsts = np.roll(first_periods(self.step, step), -_opening(step, self.year_start))
        opens = (firsts - firsts[0]) % self.volumes.shape[1]
        volumes = np.add.reduceat(self.volumes, opens, axis=1)
        local = None if self.local is None else np.add.reduceat(self.local, opens, axis=2)
        return replace(self, volumes=volumes, step=step, local=local)

    def by_year(self) -> "Inflow":
        """The annual totals."""
        return replace(self, volumes=self.annual[:, None], step="year", whole=None, local=None)

    def from_january(self, values: np.ndarray) -> np.ndarray:
        """Values for the periods of a calendar year, in the order of the water year."""
        return np.roll(values, -_opening(self.step, self.year_start))

    def period_starts(self) -> list[str]:
        """The first day of each period of the water year, as MM-DD."""
        if self.step == "year":
            return [f"{self.year_start:02}-01"]
        before = np.cumsum(DAYS[self.step]) - DAYS[self.step]
        days = np.datetime64("2001-01-01") + self.from_january(before)
        return [day[len("YYYY-") :] for day in np.datetime_as_string(days).tolist()]

    def dates(self) -> list[str]:
        """The first day of every period of the record, and then the day after its end."""
        starts = [(int(day[:2]) < self.year_start, day) for day in self.period_starts()]
        years = range(self.first_year, self.first_year + len(self.volumes) + 1)
        dates = [f"{year + later:04}-{day}" for year in years for later, day in starts]
        return dates[: self.volumes.size + 1]

    def span(self) -> tuple[str, str]:
        """The first day of the first reading, and the day after the last."""
        (first, last), dates = np.flatnonzero(~np.isnan(self.volumes))[[0, -1]], self.dates()
        return dates[first], dates[last + 1]

    def spread(self, amounts: list[float] | np.ndarray) -> np.ndarray:
        """Amounts for a year, or its months or dekads from January, shared out to the periods."""
        days = period_lengths(len(amounts))
        daily = np.repeat(np.divide(amounts, days), days)
        return self.from_january(np.add.reduceat(daily, first_periods("day", self.step)))


def period_lengths(count: int) -> np.ndarray:
    """The days in each period from January, where the year has `count` periods."""
    return next(days for days in DAYS.values() if len(days) == count)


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
    if opening := _opening(step, year_start):
        periods = volumes.shape[1]
        padded = np.pad(volumes.ravel(), (periods - opening, opening), constant_values=np.nan)
        volumes, first_year = padded.reshape(-1, periods), first_year - 1
    whole = Inflow(volumes, step, to_unit, first_year, year_start)
    if not whole.complete.any():
        raise InputError(
            f"The inflow has no complete water year from {calendar.month_name[year_start]}.",
            "Give a longer record, check 'year_start', or bridge gaps with 'fill_days'.",
        )
    first, last = np.flatnonzero(whole.complete)[[0, -1]].tolist()
    seen = np.flatnonzero(~np.isnan(volumes).all(axis=1)).tolist()
    partial = [first_year + year for year in seen if not first <= year <= last]
    summed = whole.by_year() if to_step == "year" else whole.in_step(to_step)
    kept = np.where(whole.complete[:, None], summed.volumes, np.nan)[first : last + 1]
    # Whoever asks for annual totals wants the over-year storage, without the seasons.
    readings = None if to_step == "year" else whole
    return Inflow(kept, to_step, to_unit, first_year + first, year_start, readings), partial


def _opening(step: Step, year_start: int) -> int:
    """The period of the calendar year that opens the water year."""
    return 0 if step == "year" else int(first_periods(step, "month")[year_start - 1])
