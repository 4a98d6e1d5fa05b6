"""What the frequency analysis needs of each gauge: its droughts' L-moments, and how many."""

from dataclasses import dataclass, replace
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
    equal_weights: bool = False
    """Gauges count alike in regional means, as under `method: paper`, not by events."""

    @property
    def counts(self) -> np.ndarray:
        """`sizes` as whole numbers. They have fractions where gaps or weights are allowed for."""
        return np.maximum(np.rint(self.sizes), MIN_SAMPLE).astype(int)

    def select(self, gauges: np.ndarray) -> Self:
        ratios = {name: values[..., gauges, :] for name, values in self.ratios.items()}
        return replace(
            self, ratios=ratios, sizes=self.sizes[..., gauges], years=self.years[..., gauges]
        )

    def regional(self, variable: str) -> np.ndarray:
        weights = np.ones_like(self.sizes) if self.equal_weights else self.sizes
        return regional_average(self.ratios[variable], weights)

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
    """The droughts of `record` as they were read, with no allowance for gaps."""
    events = record.events()
    sites = weighted_sites(events, np.ones_like(events.series), record.valid_years().sum(axis=1))
    return replace(sites, equal_weights=record.paper)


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
