"""From pooled L-moments to dry totals and their chances."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.frequency.blend import DEVIATES, Blend, allowance
from droughtatlas.lowrain.moments import MEAN, T3, T4, ZERO_SHARE, T, overlapping, root_moments
from droughtatlas.lowrain.pooling import pool

_RATIO_STEP = 0.04
"""The step over which a curve's change with t3 and t4 is taken."""
_NEAR_ZERO = 0.05
"""A share of the mean."""
_UNLIKELY = 0.01
_RAINLESS_SEASON = 0.5
"""From this share of zeros it is the rain that is unusual, and not a zero."""


@dataclass(frozen=True)
class DryCurves:
    """One window's distribution at each gauge: a mass at zero, and a curve for the rest."""

    mean_mm: np.ndarray
    zero_share: np.ndarray
    zero_share_margin: np.ndarray
    """Half the width of its 90% interval."""
    roots: np.ndarray
    """Cube roots of the positive totals: a row per gauge and a column for each of `DEVIATES`.
    They allow for the error of the fit."""
    lower_roots: np.ndarray
    upper_roots: np.ndarray
    has_odd_zero: np.ndarray
    """The gauge has a total of zero, although most years have rain and none comes near it."""

    @classmethod
    def fit(cls, totals: np.ndarray, groups: np.ndarray, months: int, block_years: int = 3) -> Self:
        """Fit the `totals` in mm (gauge, year) of `months`, pooled in `pooling_groups`."""
        moments = root_moments(totals)
        pooled = pool(overlapping(moments, months, block_years), groups, block_years)
        ratios, mean = pooled.values[:, :ZERO_SHARE], pooled.values[:, [MEAN]]
        errors = np.sqrt(np.diagonal(pooled.covariance, axis1=1, axis2=2))
        growth = Blend.fit(ratios, errors[:, T4]).growth

        gradient = np.empty((*growth.shape, ratios.shape[1]))
        gradient[..., MEAN] = growth
        gradient[..., T] = mean * (growth - 1) / np.maximum(ratios[:, [T]], 1e-12)
        for ratio in (T3, T4):
            moved = ratios + _RATIO_STEP * np.eye(ratios.shape[1])[ratio]
            change = Blend.fit(moved, errors[:, T4]).growth - growth
            gradient[..., ratio] = mean * change / _RATIO_STEP
        covariance = pooled.covariance[:, :ZERO_SHARE, :ZERO_SHARE]
        error = np.sqrt(np.maximum(np.vecdot(gradient @ covariance, gradient), 0))

        # The error is itself judged from few runs of years, and so takes Student's t.
        margin = special.stdtrit(np.maximum(moments.years / block_years - 1, 2), 0.95)
        half_width = margin[:, None] * error
        fitted = mean * growth
        slope = np.gradient(fitted, DEVIATES, axis=1)
        roots = _rising(fitted + allowance(DEVIATES, slope, half_width / special.ndtri(0.95)))
        below = half_width
        if groups.shape[1] == 1:
            spread = np.sqrt(np.pi) * mean * np.nan_to_num(ratios[:, [T]])
            below = np.maximum(below, margin[:, None] * spread * _usual_error(moments.wet_years))
        mean_mm = np.nanmean(totals, axis=1)
        # A gauge borrows its neighbours' zeros only as far as its own totals come near zero.
        near_zero = _chance_below(roots, np.cbrt(_NEAR_ZERO * mean_mm[:, None]))[:, 0]
        own, borrowed = moments.values[:, ZERO_SHARE], pooled.values[:, ZERO_SHARE]
        zero_share = np.minimum(borrowed, own + near_zero)
        return cls(
            mean_mm,
            zero_share,
            margin * errors[:, ZERO_SHARE] * zero_share / np.maximum(borrowed, 1e-12),
            roots,
            np.minimum(_rising(fitted - below), roots),
            np.maximum(_rising(fitted + half_width), roots),
            (own > 0) & (own < _RAINLESS_SEASON) & (near_zero * moments.years < _UNLIKELY),
        )

    def totals(self, return_periods: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The T-year dry totals in mm (gauge, period), and the bounds of their 90% interval."""
        chance = 1 / return_periods
        return (
            _quantiles(self.roots, self.zero_share, chance),
            _quantiles(self.lower_roots, self.zero_share + self.zero_share_margin, chance),
            _quantiles(self.upper_roots, self.zero_share - self.zero_share_margin, chance),
        )

    def chance_of(self, mm: np.ndarray) -> np.ndarray:
        """The chance in one year of a total of `mm` or less, for `mm` with a row per gauge."""
        zero_share = self.zero_share[:, None]
        return zero_share + (1 - zero_share) * _chance_below(self.roots, np.cbrt(mm))


def _usual_error(years: np.ndarray) -> np.ndarray:
    """Of the quantiles of a near-normal sample whose mean, spread and skewness are all fitted.

    It is in standard deviations. A lone record that happens to lack a very dry year shows both a
    short tail and a small error, so its lower bound needs this floor.
    """
    variance = 1 + DEVIATES**2 / 2 + (DEVIATES**2 - 1) ** 2 / 6
    return np.sqrt(variance / np.maximum(years, 1)[:, None])


def _chance_below(roots: np.ndarray, root: np.ndarray) -> np.ndarray:
    """Among the positive totals, for cube roots with a row per gauge."""
    above = np.clip((roots[:, None] <= root[..., None]).sum(axis=2), 1, len(DEVIATES) - 1)
    low, high = (np.take_along_axis(roots, at, axis=1) for at in (above - 1, above))
    rest = np.clip((root - low) / np.maximum(high - low, 1e-12), 0, 1)
    return special.ndtr((1 - rest) * DEVIATES[above - 1] + rest * DEVIATES[above])


def _rising(roots: np.ndarray) -> np.ndarray:
    """Made to rise, from the median outward: the far tails are the least sure."""
    middle = len(DEVIATES) // 2
    dry = np.minimum.accumulate(roots[:, middle::-1], axis=1)[:, :0:-1]
    return np.hstack([dry, np.maximum.accumulate(roots[:, middle:], axis=1)])


def _quantiles(roots: np.ndarray, zero_share: np.ndarray, chance: np.ndarray) -> np.ndarray:
    zero_share = np.clip(zero_share, 0, 1)[:, None]
    among_wet = (chance - zero_share) / np.maximum(1 - zero_share, 1e-12)
    deviates = np.clip(special.ndtri(np.clip(among_wet, 0, 1)), DEVIATES[0], DEVIATES[-1])
    return np.where(among_wet > 0, np.maximum(Blend(roots).at(deviates), 0) ** 3, 0)
