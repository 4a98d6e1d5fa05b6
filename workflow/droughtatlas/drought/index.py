"""The gamma standardized index (SPI of rainfall, SSI of flow), fitted apart from being applied.

Arrays have a row per series and a column per time step, and cover whole years. NaN is missing.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

Zeros = Literal["upper", "centred"]

MIN_POSITIVE = 10
"""The fewest positive totals that a season's gamma is fitted to."""
INDEX_BOUND = 8.21
"""Where a probability leaves the precision of a float. It keeps both tails finite."""
_LEAST_SPREAD = 1e-9


@dataclass(frozen=True)
class GammaFit:
    """A gamma with a mass at zero for each series (row) and season (column).

    `shape` and `scale` are NaN for a season with too few positive totals, or no spread.
    """

    shape: np.ndarray
    scale: np.ndarray
    present: np.ndarray
    positive: np.ndarray

    @property
    def zero_share(self) -> np.ndarray:
        return (self.present - self.positive) / np.maximum(self.present, 1)

    def median(self) -> np.ndarray:
        """The total at which the index is 0."""
        q = self.zero_share
        among_positive = np.divide(0.5 - q, 1 - q, out=np.zeros_like(q), where=q < 0.5)
        return self.scale * special.gammaincinv(self.shape, among_positive)


def running_total(values: np.ndarray, scale: int) -> np.ndarray:
    """The sum of the last `scale` steps, missing if any of them is."""
    # A difference of cumulative sums would leave rounding dust where the total is exactly zero.
    totals = np.array(values, dtype=float)
    for lag in range(1, scale):
        totals[..., lag:] += values[..., :-lag]
    totals[..., : scale - 1] = np.nan
    return totals


def fit_gamma(totals: np.ndarray, seasons: int = 12) -> GammaFit:
    """Thom's (1958) estimator for each of the `seasons` that the columns cycle through."""
    by_season = totals.reshape(len(totals), -1, seasons)
    wet = by_season > 0
    positive = wet.sum(axis=1)
    count = np.where(positive >= MIN_POSITIVE, positive, np.nan)
    mean = np.where(wet, by_season, 0.0).sum(axis=1) / count
    a = np.log(mean) - np.log(np.where(wet, by_season, 1.0)).sum(axis=1) / count
    a[a < _LEAST_SPREAD] = np.nan
    shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return GammaFit(shape, mean / shape, (by_season >= 0).sum(axis=1), positive)


def standardize(totals: np.ndarray, fit: GammaFit, zeros: Zeros = "upper") -> np.ndarray:
    """The normal deviate of each total. A fit of one row serves any number of series.

    A zero total gets the probability q, the share of zeros, under `zeros="upper"`. Under
    "centred" it gets the mean plotting position of the zeros, about q/2 (Stagge et al. 2015).
    """
    by_season = totals.reshape(len(totals), -1, fit.shape.shape[1])
    q = fit.zero_share[:, None]
    shape, reduced = np.broadcast_arrays(fit.shape[:, None], by_season / fit.scale[:, None])
    probability = q + (1 - q) * special.gammainc(shape, reduced)
    if zeros == "centred":
        centre = (fit.present - fit.positive + 1) / (2 * (fit.present + 1))
        probability = np.where((reduced == 0) & (q > 0), centre[:, None], probability)
    index = special.ndtri(probability)
    far = index > 5  # 1 - probability has lost its digits
    if far.any():
        wet_share = np.broadcast_to(1 - q, far.shape)[far]
        index[far] = -special.ndtri(wet_share * special.gammaincc(shape[far], reduced[far]))
    return np.clip(index, -INDEX_BOUND, INDEX_BOUND, out=index).reshape(totals.shape)


def standardized_index(
    values: np.ndarray,
    scale: int = 3,
    *,
    seasons: int = 12,
    calibration: slice = slice(None),
    zeros: Zeros = "upper",
) -> np.ndarray:
    """The index of `values`, fitted to the columns in `calibration`, which are whole years."""
    totals = running_total(values, scale)
    return standardize(totals, fit_gamma(totals[:, calibration], seasons), zeros)
