"""The daily model: a lag-two chain of normalized log flow, scaled to given monthly flows."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg.lapack import dtbtrs

from droughtatlas.errors import InputError
from droughtatlas.streamflow.moments import (
    correlation,
    log_increment,
    previous,
    ratio,
    sample_moments,
)
from droughtatlas.streamflow.pearson import DeviateMap
from droughtatlas.timesteps.year import DAYS, first_periods, month_of

_MONTH, _FIRST_DAYS = month_of("day"), first_periods("day", "month")
_DAYS_OF = np.split(np.arange(365), _FIRST_DAYS[1:])
_MIDDLES = _FIRST_DAYS + (DAYS["month"] - 1) / 2
_LEAST_YEARS = 5
_ROUNDS = 12


@dataclass(frozen=True)
class ObservedMonths:
    """One month of the year, in the years that have nearly all its days at every site."""

    wetness: np.ndarray
    """The logarithm of the month's shifted mean flow, of shape (year, site)."""
    residuals: np.ndarray
    """Of shape (year, day, site)."""

    @classmethod
    def of(cls, shifted: np.ndarray, residuals: np.ndarray) -> Self:
        """From shifted flows and residuals of shape (year, day, site)."""
        usable = np.isnan(residuals).mean(axis=1).max(axis=1) <= 0.2
        if usable.sum() < _LEAST_YEARS:
            raise InputError(
                f"The daily model needs each month of the year {_LEAST_YEARS} times with nearly "
                "all its days at every site.",
                "Use 'step: month', or 'model: thomas_fiering', which takes each site on its own.",
            )
        return cls(np.log(np.nanmean(shifted[usable], axis=1)), np.nan_to_num(residuals[usable]))

    def resample(self, wetness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """For each row of `wetness`, the residuals of one of the months most like it.

        They keep what normal ones lose: sudden rises, slow recessions, and calm in dry months.
        """
        distance = ((wetness[:, None] - self.wetness) ** 2).sum(axis=-1)
        rank = rng.integers(round(len(self.wetness) ** 0.5), size=len(wetness))
        return self.residuals[distance.argsort(axis=1, kind="stable")[np.arange(len(rank)), rank]]

    def draw_normal(self, wetness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Normal residuals with the covariance of the observed ones."""
        _, days, sites = self.residuals.shape
        covariance = np.atleast_2d(np.cov(self.residuals.reshape(-1, sites).T))
        spread = np.linalg.cholesky(covariance + 1e-12 * np.eye(sites))
        return rng.standard_normal((len(wetness), days, sites)) @ spread.T


@dataclass(frozen=True)
class Daily:
    """K = b1 K_yesterday + b2 K_the_day_before + residual, at each site of a group."""

    increment: np.ndarray
    log_sd: np.ndarray
    """Of shape (site, day of the year)."""
    pearson: DeviateMap
    slopes: np.ndarray
    months: list[ObservedMonths]
    paper: bool
    """Draw normal residuals, and scale each month by one factor, which leaves jumps."""

    @classmethod
    def fit(cls, record: np.ndarray, *, paper: bool = False) -> Self:
        """From daily flows of shape (site, year, 365), with NaN in the gaps."""
        increment = log_increment(record)
        logs = np.log1p(record / increment)
        months = [sample_moments(_as_one(logs[..., days])) for days in _DAYS_OF]
        mean = _by_day(np.hstack([month.mean for month in months]))
        sd = _by_day(np.hstack([month.sd for month in months]))
        standard = _as_one(ratio(logs - mean[:, None], sd[:, None]))
        pearson = DeviateMap.pearson(sample_moments(standard).skew[:, 0])
        k = pearson.to_normal(standard[..., 0].T).T[..., None]
        r1, r2 = (correlation(k, previous(k, lag)) for lag in (1, 2))
        b2 = np.clip((r2 - r1**2) / (1 - r1**2), -0.99, 0.99)
        b1 = r1 * (1 - b2)
        residuals = (k - b1[..., None] * previous(k) - b2[..., None] * previous(k, 2))[..., 0].T
        residuals = residuals.reshape(-1, 365, len(record))
        shifted = np.exp(logs).transpose(1, 2, 0)
        # A season that is always dry has no deviates, and needs none.
        residuals[(sd.T == 0) & ~np.isnan(shifted)] = 0.0
        observed = [ObservedMonths.of(shifted[:, days], residuals[:, days]) for days in _DAYS_OF]
        return cls(increment, sd, pearson, np.hstack([b1, b2]), observed, paper)

    def spread(self, means: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Daily flows (site, year, 365) whose monthly means are `means` (site, year, 12)."""
        shifted = means / self.increment + 1
        deviates = self.pearson.from_normal(self._chain(np.log(shifted), rng))
        logs = deviates.T.reshape(len(means), -1, 365) * self.log_sd[:, None]
        # The floor gives a month of next to no flow something to scale.
        flows = np.exp(logs) if self.paper else np.maximum(_bend(logs, shifted) - 1, 1e-9)
        return flows * (means / _monthly_means(flows))[..., _MONTH]

    def _chain(self, wetness: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """K of shape (day, site). It starts from 0, as each month's level is set afterwards."""
        draw = ObservedMonths.draw_normal if self.paper else ObservedMonths.resample
        draws = [
            draw(month, level, rng) for month, level in zip(self.months, wetness.T, strict=True)
        ]
        k = np.hstack(draws).reshape(-1, len(wetness))
        for site, (b1, b2) in enumerate(self.slopes):
            # The recursion is a banded triangular system.
            k[:, site] = dtbtrs(np.tile([1.0, -b1, -b2], (len(k), 1)).T, k[:, site], uplo="L")[0]
        return k


def _bend(logs: np.ndarray, means: np.ndarray) -> np.ndarray:
    """exp(logs + a line through the middles of the months), with nearly the monthly `means`."""
    knots = (365 * np.arange(logs.shape[1])[:, None] + _MIDDLES).ravel()
    days = np.arange(logs[0].size)
    flows = np.exp(logs)
    for _ in range(_ROUNDS):
        misses = np.log(means / _monthly_means(flows))
        for site, miss in zip(flows, misses, strict=True):
            site *= np.exp(np.interp(days, knots, miss.ravel())).reshape(site.shape)
    return flows


def _monthly_means(flows: np.ndarray) -> np.ndarray:
    return np.add.reduceat(flows, _FIRST_DAYS, axis=-1) / DAYS["month"]


def _as_one(values: np.ndarray) -> np.ndarray:
    """Each site's values as one period, so that moments are taken over all of them."""
    return values.reshape(len(values), -1, 1)


def _by_day(monthly: np.ndarray) -> np.ndarray:
    return np.stack([np.interp(np.arange(365), _MIDDLES, site, period=365) for site in monthly])
