"""The Pearson III distribution with mean 0 and variance 1."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

_LEAST_SKEW = 1e-3
"""The formulas divide by the skew. This much cannot be told from a normal distribution."""
_SPACING = 0.1
DEVIATES = np.arange(-55, 56) * _SPACING


def draw_pearson(rng: np.random.Generator, skew: np.ndarray, years: int) -> np.ndarray:
    """Exact draws of shape (year, period), for a skew in each period."""
    g = _nonzero(skew)
    return rng.standard_gamma(4 / g**2, (years, len(g))) * (g / 2) - 2 / g


def draw_wilson_hilferty(rng: np.random.Generator, skew: np.ndarray, years: int) -> np.ndarray:
    """The papers' stand-in for `draw_pearson`. It loses the mean and variance above skew 4."""
    g = _nonzero(skew)
    return 2 / g * ((1 + g * rng.standard_normal((years, len(g))) / 6 - g**2 / 36) ** 3 - 1)


@dataclass(frozen=True)
class DeviateMap:
    """Turns normal deviates into values of equal probability, and back.

    It holds the values at `DEVIATES` for any number of distributions, whose axes are the last axes
    of what is mapped. The table stands in for the inverse gamma function, which is far slower.
    """

    table: np.ndarray

    @classmethod
    def pearson(cls, skew: np.ndarray) -> Self:
        """To Pearson III values with mean 0, variance 1 and each `skew`."""
        g = _nonzero(skew)[..., None]
        below = special.ndtr(np.sign(g) * DEVIATES)
        return cls(special.gammaincinv(4 / g**2, below) * (g / 2) - 2 / g)

    def from_normal(self, deviates: np.ndarray) -> np.ndarray:
        """The values that are as likely as these normal deviates, which count up to ±5.5."""
        # In place, as this is where a large ensemble spends its time.
        position = np.multiply(deviates, 1 / _SPACING, order="C")
        position += len(DEVIATES) // 2
        np.clip(position, 0, len(DEVIATES) - 1.000001, out=position)
        cell = position.astype(np.intp)
        position -= cell
        cell += np.arange(0, self.table.size, len(DEVIATES)).reshape(self.table.shape[:-1])
        position *= self._rises.take(cell)
        position += self.table.take(cell)
        return position

    @cached_property
    def _rises(self) -> np.ndarray:
        return np.diff(self.table.ravel())

    def to_normal(self, values: np.ndarray) -> np.ndarray:
        """For a sample along the first axis.

        A value near or beyond a bound of its distribution would get a huge deviate and rule every
        correlation. It gets the extreme that a sample of this size is expected to hold.
        """
        normal = np.empty_like(values)
        for at in np.ndindex(self.table.shape[:-1]):
            normal[:, *at] = np.interp(
                values[:, *at], self.table[at], DEVIATES, left=-np.inf, right=np.inf
            )
        extreme = -special.ndtri(0.5 / len(values))
        return np.clip(normal, -extreme, extreme)


def _nonzero(skew: np.ndarray) -> np.ndarray:
    return np.where(np.abs(skew) < _LEAST_SKEW, _LEAST_SKEW, skew)
