"""The temperature where there is no thermometer, or where it has a gap.

It is the place's normal for the calendar month, plus the neighbours' departure from their own
normals. So thermometers can open and close, on a mountain or in the plain, without a step in the
series. A place without readings takes its normals from its neighbours too, moved to its height.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.spatial.distance import cdist

from droughtatlas.heat.evaporation import calendar_means

STANDARD_LAPSE = 6.5
"""The cooling in °C per km of height."""
_TRUST_IN_STANDARD_KM2 = 0.5
"""The standard counts as much as one thermometer that stands 700 m above its neighbours."""
_STEEPEST_LAPSE = 10.0
_KM_PER_KM_OF_HEIGHT = 100
"""A thermometer 1 km higher tells as little as one 100 km away."""
_PLACES_AT_ONCE = 500


@dataclass(frozen=True)
class Thermometers:
    """One kind of temperature. Sites have the columns x, y and height, all in km."""

    sites: np.ndarray
    celsius: np.ndarray
    """A row per site and a column per month of whole calendar years."""
    normals: np.ndarray
    lapse: np.ndarray
    """For each calendar month."""
    reach_km: float

    @classmethod
    def fit(
        cls, sites: np.ndarray, celsius: np.ndarray, reach_km: float, lapse: float | None = None
    ) -> Self:
        """Find the normals and, unless it is given, the `lapse` rate."""
        found = cls(sites, celsius, calendar_means(celsius), np.zeros(12), reach_km)
        found = replace(found, normals=found._common_normals())
        return replace(found, lapse=found._fitted_lapse() if lapse is None else np.full(12, lapse))

    def at(self, places: np.ndarray, own: np.ndarray) -> np.ndarray:
        """The series at `places`. `own` is the row of each one's thermometer, or -1."""
        departures = self.celsius - self._every_year(self.normals)
        at_sea_level = self.normals + self.lapse * self.sites[:, 2:]
        around = self._around(places, np.c_[at_sea_level, departures])
        has_own = own[:, None] >= 0
        normals = around[:, :12] - self.lapse * places[:, 2:]
        normals = np.where(has_own & np.isfinite(self.normals[own]), self.normals[own], normals)
        borrowed = self._every_year(normals) + around[:, 12:]
        return np.where(has_own & np.isfinite(self.celsius[own]), self.celsius[own], borrowed)

    def _common_normals(self) -> np.ndarray:
        """A short record of warm years has warm means. Longer records tell by how much."""
        lengths = np.isfinite(self.celsius).sum(axis=1)
        normals = self.normals.copy()
        departures = self.celsius - self._every_year(normals)
        for length in np.unique(lengths)[-2::-1]:
            rows, longer = lengths == length, lengths > length
            weights = self._weights(self.sites[rows]) * longer
            adjusted = calendar_means(self.celsius[rows] - _weighted(weights, departures))
            normals[rows] = np.where(np.isnan(adjusted), normals[rows], adjusted)
            departures[rows] = self.celsius[rows] - self._every_year(normals[rows])
        return normals

    def _fitted_lapse(self) -> np.ndarray:
        """From each site's difference to its neighbours, so that latitude is not taken for it."""
        heights = np.where(np.isnan(self.normals), np.nan, self.sites[:, 2:])
        own = np.c_[heights, self.normals]
        # Neighbours at other heights tell the most, so only the distance on the map counts.
        on_map = replace(self, sites=self.sites * [1, 1, 0])
        higher, warmer = np.hsplit(own - on_map._around(on_map.sites, own, leave_out=True), 2)
        cooling = _TRUST_IN_STANDARD_KM2 * STANDARD_LAPSE - np.nansum(higher * warmer, axis=0)
        lapse = cooling / (_TRUST_IN_STANDARD_KM2 + np.nansum(higher**2, axis=0))
        return np.clip(lapse, 0, _STEEPEST_LAPSE)

    def _around(
        self, places: np.ndarray, values: np.ndarray, leave_out: bool = False
    ) -> np.ndarray:
        parts = [np.empty((0, values.shape[1]))]
        for first in range(0, len(places), _PLACES_AT_ONCE):
            weights = self._weights(places[first : first + _PLACES_AT_ONCE])
            if leave_out:
                np.fill_diagonal(weights[:, first:], 0)
            parts.append(_weighted(weights, values))
        return np.vstack(parts)

    def _weights(self, places: np.ndarray) -> np.ndarray:
        """Inverse squared distance, which fades to nothing at the reach."""
        km = cdist(places[:, :2], self.sites[:, :2])
        apart = np.hypot(km, _KM_PER_KM_OF_HEIGHT * (places[:, 2:] - self.sites[:, 2]))
        return (np.maximum(1 - km / self.reach_km, 0) / np.maximum(apart, 1)) ** 2

    def _every_year(self, normals: np.ndarray) -> np.ndarray:
        return np.tile(normals, self.celsius.shape[1] // 12)


def _weighted(weights: np.ndarray, values: np.ndarray) -> np.ndarray:
    """For each column, the mean of the rows that have a value."""
    near = weights.any(axis=0)
    weights, values = weights[:, near], values[near]
    total = weights @ np.isfinite(values)
    return weights @ np.nan_to_num(values) / np.where(total > 0, total, np.nan)
