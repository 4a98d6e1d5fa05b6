"""Sample L-moments, from unbiased probability-weighted moments."""

from functools import cache

import numpy as np

COLUMNS = ["mean", "t", "t_3", "t_4", "t_5"]
MIN_SAMPLE = len(COLUMNS)

# Shifted Legendre coefficients: row r gives l_(r+1) from b_0 to b_4.
FROM_PWM = np.array(
    [
        [1, 0, 0, 0, 0],
        [-1, 2, 0, 0, 0],
        [1, -6, 6, 0, 0],
        [-1, 12, -30, 20, 0],
        [1, -20, 90, -140, 70],
    ],
    dtype=float,
)


@cache
def order_weights(n: int) -> np.ndarray:
    """The matrix that takes `n` sorted values to l1 to l5. Beyond l_n, its columns are NaN."""
    rank = np.arange(n)
    pwm = np.zeros((n, MIN_SAMPLE))
    pwm[:, 0] = 1 / n
    for r in range(1, min(n, MIN_SAMPLE)):
        pwm[:, r] = pwm[:, r - 1] * (rank - r + 1) / (n - r)
    weights = pwm @ FROM_PWM.T
    weights[:, n:] = np.nan
    weights.flags.writeable = False
    return weights


def sample_lmoments(values: np.ndarray) -> np.ndarray:
    """The mean, L-CV, L-skewness, L-kurtosis and t5 of the samples along the last axis."""
    return _as_ratios(np.sort(values, axis=-1) @ order_weights(values.shape[-1]))


def grouped_lmoments(values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """`sample_lmoments` of samples that lie end to end in `values`, a row for each of `sizes`."""
    moments = np.full((len(sizes), MIN_SAMPLE), np.nan)
    starts = np.cumsum(sizes) - sizes
    for n in np.unique(sizes[sizes > 0]).tolist():
        rows = np.flatnonzero(sizes == n)
        samples = values[starts[rows, None] + np.arange(n)]
        samples.sort()
        moments[rows] = samples @ order_weights(n)
    return _as_ratios(moments)


def weighted_lmoments(ordered: np.ndarray, weights: np.ndarray, count: int = 5) -> np.ndarray:
    """`sample_lmoments`, as far as the first `count`, of sorted samples whose values have weights.

    Each b_r follows from the mean of the greatest of r + 1 distinct values, where a choice of
    values counts by the product of their weights. Weights of 1 give the usual unbiased estimates,
    and a value of weight 0 takes no part.
    """
    # Going up through the values, row r holds the weight of all choices of r values so far.
    # Each step serves all samples at once, which is three times as fast as cumulative sums.
    choices = np.zeros((count + 1, *weights.shape[:-1]))
    choices[0] = 1
    sums = np.zeros_like(choices[1:])
    by_rank = (np.ascontiguousarray(np.moveaxis(part, -1, 0)) for part in (ordered, weights))
    for value, weight in zip(*by_rank, strict=True):
        ending_here = choices[:-1] * weight
        choices[1:] += ending_here
        ending_here *= value
        sums += ending_here
    greatest = sums / np.where(choices[1:] > 0, choices[1:], np.nan)
    pwm = np.moveaxis(greatest, 0, -1) / np.arange(1, count + 1)
    moments = np.nan_to_num(pwm) @ FROM_PWM[:count, :count].T
    return _as_ratios(np.where(np.isnan(pwm), np.nan, moments))


def regional_average(ratios: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """The mean over sites (the last axis but one), weighted by sample size. NaN is left out."""
    weights = np.where(np.isnan(ratios), 0, sizes[..., None])
    total = weights.sum(axis=-2)
    return np.nansum(weights * ratios, axis=-2) / np.where(total > 0, total, np.nan)


def _as_ratios(moments: np.ndarray) -> np.ndarray:
    """A sample with no spread has an L-CV of 0 and no higher ratios."""
    mean, spread = moments[..., :1], moments[..., 1:2]
    flat = spread <= 1e-12 * np.abs(mean)
    cv = np.where(flat, 0.0, spread / np.where(mean == 0, np.nan, mean))
    return np.concatenate([mean, cv, moments[..., 2:] / np.where(flat, np.nan, spread)], axis=-1)
