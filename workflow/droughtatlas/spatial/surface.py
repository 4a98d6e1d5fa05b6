"""The mean rain as a surface through the gauges, with an interval at each place.

What is kriged is the cube root of the annual mean, which serves deserts and rainforests alike.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special
from scipy.spatial import KDTree

from droughtatlas.spatial.kriging import NEIGHBOURS, Covariance, Kriging
from droughtatlas.spatial.normals import Normals
from droughtatlas.spatial.ungauged import inverse_distance, nearest_gauges, nearest_others

FEWEST_FOR_INTERVAL = 3
WIDEST_SHARE = 2 / 3
"""An interval that is wider than this share of the mean, a third each way, is too wide."""
_NEVER_WIDE_MM = 50
"""In a desert every interval is wide in percent, although the answer is clear."""
_JUDGES = 16
"""The errors at so many of the nearest gauges scale a place's interval."""
_TRUST_IN_FIT = 6
"""Against those, the fitted covariance counts as so many gauges."""
_UNSEEN_SHARE, _UNSEEN_KM = 0.12, 0.5
"""The further margin of a place well above the gauges around it, as a share of the cube root; and
the height over which it comes on. They gave the best intervals in networks thinned to lowlands."""
_LEAST_MM = 1.0
_MOST_GAUGES_IN_SUM = 600


@dataclass(frozen=True)
class Means:
    """A row per place."""

    mm: np.ndarray
    """A column per calendar month."""
    margin: np.ndarray
    """Half the width of the 90% interval of the cube root of the annual mean."""

    @property
    def annual(self) -> np.ndarray:
        return self.mm.sum(axis=1)

    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        """The 90% interval of the annual mean, in mm."""
        root = np.cbrt(self.annual)
        return np.maximum(root - self.margin, 0) ** 3, (root + self.margin) ** 3

    def is_too_wide(self) -> np.ndarray:
        """Whether the annual mean is too unsure to plan on. Without an interval, it is."""
        lower, upper = self.bounds()
        return ~(upper - lower <= np.maximum(WIDEST_SHARE * self.annual, _NEVER_WIDE_MM))

    def total(self, months: int, end_month: int) -> np.ndarray:
        """The mean of `months` in a row that end with the calendar month `end_month`, from 1."""
        return self.mm[:, np.arange(end_month - months, end_month) % 12].sum(axis=1)


@dataclass(frozen=True)
class Surface:
    """The gauges' `mm` in each calendar month, and how to weight them."""

    mm: np.ndarray
    kriging: Kriging

    @classmethod
    def fit(cls, sites: np.ndarray, normals: Normals) -> Self:
        """`sites` has a row of x, y and height in km for each gauge."""
        annual = normals.mm.sum(axis=1)
        noise = normals.variance / (3 * np.cbrt(np.maximum(annual, _LEAST_MM)) ** 2) ** 2
        covariance = Covariance.fit(sites, np.cbrt(annual), noise)
        return cls(normals.mm, Kriging(sites, noise, covariance))

    def at(self, places: np.ndarray) -> Means:
        """At sites like the gauges'."""
        nearest, weights, variance = self._weights(places)
        mm, margin = self._weighted(nearest, weights), np.sqrt(variance) * self._scale(nearest)
        return Means(mm, np.hypot(margin, _unseen(mm.sum(axis=1), self._above_gauges(places))))

    def over(self, places: np.ndarray) -> tuple[np.ndarray, float]:
        """The `Means.mm` of places that fill an area evenly, and the margin of their average."""
        nearest, weights, _ = self._weights(places)
        mm = self._weighted(nearest, weights)
        # An error in a cube root counts for more mm where it is wet.
        parts = np.cbrt(np.maximum(mm.sum(axis=1), _LEAST_MM)) ** 2
        parts /= parts.sum()
        of_gauges = np.bincount(nearest.ravel(), (parts[:, None] * weights).ravel(), len(self.mm))
        of_gauges[np.argsort(-np.abs(of_gauges))[_MOST_GAUGES_IN_SUM:]] = 0
        variance = self.kriging.error_of_sum(places, parts, of_gauges / of_gauges.sum())
        unseen = _unseen(mm.sum(axis=1).mean(), self._above_gauges(places).mean())
        return mm, float(np.hypot(np.sqrt(variance) * (parts @ self._scale(nearest)), unseen))

    @property
    def at_gauges(self) -> Means:
        """What the gauges have read."""
        return Means(self.mm, np.zeros(len(self.mm)))

    @cached_property
    def left_out(self) -> Means:
        """At each gauge from the others. The margin allows for the gauge's own short record."""
        nearest, mm, spread = self._from_others
        return Means(mm, spread * self._scale(nearest))

    def margin_factor(self, months: int, end_month: int) -> float:
        """The margin of a window's mean over that of the annual mean, from left-out gauges.

        In percent, a window is never taken to be surer than the year.
        """
        own, expected = self.at_gauges, self.left_out
        of_window, of_year = (
            np.mean(np.abs(np.cbrt(own.total(*w)) - np.cbrt(expected.total(*w))) / expected.margin)
            for w in ((months, end_month), (12, 12))
        )
        least = np.cbrt(own.total(months, end_month).sum() / max(own.annual.sum(), _LEAST_MM))
        return float(np.fmax(of_window / max(of_year, 1e-9), least))

    def chance_of_departures(self) -> np.ndarray:
        """For each gauge, the chance of a mean so far from what its neighbours imply."""
        errors = (
            self._errors * special.stdtrit(self._degrees, 0.95) / self._scale(self._from_others[0])
        )
        return 2 * special.stdtr(self._degrees, -np.abs(errors))

    def _weights(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        nearest = nearest_gauges(self._tree, places[:, :2], NEIGHBOURS)[1]
        return nearest, *self.kriging.weights(places, nearest)

    def _above_gauges(self, places: np.ndarray) -> np.ndarray:
        """By how many km each place stands higher than the gauges around it."""
        km, nearest = nearest_gauges(self._tree, places[:, :2])
        return places[:, 2] - inverse_distance(self.kriging.sites[nearest, 2:], km)[:, 0]

    def _weighted(self, nearest: np.ndarray, weights: np.ndarray) -> np.ndarray:
        """The annual mean, shared out among the months as their own kriged means are."""
        roots = np.array([np.vecdot(weights, root[nearest]) for root in self._roots])
        mm = np.maximum(roots, 0) ** 3
        annual, months = mm[0], mm[1:]
        return (months * annual / np.maximum(months.sum(axis=0), 1e-12)).T

    @cached_property
    def _roots(self) -> np.ndarray:
        """A row for the year and one for each month, and a column per gauge."""
        return np.cbrt(np.vstack([self.mm.sum(axis=1), self.mm.T]))

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.kriging.sites[:, :2])

    @cached_property
    def _from_others(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For each gauge its nearest others, the means that they give, and the standard error."""
        sites = self.kriging.sites
        nearest = nearest_others(sites[:, :2], NEIGHBOURS)[1]
        if len(sites) == 1:
            return nearest, np.full_like(self.mm, np.nan), np.full(1, np.nan)
        weights, variance = self.kriging.weights(sites, nearest)
        return nearest, self._weighted(nearest, weights), np.sqrt(variance + self.kriging.noise)

    @cached_property
    def _errors(self) -> np.ndarray:
        """At each gauge that is left out, in standard errors."""
        _, mm, spread = self._from_others
        return (np.cbrt(self.mm.sum(axis=1)) - np.cbrt(mm.sum(axis=1))) / spread

    @property
    def _degrees(self) -> int:
        return min(max(len(self.mm) - 1, 1), _JUDGES + _TRUST_IN_FIT)

    def _scale(self, nearest: np.ndarray) -> np.ndarray:
        """From a standard error to a margin. One covariance cannot fit plains and ranges alike."""
        if len(self.mm) < FEWEST_FOR_INTERVAL:
            return np.full(len(nearest), np.nan)
        near = self._errors[nearest[:, :_JUDGES]] ** 2
        variance = (near.sum(axis=1) + _TRUST_IN_FIT) / (near.shape[1] + _TRUST_IN_FIT)
        return np.sqrt(variance) * special.stdtrit(self._degrees, 0.95)


def _unseen(annual: np.ndarray, above_km: np.ndarray) -> np.ndarray:
    """The margin for what height does to the rain where no gauge near has seen it.

    The covariance learns that from gauges far away, or from low ones, and is then too sure.
    """
    return _UNSEEN_SHARE * np.cbrt(annual) * np.tanh(np.maximum(above_km, 0) / _UNSEEN_KM)
