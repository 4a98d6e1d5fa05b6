"""Each gauge's mean rain in the twelve calendar months, brought to one common period.

A short record says little about a 50-year total, but much about the mean, once its neighbours have
told how wet its years were. This is the ratio method for climate normals (WMO 2017).
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from droughtatlas.spatial.ungauged import nearest_gauges, nearest_others

LEAST_YEARS = 3
"""A gauge takes part with this many readings of each calendar month."""
_COMMON_SHARE = 0.25
"""A year is in the common period if it has this share of the readings of the fullest year."""
_RECORD_SHARES = (0.9, 0.65, 0.4, 0.2, 0.0)
"""Classes of gauges, by their readings in the common period over those of the longest record."""
_NEIGHBOURS = 8
_LITTLE_MM = 5.0
"""A ratio to a monthly mean of this size counts half, and to a mean of zero not at all."""
_GREATEST_CHANGE = 2.5
_GAUGES_AT_ONCE = 500
_FEWEST_TRIALS = 5
_MEDIAN_CHI_SQUARE = 0.455


@dataclass(frozen=True)
class Normals:
    """A row per gauge."""

    mm: np.ndarray
    """A column per calendar month."""
    variance: np.ndarray
    """Of the error that missing years leave in the sum of the twelve, in mm²."""
    is_long: np.ndarray
    """The gauge has read through most of the common period."""


def by_year(mm: np.ndarray) -> np.ndarray:
    """Monthly series with an axis of years before that of the twelve months."""
    return mm.reshape(len(mm), mm.shape[1] // 12, 12)


def has_enough(mm: np.ndarray) -> np.ndarray:
    """For each row of monthly rain, whether it is long enough for a mean."""
    return (~np.isnan(by_year(mm))).sum(axis=1).min(axis=1) >= LEAST_YEARS


def ratios(mm: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each month's rain over its calendar month's mean, and the weight that this ratio deserves.

    A missing reading has a ratio of zero and no weight.
    """
    means = np.tile(means, mm.shape[1] // 12)
    trust = np.maximum(means / (means + _LITTLE_MM), 1e-6)
    return np.nan_to_num(mm) / np.maximum(means, 1e-9), trust * ~np.isnan(mm)


def common_normals(mm: np.ndarray, xy: np.ndarray) -> Normals:
    """For monthly rain with a row per gauge at `xy` (km). Each gauge `has_enough`.

    The longest records keep their own means. Each shorter class is then set against the longer.
    """
    readings = (~np.isnan(by_year(mm))).sum(axis=2)
    common = readings.sum(axis=0) >= _COMMON_SHARE * readings.sum(axis=0).max()
    share = readings[:, common].sum(axis=1) / readings[:, common].sum(axis=1).max()
    means = np.nanmean(by_year(mm), axis=1)
    variance = np.nanvar(by_year(mm), axis=1, ddof=1).sum(axis=1)
    for above, least in pairwise(_RECORD_SHARES):
        longer = np.flatnonzero(share >= above)
        of_longer = ratios(mm[longer], means[longer])
        shorter = np.flatnonzero((share >= least) & (share < above))
        for rows in np.array_split(shorter, len(shorter) // _GAUGES_AT_ONCE + 1):
            if len(rows):
                around = _around(*of_longer, *nearest_gauges(xy[longer], xy[rows], _NEIGHBOURS))
                means[rows], variance[rows] = _adjusted(mm[rows], around)
    variance *= _unseen(mm, common) * _drift(mm, xy, share >= _RECORD_SHARES[0], common)
    return Normals(means, variance, share >= _RECORD_SHARES[1])


def _around(
    ratio: np.ndarray, trust: np.ndarray, km: np.ndarray, nearest: np.ndarray
) -> np.ndarray:
    """Each month's ratio at the `nearest` gauges. Where none of them has read, it is 1."""
    weights = trust[nearest] / np.maximum(km, 1)[..., None] ** 2
    total = weights.sum(axis=1)
    weighted = (weights * ratio[nearest]).sum(axis=1)
    return np.divide(weighted, total, out=np.ones_like(total), where=total > 0)


def _unseen(mm: np.ndarray, common: np.ndarray) -> np.ndarray:
    """The variance of a gauge's mean over that of one year, if years are independent."""
    read = ~np.isnan(by_year(mm))
    return (1 - read[:, common].mean(axis=(1, 2))) * 12 / read.sum(axis=(1, 2))


def _drift(mm: np.ndarray, xy: np.ndarray, is_full: np.ndarray, common: np.ndarray) -> float:
    """The factor on that variance, as a gauge drifts against its neighbours for years on end.

    It is found by trial: each short record lends its gaps to the nearest full one.
    """
    short = np.flatnonzero(~is_full)[:: len(mm) // _GAUGES_AT_ONCE + 1]
    if min(is_full.sum(), len(short)) < _FEWEST_TRIALS:
        return 1.0
    full, means = mm[is_full], np.nanmean(by_year(mm[is_full]), axis=1)
    host = nearest_gauges(xy[is_full], xy[short], 1)[1][:, 0]
    cut = np.where(np.isnan(mm[short]), np.nan, full[host])
    if (enough := has_enough(cut)).sum() < _FEWEST_TRIALS:
        return 1.0
    host, cut = host[enough], cut[enough]
    km, nearest = nearest_others(xy[is_full], _NEIGHBOURS)
    found, variance = _adjusted(cut, _around(*ratios(full, means), km[host], nearest[host]))
    errors = (found - means[host]).sum(axis=1)
    squares = errors**2 / np.maximum(variance * _unseen(cut, common), 1e-9)
    return max(float(np.median(squares)) / _MEDIAN_CHI_SQUARE, 1)


def _adjusted(mm: np.ndarray, around: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The means of the months, and the variance of a year that the neighbours do not explain.

    `around` is the neighbours' ratio. A gauge follows it only as far as it is seen to.
    """
    mm, around = by_year(mm), by_year(np.where(np.isnan(mm), np.nan, around))
    own, wetness = np.nanmean(mm, axis=1, keepdims=True), np.nanmean(around, axis=1, keepdims=True)
    expected = own * (around - wetness) / np.maximum(wetness, 1e-9)
    together = np.nansum((mm - own) * expected, axis=(1, 2), keepdims=True)
    squares = np.nansum(expected**2, axis=(1, 2), keepdims=True)
    follows = np.clip(together / np.maximum(squares, 1e-9), 0, 1)
    change = np.clip(1 + follows * (wetness - 1), 1 / _GREATEST_CHANGE, _GREATEST_CHANGE)
    unexplained = np.nanvar(mm - follows * expected, axis=1, ddof=1).sum(axis=1)
    return (own / change)[:, 0], unexplained
