"""The statistics that the generators are fitted to and judged by."""

from dataclasses import dataclass

import numpy as np

_ROUNDING = 1e-9
"""A standard deviation below this share of the mean is rounding, not spread."""


@dataclass(frozen=True)
class Moments:
    """Statistics of each period of the year, which is the last axis."""

    mean: np.ndarray
    sd: np.ndarray
    skew: np.ndarray
    lag1: np.ndarray
    """The correlation with the period before; for the first, with the last of the year before."""


def sample_moments(flows: np.ndarray) -> Moments:
    """Moments over the years of (..., year, period), skipping gaps. The skew is bias-corrected.

    Where a period never varies, its standard deviation, skew and correlations are 0. Where it has
    too few values, they are NaN.
    """
    n, mean, deviations = _centred(flows)
    squares = deviations * deviations
    sd = np.sqrt(ratio(squares.sum(axis=-2), n - 1))
    sd[sd <= _ROUNDING * np.abs(mean)] = 0.0
    third = ratio(n * (squares * deviations).sum(axis=-2), np.maximum(n - 2, 0) * (n - 1))
    skew = np.where(sd == 0, 0.0, ratio(third, sd**3))
    return Moments(mean, sd, skew, correlation(flows, previous(flows)))


def correlation(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Pearson's correlation over the years (axis -2) in which both are present."""
    missing = np.isnan(a + b)
    n, mean_a, a = _centred(np.where(missing, np.nan, a))
    _, mean_b, b = _centred(np.where(missing, np.nan, b))
    size_a, size_b = np.sqrt((a * a).sum(axis=-2)), np.sqrt((b * b).sum(axis=-2))
    constant = (size_a <= _ROUNDING * np.abs(mean_a)) | (size_b <= _ROUNDING * np.abs(mean_b))
    r = np.where(constant, 0.0, ratio((a * b).sum(axis=-2), size_a * size_b))
    return np.where(n > 2, r, np.nan)


def cross_correlations(flows: np.ndarray) -> np.ndarray:
    """`correlation` of all pairs of the first axis at once, which become the last two axes."""
    _, mean, deviations = _centred(flows)
    x = np.ascontiguousarray(np.moveaxis(deviations, (0, -2), (-2, -1)))
    present = np.moveaxis(~np.isnan(flows), (0, -2), (-2, -1)).astype(float, order="C")
    n, totals = present @ present.mT, x @ present.mT
    squares = (x * x) @ present.mT - ratio(totals**2, n)
    squares[squares <= (_ROUNDING * np.moveaxis(mean, 0, -1)[..., None]) ** 2] = np.nan
    r = (x @ x.mT - ratio(totals * totals.mT, n)) / np.sqrt(squares * squares.mT)
    return np.where(n > 2, r, np.nan)


def previous(flows: np.ndarray, lag: int = 1) -> np.ndarray:
    """The flow `lag` periods earlier, laid out like `flows`."""
    series = flows.reshape(*flows.shape[:-2], -1)
    earlier = np.full(series.shape, np.nan)
    earlier[..., lag:] = series[..., :-lag]
    return earlier.reshape(flows.shape)


def variance_of_mean(lag1: np.ndarray | float, years: np.ndarray | int) -> np.ndarray:
    """Of `years` successive values of a lag-one series with variance 1."""
    r = np.minimum(lag1, 1 - 1e-6)  # the closed form has no value at 1
    scale = years * (1 - r)
    return (1 + r - 2 * r * (1 - r**years) / scale) / scale


def log_increment(record: np.ndarray) -> np.ndarray:
    """What is added to a site's flows (axis 0) before logarithms are taken: 1% of their mean."""
    return 0.01 * np.nanmean(record, axis=tuple(range(1, record.ndim)), keepdims=True)


def ratio(numerator: np.ndarray, denominator: np.ndarray) -> np.ndarray:
    """The quotient, NaN where the denominator is not positive."""
    return numerator / np.where(denominator > 0, denominator, np.nan)


def _centred(values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    present = ~np.isnan(values)
    n = present.sum(axis=-2)
    mean = ratio(np.where(present, values, 0.0).sum(axis=-2), n)
    return n, mean, np.where(present, values - mean[..., None, :], 0.0)
