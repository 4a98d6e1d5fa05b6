"""The SPI of a gauge network, with what is needed to find its droughts and resample them."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from droughtatlas.drought.events import Events, find_events
from droughtatlas.language import phrase
from droughtatlas.timesteps.dates import month_label, month_number

_UNITS = {
    1: (phrase("SPI-months"), phrase("months")),
    3: (phrase("SPI-quarters"), phrase("quarters")),
    12: (phrase("SPI-years"), phrase("years")),
}
"""Of magnitude and duration, by the months in a step."""


@dataclass(frozen=True)
class IndexRecord:
    """A row per gauge and a column per step, over whole calendar years."""

    ids: np.ndarray
    first_year: int
    index: np.ndarray
    calibrated: np.ndarray
    """For each year, whether the gamma was fitted to it."""
    mckee: bool = False
    paper: bool = False
    """Steps are blocks of months, one gamma serves all seasons, and F = 1 - 1/T."""

    @property
    def years(self) -> int:
        return len(self.calibrated)

    @property
    def steps_per_year(self) -> int:
        return self.index.shape[1] // self.years

    @property
    def months_per_step(self) -> int:
        return 12 // self.steps_per_year

    @property
    def seasons(self) -> int:
        return 1 if self.paper else self.steps_per_year

    @property
    def units(self) -> dict[str, str]:
        months = self.months_per_step
        blocks = phrase("SPI-{months}-month blocks"), phrase("{months}-month blocks")
        magnitude, duration = _UNITS.get(months, [unit.format(months=months) for unit in blocks])
        return {"magnitude": magnitude, "duration": duration, "intensity": "SPI"}

    def valid_years(self) -> np.ndarray:
        """For each gauge (row) and year, the share of the year that has an index."""
        return (~np.isnan(self.index)).reshape(len(self.ids), self.years, -1).mean(axis=2)

    def events(self) -> Events:
        return find_events(self.index, mckee=self.mckee)

    def year_of(self, events: Events) -> np.ndarray:
        """The year, counted from 0, in which each event has its midpoint."""
        return (events.start + events.duration // 2) // self.steps_per_year

    def month_label(self, step: np.ndarray, *, last: bool = True) -> np.ndarray:
        """YYYY-MM of the last, or the first, month of each step."""
        months = self.first_year * 12 + np.arange(self.index.shape[1]) * self.months_per_step
        months += (self.months_per_step - 1) * last
        return np.array([month_label(month) for month in months.tolist()], dtype=object)[step]

    def step_at(self, month: str) -> int:
        """The last step that is over at the end of `month`. It may lie outside the record."""
        return (month_number(month) - 12 * self.first_year + 1) // self.months_per_step - 1

    def until(self, month: str) -> Self:
        """With no index after `month`."""
        is_over = np.arange(self.index.shape[1]) <= self.step_at(month)
        return replace(self, index=np.where(is_over, self.index, np.nan))

    def select(self, gauges: np.ndarray) -> Self:
        return replace(self, ids=self.ids[gauges], index=self.index[gauges])

    def steps_with_index(self) -> slice:
        """The whole years from the first to the last in which some gauge has an index."""
        first, last = np.flatnonzero(self.valid_years().any(axis=0))[[0, -1]].tolist()
        return slice(first * self.steps_per_year, (last + 1) * self.steps_per_year)

    def trimmed(self) -> Self:
        """Without the years at either end in which no gauge has an index."""
        steps = self.steps_with_index()
        first, stop = steps.start // self.steps_per_year, steps.stop // self.steps_per_year
        return replace(
            self,
            first_year=self.first_year + first,
            index=self.index[:, steps],
            calibrated=self.calibrated[first:stop],
        )
