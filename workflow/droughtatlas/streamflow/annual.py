"""The lag-one generators that exist for annual flows only."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.errors import InputError
from droughtatlas.streamflow.markov import Streams, lag_one_chain, normal_chain, warm_up_years
from droughtatlas.streamflow.moments import Moments
from droughtatlas.streamflow.pearson import DeviateMap

_LONGEST_BLOCK = 200


@dataclass(frozen=True)
class ChiSquare:
    """The sum of squares of k normal chains, which has the skew sqrt(8/k)."""

    moments: Moments
    k: int
    paper: bool
    """Sum blocks of one chain, which gives too much variance and too little correlation."""

    @classmethod
    def fit(cls, moments: Moments, *, paper: bool = False) -> Self:
        """From the moments of annual flows. A skew or correlation out of range is refused."""
        skew, lag1 = moments.skew.item(), moments.lag1.item()
        least = (8 / _LONGEST_BLOCK) ** 0.5 if paper else 0
        if not least < skew <= 2.83 or lag1 < 0:
            raise InputError(
                f"The chi-square model needs a skew above {least:g} and up to 2.83, and a lag-one "
                f"correlation of at least 0. They are {skew:.2f} and {lag1:.2f}.",
                "Use 'distribution: gamma', which takes any skew and correlation.",
            )
        return cls(moments, round(8 / skew**2), paper)

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (1, realization, year, period), one realization from each stream."""
        z = (self._blocks if self.paper else self._chains)(years, streams)
        deviates = (z[None, :, :, None] - self.k) / (2 * self.k) ** 0.5
        return self.moments.mean + self.moments.sd * deviates

    def _chains(self, years: int, streams: Streams) -> np.ndarray:
        # Turn the axes so that one chain carries the whole sum: the other k - 1 then start each
        # year from zero and add a plain chi-square. The cost does not grow with k.
        r = self.moments.lag1.item()
        warm_up = warm_up_years(r)
        along = np.stack([rng.standard_normal(warm_up + years) for rng in streams])
        z = np.stack([rng.gamma((self.k - 1) / 2, 2, warm_up + years) for rng in streams]) * (1 - r)
        for year in range(z.shape[1]):
            before = z[:, year - 1] if year else self.k
            z[:, year] += (np.sqrt(r * before) + np.sqrt(1 - r) * along[:, year]) ** 2
        return z[:, warm_up:]

    def _blocks(self, years: int, streams: Streams) -> np.ndarray:
        lag1 = np.full(self.k, np.sqrt(self.moments.lag1.item()))
        return (normal_chain(lag1, years, streams)[0] ** 2).sum(axis=-1)


@dataclass(frozen=True)
class LogPearson:
    """A normal chain, mapped to Pearson III deviates of log10 flow."""

    log_moments: Moments

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (1, realization, year, period), one realization from each stream."""
        logs = self.log_moments
        deviates = DeviateMap.pearson(logs.skew).from_normal(
            normal_chain(logs.lag1, years, streams)
        )
        return 10 ** (logs.mean + logs.sd * deviates)


@dataclass(frozen=True)
class Weibull:
    """Weibull-Gumbel: a share of last year's departure plus a random flow from a Weibull."""

    moments: Moments
    shape: np.ndarray
    paper: bool
    """Leave the random flow at full size, which inflates the variance by 1 / (1 - lag1^2)."""

    @classmethod
    def fit(cls, moments: Moments, *, paper: bool = False) -> Self:
        """The two-parameter Weibull with the flows' mean and standard deviation."""
        # 1 + cv^2 = gamma(1 + 2x) / gamma(1 + x)^2 rises with x = 1/shape.
        x = np.geomspace(1e-4, 20, 10_000)
        rising = special.gammaln(1 + 2 * x) - 2 * special.gammaln(1 + x)
        return cls(
            moments, 1 / np.interp(np.log1p((moments.sd / moments.mean) ** 2), rising, x), paper
        )

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (1, realization, year, period), one realization from each stream."""
        spread = 1.0 if self.paper else np.sqrt(1 - self.moments.lag1**2)
        mean = special.gamma(1 + 1 / self.shape)

        def shocks(rng: np.random.Generator, count: int) -> np.ndarray:
            return spread * (rng.weibull(self.shape, (count, 1)) / mean - 1)

        return self.moments.mean * (1 + lag_one_chain(self.moments.lag1, shocks, years, streams))
