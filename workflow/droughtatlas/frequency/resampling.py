"""Resample whole years, the same years for every gauge, because one drought hits many gauges.

A resampled record is not spliced together, which would cut the long droughts that matter most.
Each year is given a weight, and a drought counts as much as the year of its midpoint. The index is
standardized afresh on the weighted years first, as a new gamma fit would do: that moves the
threshold, so droughts lengthen, shorten, merge and split.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from droughtatlas.drought.events import VARIABLES, Events, find_events
from droughtatlas.drought.filling import Completed
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.lmoments import MIN_SAMPLE, weighted_lmoments
from droughtatlas.frequency.sites import Sites, observed_sites
from droughtatlas.seeds import stream

_BLOCK_VALUES = 2**19
_FEWEST_FOR_REFIT = 5
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Resamples:
    """A row per resample, with L-moments up to t4. Its index is calibrated on weighted years."""

    fitted: Sites
    """The droughts counted under the same weights: what such a record would have shown."""
    ahead: Sites
    """The droughts of all years alike: what the years to come would bring under that index."""


def calendar_weights(years: range, block_years: int, count: int, seed: int) -> np.ndarray:
    """A weight for each of `years` (column) in each of `count` resamples, with a mean of 1.

    This is the Bayesian form of the block bootstrap: each run of `block_years` gets a gamma
    variate. A year's weights depend on its number and the seed alone. So all regions share them,
    and a longer record keeps the weights of its earlier years.
    """
    starts = range(years.start - block_years + 1, years.stop)
    blocks = np.array([_block_weights(year, block_years, count, seed) for year in starts])
    return sliding_window_view(blocks, block_years, axis=0).sum(axis=2).T


def resample(record: IndexRecord, filled: Completed, weights: np.ndarray) -> Resamples:
    """The sites of `record` under each row of year `weights`, taking the fillings in turn."""
    fitted, ahead = [], []
    for block in _blocks(record, filled, weights, refit=True):
        events = block.events
        values: dict[str, np.ndarray] = {name: getattr(events, name) for name in VARIABLES}
        # Whole months bend a fitted curve. Spread evenly over ±0.5, durations keep their tail.
        values["duration"] = events.duration + (events.start * _GOLDEN_RATIO) % 1 - 0.5
        weighted, alike = block.sites(values, [block.weights, np.ones_like(block.weights)], 4)
        fitted.append(weighted)
        ahead.append(alike)
    return Resamples(_stacked(fitted), _stacked(ahead))


def resampled_sites(
    record: IndexRecord, weights: np.ndarray, *, refit: bool = True, filled: Completed | None = None
) -> Sites:
    """The sites of `record` under each row of year `weights`, with all five L-moments."""
    parts = []
    for block in _blocks(record, filled or Completed.as_observed(record), weights, refit):
        values: dict[str, np.ndarray] = {name: getattr(block.events, name) for name in VARIABLES}
        parts += block.sites(values, [block.weights], MIN_SAMPLE)
    return _stacked(parts)


def corrected_sites(record: IndexRecord, filled: Completed) -> Sites:
    """The sites as they would be had no gap cut a drought short: the mean over the fillings."""
    observed = observed_sites(record)
    if len(filled.indexes) == 1:
        return observed
    alike = np.ones((len(filled.indexes), record.years))
    each = resampled_sites(record, alike, refit=False, filled=filled)
    ratios = {}
    for name, own in observed.ratios.items():
        mean = each.ratios[name].mean(axis=0)
        ratios[name] = np.where(np.isnan(mean), own, mean)  # droughts may merge into under five
    return Sites(ratios, each.sizes.mean(axis=0), each.years[0], record.paper)


@dataclass(frozen=True)
class _Block:
    """The droughts of a few resamples, as one series for each resample and gauge."""

    record: IndexRecord
    filled: Completed
    weights: np.ndarray
    events: Events

    def sites(
        self, values: dict[str, np.ndarray], weightings: list[np.ndarray], moments: int
    ) -> list[Sites]:
        """The sites under each of the year `weightings`. The `values` are sorted just once."""
        events, layout = self.events, (len(self.weights), len(self.record.ids))
        draw, gauge = np.divmod(events.series, layout[1])
        # A drought counts by the share of its months that were read, so a filling adds no data.
        share = self.filled.share_read(gauge, events.start, events.duration)

        # A row for each series, padded with droughts of no weight.
        sizes = np.bincount(events.series, minlength=layout[0] * layout[1])
        width = max(sizes.max(), MIN_SAMPLE)
        row_starts = width * np.arange(len(sizes))
        place_in_series = np.arange(len(gauge)) - (np.cumsum(sizes) - sizes)[events.series]
        cells = row_starts[events.series] + place_in_series
        counts = np.zeros((len(weightings), len(sizes) * width))
        draw_and_year = draw * self.record.years + self.record.year_of(events)
        for row, weighting in zip(counts, weightings, strict=True):
            row[cells] = share * weighting.take(draw_and_year)
        padded = np.zeros((len(values), len(sizes) * width))
        for row, of_events in zip(padded, values.values(), strict=True):
            row[cells] = of_events
        order = padded.reshape(len(values), -1, width).argsort() + row_starts[:, None]
        ordered = np.stack([row.take(places) for row, places in zip(padded, order, strict=True)])
        found = weighted_lmoments(ordered, counts.take(order, axis=1), moments)
        found = found.reshape(len(weightings), len(values), *layout, moments)
        return [
            Sites(
                dict(zip(values, found[row], strict=True)),
                counts[row].reshape(*layout, width).sum(axis=-1),
                weighting @ self.filled.years_read(self.record.steps_per_year).T,
                self.record.paper,
            )
            for row, weighting in enumerate(weightings)
        ]


def _blocks(
    record: IndexRecord, filled: Completed, weights: np.ndarray, refit: bool
) -> Iterator[_Block]:
    gauges, steps = record.index.shape
    by_season = filled.indexes.reshape(len(filled.indexes), gauges, -1, record.seasons)
    if refit:
        stretch, shift = _refit(record, weights)
    per_block = max(1, _BLOCK_VALUES // record.index.size)
    for first in range(0, len(weights), per_block):
        rows = np.arange(first, min(first + per_block, len(weights)))
        index = by_season[rows % len(by_season)]
        if refit:
            index *= stretch[rows, :, None]
            index += shift[rows, :, None]
        events = find_events(index.reshape(-1, steps), mckee=record.mckee, peaks=False)
        yield _Block(record, filled, weights[rows], events)


def _stacked(parts: list[Sites]) -> Sites:
    return Sites(
        {name: np.concatenate([part.ratios[name] for part in parts]) for name in VARIABLES},
        np.concatenate([part.sizes for part in parts]),
        np.concatenate([part.years for part in parts]),
        parts[0].equal_weights,
    )


@lru_cache(maxsize=512)
def _block_weights(year: int, block_years: int, count: int, seed: int) -> np.ndarray:
    return stream(seed, "years", year).standard_gamma(1 / block_years, count)


def _refit(record: IndexRecord, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each resample, gauge and season, the map that gives the index its old mean and spread."""
    index = record.index.reshape(len(record.ids), record.years, -1, record.seasons)
    present = ~np.isnan(index)
    index = np.where(present, index, 0.0)
    calibration = np.vstack([np.ones(record.years), weights]) * record.calibrated
    count, total, squares = (
        np.tensordot(calibration, term.sum(axis=2), axes=(1, 1))
        for term in (present, index, index**2)
    )
    mean = total / np.maximum(count, 1)
    spread = np.sqrt(np.maximum(squares / np.maximum(count, 1) - mean**2, 0))
    usable = (count[1:] >= _FEWEST_FOR_REFIT) & (spread[1:] > 0.1 * spread[0])
    stretch = np.divide(spread[0], spread[1:], out=np.ones(usable.shape), where=usable)
    return stretch, np.where(usable, mean[0] - mean[1:] * stretch, 0.0)
