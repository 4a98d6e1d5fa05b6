"""A growth curve that averages over the choice of distribution.

Picking the candidate with the least Z makes a level jump when a new month tips the balance, and
hides the doubt about the choice. Here each three-parameter candidate counts by how likely the
observed L-kurtosis is under it. Their mean is averaged with the kappa, which has that L-kurtosis
exactly. On known truth the candidates alone were too high in the far tail, and the kappa alone
too unsteady. Curves are tabulated against the normal deviate of F, so that thousands of them can
be worked out at once.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.distributions import NoFit, fit, l_kurtosis

_STEP = 0.1
DEVIATES = np.arange(-50, 51) * _STEP
_SKEW_STEP = 0.02
_SKEWS = np.arange(-45, 46) * _SKEW_STEP
_LEAST_T4_ERROR = 0.015
"""However much data there is, the truth is none of the candidates, and lies between them."""


@dataclass(frozen=True)
class Blend:
    """Growth curves with a mean of 1: a row for each, and a column for each of `DEVIATES`."""

    growth: np.ndarray

    @classmethod
    def fit(
        cls,
        ratios: np.ndarray,
        t4_error: float | np.ndarray,
        kappa_share: float | np.ndarray = 0.5,
    ) -> Self:
        """For rows of mean (ignored), t, t3 and t4, and the standard error of that t4."""
        t, t4 = ratios[:, 1], ratios[:, 3]
        t3 = np.clip(np.nan_to_num(ratios[:, 2]), _SKEWS[0], _SKEWS[-1])
        error = np.hypot(np.nan_to_num(t4_error), _LEAST_T4_ERROR)
        misfit = np.nan_to_num([(l_kurtosis(name, t3) - t4) / error for name in CANDIDATES])
        weights = special.softmax(-(misfit**2) / 2, axis=0)
        row, rest = _between((t3 - _SKEWS[0]) / _SKEW_STEP, len(_SKEWS))
        shape = np.zeros((len(ratios), len(DEVIATES)))
        for name, weight in zip(CANDIDATES, weights, strict=True):
            table = _standard_curves(name)
            shape += (weight * (1 - rest))[:, None] * table[row]
            shape += (weight * rest)[:, None] * table[row + 1]
        shape += np.reshape(kappa_share, (-1, 1)) * (_kappa_curves(t3, np.nan_to_num(t4)) - shape)
        return cls(1 + t[:, None] * shape)

    def at(self, deviates: np.ndarray) -> np.ndarray:
        """The growth factors at `deviates`, whose first axis runs over the curves. NaN stays."""
        column, rest = _between((deviates - DEVIATES[0]) / _STEP, len(DEVIATES))
        rows = np.arange(len(self.growth)).reshape(-1, *[1] * (deviates.ndim - 1))
        return (1 - rest) * self.growth[rows, column] + rest * self.growth[rows, column + 1]

    def slope(self, deviates: np.ndarray) -> np.ndarray:
        """How much the growth factors rise for each unit of the deviate."""
        return (self.at(deviates + _STEP) - self.at(deviates - _STEP)) / (2 * _STEP)


def allowance(deviate: np.ndarray, slope: np.ndarray, error: np.ndarray) -> np.ndarray:
    """What to add to a fitted quantile so that, despite its `error`, it is passed as often as said.

    A level that is too low gains more exceedances than one as much too high loses. If the curve
    rises by `slope` for each unit of the normal `deviate`, a new value less the fitted quantile
    has the spread hypot(slope, error), and the quantile must be taken on that wider scale.
    """
    return deviate * (np.hypot(slope, error) - np.abs(slope))


def _between(position: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The table entry below each position, and the share of the way to the next."""
    below = np.clip(np.nan_to_num(position), 0, count - 2).astype(int)
    return below, position - below


@cache
def _standard_curves(name: str) -> np.ndarray:
    """Quantiles less the mean, in units of the second L-moment: a row for each of `_SKEWS`."""
    probabilities = special.ndtr(DEVIATES)
    curves = (fit(name, np.array([1, 0.2, skew])) for skew in _SKEWS)
    return np.array([(curve.quantile(probabilities) - 1) / 0.2 for curve in curves])


def _kappa_curves(t3: np.ndarray, t4: np.ndarray) -> np.ndarray:
    """Standardized kappa curves, interpolated between those of the four nearest grid points."""
    position = np.array([t3, np.clip(t4, -0.2, 0.9)]) / _SKEW_STEP
    corners = np.floor(position)[:, None] + np.array([[0, 0, 1, 1], [0, 1, 0, 1]])[..., None]
    weights = (1 - np.abs(corners - position[:, None])).prod(axis=0)
    points, which = np.unique(corners[0] + 1j * corners[1], return_inverse=True)
    curves = np.array([_kappa_curve(int(point.real), int(point.imag)) for point in points])
    return np.einsum("cr,crd->rd", weights, curves[which.reshape(weights.shape)])


@cache
def _kappa_curve(skew_steps: int, kurtosis_steps: int) -> np.ndarray:
    t3, t4 = skew_steps * _SKEW_STEP, kurtosis_steps * _SKEW_STEP
    name = "kappa" if t4 < l_kurtosis("glo", t3) else "glo"
    try:
        curve = fit(name, np.array([1, 0.2, t3, t4]))
    except NoFit:
        return _kappa_curve(skew_steps, kurtosis_steps + 1)
    return (curve.quantile(special.ndtr(DEVIATES)) - 1) / 0.2
