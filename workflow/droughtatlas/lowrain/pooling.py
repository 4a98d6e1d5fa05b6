"""Pool each gauge's L-moments with those of the gauges most like it.

This is the region-of-influence form of regional frequency analysis (Burn 1990). It has no borders
for a gauge to cross, and follows a climate that changes gradually.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from droughtatlas.lowrain.moments import MEAN, T3, T4, ZERO_SHARE, Moments, T
from droughtatlas.spatial.ungauged import nearest_others


@dataclass(frozen=True)
class Pooled:
    """The statistics of `Moments.values` that each gauge's curve is fitted to."""

    values: np.ndarray
    covariance: np.ndarray
    """Of their errors. Axes: gauge, statistic, statistic."""


def pooling_groups(features: np.ndarray, neighbours: int) -> np.ndarray:
    """For each gauge, its own row and then those of its nearest `neighbours` in `features`."""
    return np.column_stack([np.arange(len(features)), nearest_others(features, neighbours)[1]])


def pool(moments: Moments, groups: np.ndarray, block_years: int) -> Pooled:
    """A gauge keeps its own mean, and takes its group's L-skewness and L-kurtosis.

    Its L-CV and its share of zeros are the group's, but for as much of its own difference as is
    more than chance. So a lone island, or the last gauge before a desert, keeps its own climate.
    """
    values, influence = moments.values.copy(), moments.influence.copy()
    unseen_variance = np.zeros_like(values)
    with_ratios = np.where(np.isnan(values[:, T]), 0, moments.wet_years)
    sizes = {T: with_ratios, T3: with_ratios, T4: with_ratios, ZERO_SHARE: moments.years}
    for statistic, size in sizes.items():
        own, own_influence = moments.values[:, statistic], moments.influence[..., statistic]
        total = size[groups].sum(axis=1)
        weights = size[groups] / np.maximum(total, 1)[:, None]
        rows = np.repeat(np.arange(len(groups)), groups.shape[1])
        averaging = sparse.csr_array((weights.ravel(), (rows, groups.ravel())), (len(groups),) * 2)
        mean, mean_influence = averaging @ np.nan_to_num(own), averaging @ own_influence
        values[:, statistic], influence[..., statistic] = mean, mean_influence
        if statistic in (T, ZERO_SHARE):
            departure = np.nan_to_num(own - mean)
            departure_influence = (own_influence - mean_influence) * (size > 0)[:, None]
            noise = _covariance(departure_influence[..., None], moments.years, block_years)[:, 0, 0]
            kept = _share_kept(departure, noise, averaging)
            values[:, statistic] += kept * departure
            influence[..., statistic] += kept[:, None] * departure_influence
            unseen_variance[:, statistic] = kept * (1 - kept) * noise
    values[:, MEAN] = moments.values[:, MEAN]
    covariance = _covariance(influence, moments.years, block_years)
    return Pooled(values, covariance + unseen_variance[..., None] * np.eye(values.shape[1]))


def _share_kept(
    departure: np.ndarray, noise: np.ndarray, averaging: sparse.csr_array
) -> np.ndarray:
    """The real variance of the departures in a gauge's group, over the whole."""
    real = np.maximum(averaging @ (departure**2 - noise), 0)
    return real / np.maximum(real + noise, 1e-12)


def _covariance(influence: np.ndarray, years: np.ndarray, block_years: int) -> np.ndarray:
    """From sums over runs of years, since dry years come in runs and long windows overlap."""
    padded = np.pad(influence, ((0, 0), (block_years - 1, block_years - 1), (0, 0)))
    count = padded.shape[1] - block_years + 1
    blocks = np.sum([padded[:, first : first + count] for first in range(block_years)], axis=0)
    # The parts sum to zero, which hides about one block's share of the variance.
    scale = years / np.maximum(years - block_years, years / 2) / block_years
    return blocks.swapaxes(1, 2) @ blocks * scale[:, None, None]
