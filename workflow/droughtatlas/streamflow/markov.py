"""Lag-one generators of one site: Thomas-Fiering, and with one period a year, the annual ones."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from droughtatlas.errors import InputError
from droughtatlas.streamflow.moments import Moments
from droughtatlas.streamflow.pearson import draw_pearson, draw_wilson_hilferty
from droughtatlas.timesteps.year import period_name

Streams = Sequence[np.random.Generator]

MOST_CORRELATION = 0.995
"""A sample can give a correlation of 1, which would leave a chain without a random part."""


class FlowGenerator(Protocol):
    """A fitted model of one site, or of several together."""

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (site, realization, year, period), one realization from each stream.

        They are not clipped, and so may be negative.
        """


def warm_up_years(memory: float) -> int:
    """Years after which a chain that keeps `memory` of its state each year has lost its start."""
    return math.ceil(math.log(1e-4) / math.log(min(abs(memory), MOST_CORRELATION))) if memory else 0


def lag_one_chain(
    lag1: np.ndarray,
    draw: Callable[[np.random.Generator, int], np.ndarray],
    years: int,
    streams: Streams,
) -> np.ndarray:
    """x = lag1 x_before + shock, of shape (1, realization, year, period), past its warm-up.

    `draw(stream, years)` gives the shocks of one realization.
    """
    carried = np.cumprod(lag1)
    warm_up = warm_up_years(carried[-1])
    x = np.stack([draw(stream, warm_up + years) for stream in streams])
    # The chain is linear: run all years from zero at once, then add what each year inherits.
    for period in range(1, len(lag1)):
        x[:, :, period] += lag1[period] * x[:, :, period - 1]
    for year in range(1, x.shape[1]):
        x[:, year] += carried * x[:, year - 1, -1:]
    return x[None, :, warm_up:]


def normal_chain(lag1: np.ndarray, years: int, streams: Streams) -> np.ndarray:
    """A standard normal `lag_one_chain`."""
    spread = np.sqrt(1 - lag1**2)
    return lag_one_chain(
        lag1, lambda rng, n: spread * rng.standard_normal((n, len(lag1))), years, streams
    )


def innovation_skew(moments: Moments, *, paper: bool = False) -> np.ndarray:
    """The skew of the random term that gives each period its own skew.

    Wang cubes the correlation of the period before.
    """
    cubed = (np.roll(moments.lag1, 1) if paper else moments.lag1) ** 3
    return (moments.skew - cubed * np.roll(moments.skew, 1)) / (1 - moments.lag1**2) ** 1.5


@dataclass(frozen=True)
class LagOne:
    """The linear model, with a Pearson III random term of the given skew, or else a normal one."""

    moments: Moments
    skew: np.ndarray | None = None
    paper: bool = False
    """Draw by Wilson-Hilferty, and start each January from the mean of December."""

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (1, realization, year, period), one realization from each stream."""
        lag1 = self.moments.lag1.copy()
        if self.paper and len(lag1) > 1:
            lag1[0] = 0.0
        return self.moments.mean + self.moments.sd * lag_one_chain(
            lag1, self._shocks, years, streams
        )

    def _shocks(self, rng: np.random.Generator, years: int) -> np.ndarray:
        spread = np.sqrt(1 - self.moments.lag1**2)
        if self.skew is None:
            return spread * rng.standard_normal((years, len(spread)))
        return spread * (draw_wilson_hilferty if self.paper else draw_pearson)(
            rng, self.skew, years
        )


@dataclass(frozen=True)
class Lognormal:
    """Matalas's three-parameter model, q = a + exp(y), fitted to the moments of q itself."""

    moments: Moments
    log_sd: np.ndarray
    log_lag1: np.ndarray

    @classmethod
    def fit(cls, moments: Moments) -> Self:
        """From each period's moments. Those that no lognormal flows can have are refused."""
        skew = np.where(moments.sd > 0, moments.skew, 1.0)
        _refuse(skew <= 0, skew, "skew", "the lognormal model needs a positive one")
        # The cv of exp(y) is the real root of cv^3 + 3 cv = skew.
        cv = 2 * np.sinh(np.arcsinh(skew / 2) / 3)
        log_sd = np.sqrt(np.log1p(cv**2))
        covariance = np.log(np.maximum(1 + moments.lag1 * cv * np.roll(cv, 1), 1e-300))
        log_lag1 = covariance / (log_sd * np.roll(log_sd, 1))
        beyond = "lognormal flows of these skews cannot have it"
        _refuse(np.abs(log_lag1) >= 1, moments.lag1, "lag-one correlation", beyond)
        return cls(moments, log_sd, log_lag1)

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (1, realization, year, period), one realization from each stream."""
        y = self.log_sd * normal_chain(self.log_lag1, years, streams)
        deviates = np.expm1(y - self.log_sd**2 / 2) / np.sqrt(np.expm1(self.log_sd**2))
        return self.moments.mean + self.moments.sd * deviates


def _refuse(unfit: np.ndarray, values: np.ndarray, statistic: str, reason: str) -> None:
    if unfit.any():
        period = unfit.argmax()
        raise InputError(
            f"The {statistic} of {period_name(int(period), len(values))} is "
            f"{values[period]:.2f}, and {reason}.",
            "Use 'distribution: gamma', which takes any skew and correlation.",
        )
