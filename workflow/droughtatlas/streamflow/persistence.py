"""A chain of years at many sites, with the uncertainty that a short record leaves.

A year's value is a lag-one chain, for what carries over from earlier years, plus that year's own
weather. Its correlation with the value k years before is lag1 x decay^(k - 1).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.streamflow.moments import correlation, ratio, sample_moments, variance_of_mean
from droughtatlas.streamflow.pearson import DEVIATES, DeviateMap

_MOST_PERSISTENCE = 0.9
"""Beyond this correlation or decay, a record says next to nothing about the mean and spread."""
_LEAST_FREEDOM = 5
"""With fewer degrees of freedom, the drawn variances would themselves have no variance."""


@dataclass(frozen=True)
class Parameters:
    """Of the chains of some realizations, each of shape (realization, site) or (site,)."""

    mean: np.ndarray
    sd: np.ndarray
    lag1: np.ndarray
    decay: np.ndarray
    """Where it equals `lag1`, the chain is a plain lag-one chain."""


@dataclass(frozen=True)
class AnnualChain:
    """Normal annual values with mean 0. Each array has a value for each site."""

    sd: np.ndarray
    lag1: np.ndarray
    """The correlation with the year before, corrected for its bias."""
    record_years: np.ndarray
    variance_error: DeviateMap
    """From normal deviates to the ratio of a record's variance to the true one."""
    like_values: np.ndarray
    """Turns independent normal deviates into ones that are correlated as the sites are."""
    like_squares: np.ndarray
    """The same for the squares of those correlations, by which sample variances err together."""

    @classmethod
    def fit(cls, values: np.ndarray, known: np.ndarray) -> Self:
        """From a record.

        Parameters
        ----------
        values
            Of shape (version, year, site). The versions differ in how the gaps were filled, and
            each statistic is the mean over them.
        known
            Of shape (year, site): whether enough of that year was observed for it to count.
        """
        counted, years = np.where(known, values, np.nan), known.sum(axis=0)
        sd = np.sqrt((sample_moments(counted).sd ** 2).mean(axis=0))
        lag1 = np.nan_to_num(correlation(counted[:, 1:], counted[:, :-1])).mean(axis=0)
        # On average, a sample's correlation is too low by (1 + 3 r) / n.
        lag1 = np.clip((years * lag1 + 1) / (years - 3), -_MOST_PERSISTENCE, _MOST_PERSISTENCE)
        between = _correlations(values[:, known.any(axis=1)].reshape(-1, len(years)))
        # That ratio is a chi-square over its degrees of freedom, which persistence makes fewer.
        freedom = np.maximum((years - 1) * (1 - lag1**2) / (1 + lag1**2), _LEAST_FREEDOM)[:, None]
        variance_error = DeviateMap(special.chdtri(freedom, special.ndtr(-DEVIATES)) / freedom)
        return cls(sd, lag1, years, variance_error, _root(between), _root(between**2))

    @property
    def estimates(self) -> Parameters:
        """The parameters as they were fitted, without their uncertainty."""
        return Parameters(np.zeros_like(self.sd), self.sd, self.lag1, self.lag1)

    def draw_parameters(self, rng: np.random.Generator, count: int = 1) -> Parameters:
        """`count` sets of parameters, any of which could have given the record."""
        years = self.record_years
        for_lag1, for_sd, for_mean = rng.standard_normal((3, count, len(years)))
        error = 1 / np.sqrt((years - 3) * (1 - self.lag1**2))  # of Fisher's z
        lag1 = np.tanh(np.arctanh(self.lag1) + error * (for_lag1 @ self.like_squares))
        lag1 = np.clip(lag1, -_MOST_PERSISTENCE, _MOST_PERSISTENCE)
        # No record is long enough to tell how fast its persistence fades.
        slowness = rng.random((count, 1))
        decay = np.where(lag1 > 0, lag1 + slowness * (_MOST_PERSISTENCE - lag1), lag1)
        carried = _carried(lag1, decay)
        of_mean = carried * variance_of_mean(decay, years) + (1 - carried) / years
        # Persistent years stay close together, so the record's variance is too small (Chow).
        variance = self.sd**2 * (years - 1) / years / (1 - of_mean)
        sd = np.sqrt(variance / self.variance_error.from_normal(for_sd @ self.like_squares))
        return Parameters(sd * np.sqrt(of_mean) * (for_mean @ self.like_values), sd, lag1, decay)

    def run(self, parameters: Parameters, noise: np.ndarray) -> np.ndarray:
        """Values (year, realization, site), from two independent normal `noise`s of that shape."""
        slow, weather = noise @ self.like_values
        decay, fresh = parameters.decay, np.sqrt(1 - parameters.decay**2)
        for year in range(1, len(slow)):
            slow[year] = decay * slow[year - 1] + fresh * slow[year]
        carried = _carried(parameters.lag1, decay)
        standard = np.sqrt(carried) * slow + np.sqrt(1 - carried) * weather
        return parameters.mean + parameters.sd * standard


def _carried(lag1: np.ndarray, decay: np.ndarray) -> np.ndarray:
    """The share of the variance that lies in the lag-one chain."""
    return np.nan_to_num(ratio(lag1, decay), nan=1.0)


def _correlations(rows: np.ndarray) -> np.ndarray:
    """Between the columns. One that never varies is taken to move on its own."""
    rows = rows - rows.mean(axis=0)
    rows = np.nan_to_num(ratio(rows, np.linalg.norm(rows, axis=0)))
    found = rows.T @ rows
    np.fill_diagonal(found, 1.0)
    return found


def _root(correlations: np.ndarray) -> np.ndarray:
    """The symmetric square root, which also exists with more sites than years."""
    values, vectors = np.linalg.eigh(correlations)
    return vectors * np.sqrt(np.where(values > 1e-10, values, 0)) @ vectors.T
