"""Ordinary kriging in distance and height, from the nearest gauges (Cressie 1993).

A site is a row of x, y and height, all in km. Where heights are not known, they are all zero.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import linalg, optimize

FEWEST_TO_FIT = 10
"""With fewer gauges than this, no covariance is fitted, and height has no part."""
NEIGHBOURS = 32
_BLOCK_GAUGES, _MOST_BLOCKS = 64, 12
_PRIOR_SPREAD = 1.5
"""Of the logarithm of each parameter. It only holds those that the gauges say little about."""
_LEAST_NUGGET = 1e-6
_PLACES_AT_ONCE = 250


class Covariance(NamedTuple):
    """The sum of four parts. Each has a variance, and a range over which it fades."""

    local: float
    """Rough change with distance and with height."""
    local_km: float
    local_height_km: float
    broad: float
    """Smooth change over long distances."""
    broad_km: float
    slope: float
    """A rise with height, which itself differs from one mountainside to the next."""
    slope_km: float
    slope_height_km: float
    """The rise levels off at about this height, as the air runs out of water."""
    nugget: float
    """What a spot shares with no other, however near."""

    def between(self, these: np.ndarray, those: np.ndarray) -> np.ndarray:
        """Without the nugget: a row for each of `these` sites, and a column for each of `those`."""
        x, y, height = np.moveaxis(these, -1, 0)[..., None]
        other_x, other_y, other_height = np.moveaxis(those, -1, 0)[..., None, :]
        squared_km = (x - other_x) ** 2 + (y - other_y) ** 2
        apart = (
            squared_km / self.local_km**2 + ((height - other_height) / self.local_height_km) ** 2
        )
        rise = self._rise(height) * self._rise(other_height)
        return (
            self.local * np.exp(-np.sqrt(apart))
            + self.broad * np.exp(-squared_km / self.broad_km**2)
            + self.slope * rise * np.exp(-np.sqrt(squared_km) / self.slope_km)
        )

    def among(self, sites: np.ndarray, noise: np.ndarray) -> np.ndarray:
        """Of gauges whose values have errors of the variance `noise`."""
        own = self.nugget + _LEAST_NUGGET * self.local + noise
        return self.between(sites, sites) + own[..., None] * np.eye(sites.shape[-2])

    def variance(self, sites: np.ndarray) -> np.ndarray:
        return self.local + self.broad + self.slope * self._rise(sites[:, 2]) ** 2 + self.nugget

    def _rise(self, height: np.ndarray) -> np.ndarray:
        return np.tanh(height / self.slope_height_km)

    @classmethod
    def fit(cls, sites: np.ndarray, values: np.ndarray, noise: np.ndarray) -> Self:
        """By restricted maximum likelihood, in blocks of near gauges if there are many."""
        blocks = _blocks(sites, np.arange(len(sites)))
        blocks = blocks[:: -(-len(blocks) // _MOST_BLOCKS)]
        variance = max(np.mean([values[rows].var() for rows in blocks]), noise.mean(), 1e-6)
        km = max(np.median([np.hypot(*sites[rows, :2].std(axis=0)) for rows in blocks]), 1)
        plain = cls(variance, km, 2, variance / 2, 3 * km, variance / 2, 2 * km, 1, variance / 50)
        if len(sites) < FEWEST_TO_FIT:
            return plain

        def cost(change: np.ndarray) -> float:
            trial = cls(*(plain * np.exp(change)))
            misfits = (_misfit(trial.among(sites[b], noise[b]), values[b]) for b in blocks)
            return sum(misfits) + change @ change / (2 * _PRIOR_SPREAD**2)

        start, bounds = np.zeros(len(plain)), [(-7, 7)] * len(plain)
        change = optimize.minimize(
            cost, start, bounds=bounds, options={"eps": 1e-6, "ftol": 1e-5}
        ).x
        # Rounded, so that the last digits of the search do not reach the results.
        return cls(*(plain * np.exp(change.round(1))))


@dataclass(frozen=True)
class Kriging:
    """Gauges and their covariance."""

    sites: np.ndarray
    noise: np.ndarray
    """The variance of the error in each gauge's value."""
    covariance: Covariance

    def weights(self, places: np.ndarray, nearest: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights of each place's `nearest` gauges (rows), and the variance of its error.

        Rain does not rise with height for ever. A place above the top gauge takes the weights of
        that gauge's height, and has the greater error that this leaves.
        """
        top = self.sites[:, 2].max()
        weights, variance = np.empty(nearest.shape), self.covariance.variance(places)
        for first in range(0, len(places), _PLACES_AT_ONCE):
            part = slice(first, first + _PLACES_AT_ONCE)
            sites = self.sites[nearest[part]]
            lowered = np.minimum(places[part], [np.inf, np.inf, top])
            shared, aim = self.covariance.between(
                np.stack([places[part], lowered], axis=1), sites
            ).swapaxes(0, 1)
            among = self.covariance.among(sites, self.noise[nearest[part]])
            solved = np.linalg.solve(among, np.stack([aim, np.ones_like(aim)], axis=-1))
            simple, of_mean = solved[..., 0], solved[..., 1]
            # What the simple weights leave over goes to the mean of these gauges.
            rest = (1 - simple.sum(axis=1)) / of_mean.sum(axis=1)
            weights[part] = simple + rest[:, None] * of_mean
            variance[part] += rest + np.vecdot(weights[part], aim - 2 * shared)
        return weights, np.maximum(variance, 0)

    def error_of_sum(self, places: np.ndarray, parts: np.ndarray, weights: np.ndarray) -> float:
        """The variance of a sum of `parts` of the places less a sum of `weights` of the gauges."""
        used = np.flatnonzero(weights)
        sites, signed = np.vstack([places, self.sites[used]]), np.r_[parts, -weights[used]]
        among = self.covariance.among(sites, np.r_[np.zeros(len(places)), self.noise[used]])
        return max(float(signed @ among @ signed), 0)


def _blocks(sites: np.ndarray, rows: np.ndarray) -> list[np.ndarray]:
    """Halve the gauges across their longer side until the parts are small."""
    if len(rows) <= _BLOCK_GAUGES:
        return [rows]
    xy = sites[rows, :2]
    in_order = rows[np.argsort(xy[:, xy.std(axis=0).argmax()], kind="stable")]
    return [block for half in np.array_split(in_order, 2) for block in _blocks(sites, half)]


def _misfit(covariance: np.ndarray, values: np.ndarray) -> float:
    """The negative log likelihood of `values` about a mean that is not known."""
    factor = np.linalg.cholesky(covariance)
    columns = np.column_stack([values - values.mean(), np.ones_like(values)])
    white, ones = linalg.solve_triangular(factor, columns, lower=True, check_finite=False).T
    squares = white @ white - (white @ ones) ** 2 / (ones @ ones)
    return np.log(np.diagonal(factor)).sum() + (np.log(ones @ ones) + squares) / 2
