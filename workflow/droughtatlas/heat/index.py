"""The SPEI: how unusual a sum of rain less potential evaporation is for its calendar month.

Vicente-Serrano, Beguería and López-Moreno (2010), with the unbiased L-moments of Beguería and
others (2014). Arrays have a row per series and a column per month of whole calendar years.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.drought.index import running_total
from droughtatlas.frequency.lmoments import order_weights
from droughtatlas.spatial.normals import by_year

LEAST_YEARS = 10
BOUND = 3.09
"""One in a thousand. The distribution ends on one side, and a sum beyond that would be infinite."""
_LEAST_SPREAD_MM = 1e-6
_NEARLY_SYMMETRIC = 1e-6


@dataclass(frozen=True)
class BalanceFit:
    """A generalized logistic distribution (Hosking's form) for each series and calendar month."""

    location: np.ndarray
    scale: np.ndarray
    shape: np.ndarray

    @classmethod
    def of(cls, sums: np.ndarray, calibrated: np.ndarray) -> Self:
        """Fitted to the `calibrated` years. NaN with under `LEAST_YEARS` sums, or no spread."""
        samples = np.sort(by_year(sums)[:, calibrated].swapaxes(1, 2))  # NaN goes last
        sizes = np.isfinite(samples).sum(axis=2)
        moments = np.full((*sizes.shape, 3), np.nan)
        for size in np.unique(sizes[sizes >= LEAST_YEARS]).tolist():
            moments[sizes == size] = samples[sizes == size][:, :size] @ order_weights(size)[:, :3]
        mean, spread, third = np.moveaxis(moments, 2, 0)
        shape = -third / np.where(spread > _LEAST_SPREAD_MM, spread, np.nan)
        # The L-skewness is 1 or -1 if all sums but one are equal.
        shape[np.abs(shape) > 1 - _NEARLY_SYMMETRIC] = np.nan
        shape[np.abs(shape) < _NEARLY_SYMMETRIC] = _NEARLY_SYMMETRIC
        scale = spread * np.sinc(shape)
        return cls(mean - (scale - spread) / shape, scale, shape)

    def standardize(self, sums: np.ndarray) -> np.ndarray:
        """The normal deviate of each sum, within `BOUND`."""
        location, scale, shape = (part[:, None] for part in (self.location, self.scale, self.shape))
        to_the_end = np.maximum(1 - shape * (by_year(sums) - location) / scale, 1e-300)
        index = special.ndtri(special.expit(-np.log(to_the_end) / shape))
        return np.clip(index, -BOUND, BOUND).reshape(sums.shape)


def standardized_balance(balance: np.ndarray, scale: int, calibrated: np.ndarray) -> np.ndarray:
    """The SPEI of monthly rain less PET in mm, over `scale` months."""
    sums = running_total(balance, scale)
    return BalanceFit.of(sums, calibrated).standardize(sums)
