"""Growth curves: quantile functions with a mean of 1, in Hosking's parameters."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

CANDIDATES = ("glo", "gev", "ln3", "pe3", "gpa")
"""The three-parameter distributions that Z judges."""


@dataclass(frozen=True)
class GrowthCurve:
    """A fitted distribution, with the parameters of Hosking and Wallis (1997, appendix)."""

    distribution: str
    location: float
    scale: float
    shapes: tuple[float, ...]

    @property
    def is_reduced(self) -> bool:
        """A Wakeby that could not match five L-moments, and is a generalized Pareto."""
        return self.distribution == "wakeby" and 0 in (self.scale, self.shapes[1])

    def quantile(self, probability: np.ndarray | float) -> np.ndarray:
        """The growth factor at each non-exceedance probability, strictly between 0 and 1."""
        f = np.asarray(probability, dtype=float)
        if self.distribution == "wakeby":
            beta, gamma, delta = self.shapes
            tail = np.log1p(-f)
            return self.location + self.scale * _bend(tail, beta) + gamma * _bend(tail, -delta)
        return self.location + self.scale * _STANDARD[self.distribution](f, *self.shapes)

    def exceedance(self, growth: np.ndarray) -> np.ndarray:
        """The chance of a greater factor; 1e-9 for one at or past the curve's upper bound."""
        logit = np.linspace(-1, 1, 4001) * special.logit(1 - 1e-9)
        return special.expit(-np.interp(growth, self.quantile(special.expit(logit)), logit))


def _bend(log_y: np.ndarray, k: float) -> np.ndarray:
    """(1 - y^k) / k, which tends to -log y as k nears 0."""
    return -np.expm1(k * log_y) / k if k else -log_y


def _pearson3(f: np.ndarray, skew: float) -> np.ndarray:
    if abs(skew) < 1e-6:
        return special.ndtri(f)
    shape = 4 / skew**2
    gamma = special.gammaincinv(shape, f) if skew > 0 else special.gammainccinv(shape, f)
    return (gamma - shape) * skew / 2


_STANDARD: dict[str, Callable[..., np.ndarray]] = {
    "glo": lambda f, k: _bend(-special.logit(f), k),
    "gev": lambda f, k: _bend(np.log(-np.log(f)), k),
    "ln3": lambda f, k: _bend(-special.ndtri(f), k),
    "pe3": _pearson3,
    "gpa": lambda f, k: _bend(np.log1p(-f), k),
    "kappa": lambda f, k, h: _bend(np.log(_bend(np.log(f), h)), k),
}
