"""Complete a record's gaps many times over, so that they cut no drought short.

Each month's rain is turned into a normal score. A missing score is the part that the best
reporting neighbour explains, plus a random part that joins up with the months on either side.
The completed records serve the frequency analysis alone; nothing from them is published.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.drought.index import standardize
from droughtatlas.drought.network import MonthlyRain, NetworkIndex, window_totals
from droughtatlas.drought.record import IndexRecord
from droughtatlas.seeds import stream

FILLINGS = 10
_NEIGHBOURS = 5
_SHARED_MONTHS = 60
"""The fewest months that a correlation between two gauges is taken from."""
_GREATEST_CORRELATION = 0.98


@dataclass(frozen=True)
class Completed:
    """An index with its gaps filled in several ways."""

    indexes: np.ndarray
    """Axes: filling, gauge, step."""
    read: np.ndarray
    """For each gauge and step, the share of its months that has a reading."""

    @classmethod
    def as_observed(cls, record: IndexRecord) -> Self:
        """The record as it is, with any gaps left open."""
        return cls(record.index[None], 1.0 * ~np.isnan(record.index))

    def share_read(self, gauge: np.ndarray, start: np.ndarray, steps: np.ndarray) -> np.ndarray:
        """For runs of `steps` from `start`, the share of their months that has a reading."""
        so_far = self._read_so_far
        return (so_far[gauge, start + steps] - so_far[gauge, start]) / steps

    def years_read(self, steps_per_year: int) -> np.ndarray:
        """For each gauge (row) and year, the share of the year that has a reading."""
        return np.diff(self._read_so_far[:, ::steps_per_year]) / steps_per_year

    @cached_property
    def _read_so_far(self) -> np.ndarray:
        return np.pad(self.read.cumsum(axis=1), ((0, 0), (1, 0)))


def completed(network: NetworkIndex, seed: int) -> Completed:
    """The index of `FILLINGS` completed records. Where it was observed, it is unchanged.

    It covers the years of `network.record.trimmed()`.
    """
    rain, record = network.rain, network.record
    if not gaps_of(rain.mm).any():
        return Completed.as_observed(record.trimmed())
    indexes = np.array(
        [
            standardize(window_totals(mm, network.scale, record.paper), network.fit, network.zeros)
            for mm in filled_rain(rain, FILLINGS, seed)
        ]
    )
    read = (~np.isnan(rain.mm)).reshape(*record.index.shape, -1).mean(axis=2)
    read[np.isnan(indexes[0])] = 0
    steps = record.steps_with_index()
    return Completed(indexes[..., steps], read[:, steps])


def gaps_of(mm: np.ndarray) -> np.ndarray:
    """The missing months between the first and the last reading of each row."""
    missing = np.isnan(mm)
    before = np.logical_and.accumulate(missing, axis=1)
    after = np.logical_and.accumulate(missing[:, ::-1], axis=1)[:, ::-1]
    return missing & ~before & ~after


def filled_rain(rain: MonthlyRain, count: int, seed: int) -> np.ndarray:
    """`count` copies of the rain in mm, each with other draws in its gaps."""
    scores = _normal_scores(rain.mm)
    correlations = pairwise_correlations(scores, _SHARED_MONTHS)
    np.fill_diagonal(correlations, np.nan)
    correlations = np.clip(np.nan_to_num(correlations), 0, _GREATEST_CORRELATION)
    filled = np.repeat(rain.mm[None], count, axis=0)
    for row, is_gap in enumerate(gaps_of(rain.mm)):
        gaps = np.flatnonzero(is_gap)
        if not len(gaps):
            continue
        explained, rest = _from_neighbours(scores, correlations[row])
        residuals = (scores[row] - explained) / rest
        # Drawn in the order of time, so that a new month leaves the earlier draws as they were.
        noise = stream(seed, "gaps", str(rain.ids[row])).standard_normal((len(gaps), count))
        drawn = explained[gaps, None] + rest[gaps, None] * _bridged(residuals, gaps, noise)
        filled[:, row, gaps] = _as_rain(rain.mm[row], gaps, drawn).T
    return filled


def pairwise_correlations(values: np.ndarray, least_shared: int) -> np.ndarray:
    """Between the rows, each pair over the columns that both have; NaN if those are too few."""
    present = (~np.isnan(values)).astype(float)
    values = np.nan_to_num(values)
    shared = present @ present.T
    count = np.where(shared >= least_shared, shared, np.nan)
    mean = values @ present.T / count
    variance = values**2 @ present.T / count - mean**2
    variance[variance <= 0] = np.nan
    return (values @ values.T / count - mean * mean.T) / np.sqrt(variance * variance.T)


def _normal_scores(mm: np.ndarray) -> np.ndarray:
    """By rank within the calendar month. Equal totals, such as zeros, share a score."""
    by_month = mm.reshape(len(mm), -1, 12)
    scores = np.full_like(by_month, np.nan)
    for own, ranked in zip(by_month, scores, strict=True):
        below = (own[:, None] > own).sum(axis=1) + (own[:, None] == own).sum(axis=1) / 2
        present = ~np.isnan(own)
        ranked[present] = special.ndtri((below / np.maximum(present.sum(axis=0), 1))[present])
    return scores.reshape(mm.shape)


def _from_neighbours(scores: np.ndarray, correlations: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each month, the score that the best reporting neighbour implies, and the spread left."""
    explained, correlation = np.zeros((2, scores.shape[1]))
    for neighbour in np.argsort(correlations, kind="stable")[-_NEIGHBOURS:]:
        reports = ~np.isnan(scores[neighbour])
        explained[reports] = correlations[neighbour] * scores[neighbour, reports]
        correlation[reports] = correlations[neighbour]
    return explained, np.sqrt(1 - correlation**2)


def _bridged(residuals: np.ndarray, gaps: np.ndarray, noise: np.ndarray) -> np.ndarray:
    """A lag-one series of unit variance at `gaps`, given the `residuals` on both sides of each."""
    products = residuals[1:] * residuals[:-1]
    covariance = np.nansum(products) / max(np.isfinite(products).sum(), 1)
    lag_one = np.clip(covariance / max(np.nanmean(residuals**2), 1e-9), 0, 0.9)
    known = np.flatnonzero(~np.isnan(residuals))
    following = np.searchsorted(known, gaps)
    since, next_known = gaps - known[following - 1], known[following]
    series = np.repeat(residuals[:, None], noise.shape[1], axis=1)
    for depth in range(1, since.max() + 1):
        now = since == depth
        ahead = lag_one ** (next_known[now] - gaps[now])[:, None]
        from_before = lag_one * series[gaps[now] - 1] / (1 - lag_one**2)
        from_after = ahead * series[next_known[now]] / (1 - ahead**2)
        variance = 1 / (1 / (1 - lag_one**2) + ahead**2 / (1 - ahead**2))
        series[gaps[now]] = variance * (from_before + from_after) + np.sqrt(variance) * noise[now]
    return series[gaps]


def _as_rain(mm: np.ndarray, gaps: np.ndarray, scores: np.ndarray) -> np.ndarray:
    """The gauge's own totals of the same calendar month that have these `scores`."""
    ordered = np.sort(mm.reshape(-1, 12), axis=0)
    month = gaps[:, None] % 12
    last = np.maximum((~np.isnan(ordered)).sum(axis=0)[month] - 1, 0)
    rank = np.clip(special.ndtr(scores) * (last + 1) - 0.5, 0, last)
    below = rank.astype(int)
    low, high = ordered[below, month], ordered[np.minimum(below + 1, last), month]
    return low + (rank - below) * (high - low)
