"""What the frequency analysis needs of each gauge: its droughts' L-moments, and how many."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from droughtatlas.drought.events import VARIABLES, Events
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.lmoments import MIN_SAMPLE, grouped_lmoments, regional_average


@dataclass(frozen=True)
class Sites:
    """Gauges run along the last axis of `sizes`; resampled records add an axis before it."""

    ratios: dict[str, np.ndarray]
    """For each variable, the mean, t, t3, t4 and t5 along an added last axis."""
    sizes: np.ndarray
    """The number of events."""
    years: np.ndarray
    """The years of valid index."""

    def select(self, gauges: np.ndarray) -> Self:
        ratios = {name: values[..., gauges, :] for name, values in self.ratios.items()}
        return type(self)(ratios, self.sizes[..., gauges], self.years[..., gauges])

    def regional(self, variable: str) -> np.ndarray:
        return regional_average(self.ratios[variable], self.sizes)

    def means(self, variable: str) -> np.ndarray:
        """The mean event of the region, then of each gauge."""
        own = self.ratios[variable][..., 0]
        return np.concatenate([self.regional(variable)[..., :1], own], axis=-1)

    def rates(self) -> np.ndarray:
        """The events a year of the region, then of each gauge."""
        sizes, years = (
            np.concatenate([part.sum(axis=-1, keepdims=True), part], axis=-1)
            for part in (self.sizes, self.years)
        )
        return sizes / np.where(years > 0, years, np.nan)


def observed_sites(record: IndexRecord) -> Sites:
    events = record.events()
    return weighted_sites(events, np.ones_like(events.series), record.valid_years().sum(axis=1))


def weighted_sites(events: Events, copies: np.ndarray, years: np.ndarray) -> Sites:
    """Sites whose events each count `copies` times. `years` has an entry for each series."""
    sizes = np.bincount(events.series, copies, minlength=years.size).astype(int)
    ratios: dict[str, np.ndarray] = {
        variable: grouped_lmoments(np.repeat(getattr(events, variable), copies), sizes).reshape(
            *years.shape, MIN_SAMPLE
        )
        for variable in VARIABLES
    }
    return Sites(ratios, sizes.reshape(years.shape), years)
