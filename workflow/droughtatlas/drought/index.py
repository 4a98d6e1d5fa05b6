"""The gamma standardized index (SPI of rainfall, SSI of flow), fitted apart from being applied.

Arrays have a row per series and a column per time step, and cover whole years. NaN is missing.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from droughtatlas.drought.gamma_to_normal import normal_deviates

Zeros = Literal["upper", "centred"]

MIN_POSITIVE = 10
"""The fewest positive totals that a season's gamma is fitted to."""
INDEX_BOUND = 8.21
"""Where a probability leaves the precision of a float. It keeps both tails finite."""
_LEAST_SPREAD = 1e-9
_BLOCK_SERIES = 50  # their working arrays stay in the processor's cache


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

    def select(
        self, series: np.ndarray | slice = slice(None), seasons: np.ndarray | slice = slice(None)
    ) -> "GammaFit":
        """The fits of these rows and columns alone."""
        parts = (self.shape, self.scale, self.present, self.positive)
        return GammaFit(*(part[series][:, seasons] for part in parts))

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
    by_fit = _by_fit(totals, seasons)
    wet = by_fit > 0
    positive, present = (m.sum(axis=0, dtype=np.int32) for m in (wet, by_fit >= 0))
    count = np.where(positive >= MIN_POSITIVE, positive, np.nan)
    mean = np.fmax(by_fit, 0).sum(axis=0) / count
    logs = np.where(wet, by_fit, 1.0)
    a = np.log(mean) - np.log(logs, out=logs).sum(axis=0) / count
    a[a < _LEAST_SPREAD] = np.nan
    shape = (1 + np.sqrt(1 + 4 * a / 3)) / (4 * a)
    return GammaFit(*(p.reshape(-1, seasons) for p in (shape, mean / shape, present, positive)))


def standardize(totals: np.ndarray, fit: GammaFit, zeros: Zeros = "upper") -> np.ndarray:
    """The normal deviate of each total. A fit of one row serves any number of series.

    A zero total gets the probability q, the share of zeros, under `zeros="upper"`. Under
    "centred" it gets the mean plotting position of the zeros, about q/2 (Stagge et al. 2015).
    """
    layout = (len(totals), fit.shape.shape[1])
    shape, mean, q, dry, present = (
        np.broadcast_to(part, layout).ravel()
        for part in (
            fit.shape,
            fit.shape * fit.scale,
            fit.zero_share,
            fit.present - fit.positive,
            fit.present,
        )
    )
    ratio = _by_fit(totals, layout[1]) / mean
    index = normal_deviates(shape, ratio)
    mixed = np.flatnonzero(q > 0)
    index[:, mixed] = -special.ndtri((1 - q[mixed]) * special.ndtr(-index[:, mixed]))
    if zeros == "centred":
        index = np.where(ratio == 0, special.ndtri((dry + 1) / (2 * (present + 1))), index)
    np.clip(index, -INDEX_BOUND, INDEX_BOUND, out=index)
    return index.reshape(-1, *layout).swapaxes(0, 1).reshape(totals.shape)


def standardized_index(
    values: np.ndarray,
    scale: int = 3,
    *,
    seasons: int = 12,
    calibration: slice = slice(None),
    zeros: Zeros = "upper",
) -> np.ndarray:
    """The index of `values`, fitted to the columns in `calibration`, which are whole years."""
    index = np.empty(values.shape)
    for first in range(0, len(values), _BLOCK_SERIES):
        block = slice(first, first + _BLOCK_SERIES)
        totals = running_total(values[block], scale)
        index[block] = standardize(totals, fit_gamma(totals[:, calibration], seasons), zeros)
    return index


def _by_fit(totals: np.ndarray, seasons: int) -> np.ndarray:
    """A row per year and a column per series and season: NumPy is quick along long rows."""
    by_year = totals.reshape(len(totals), -1, seasons).swapaxes(0, 1)
    return by_year.reshape(len(by_year), -1)
