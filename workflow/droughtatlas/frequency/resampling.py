"""Resample whole years, the same years for every gauge, because one drought hits many gauges.

A resampled record is not spliced together, which would cut the long droughts that matter most.
Each year is given a weight, the number of times it was drawn, and a drought counts as often as the
year of its midpoint. The index is standardized afresh on the weighted years first, as a new
gamma fit would do: that moves the threshold, so droughts lengthen, shorten, merge and split.
"""

import numpy as np

from droughtatlas.drought.events import VARIABLES, find_events
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.sites import Sites, weighted_sites

_BLOCK_VALUES = 2**18
_FEWEST_FOR_REFIT = 5


def year_weights(years: int, block_years: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """How often each year (column) is drawn in each of `count` circular block bootstraps."""
    starts = rng.integers(years, size=(count, -(-years // block_years), 1))
    drawn = ((starts + np.arange(block_years)) % years).reshape(count, -1)[:, :years]
    weights = np.zeros((count, years), dtype=int)
    np.add.at(weights, (np.arange(count)[:, None], drawn), 1)
    return weights


def resampled_sites(record: IndexRecord, weights: np.ndarray, *, refit: bool = True) -> Sites:
    """The sites of `record` under each row of `weights`."""
    gauges, steps = record.index.shape
    by_season = record.index.reshape(gauges, -1, record.seasons)
    ones = np.ones((len(weights), 1, 1))
    stretch, shift = _refit(record, weights) if refit else (ones, 0 * ones)
    years = weights @ record.valid_years().T
    parts = []
    rows = max(1, _BLOCK_VALUES // record.index.size)
    for first in range(0, len(weights), rows):
        block = slice(first, first + rows)
        index = by_season * stretch[block, :, None] + shift[block, :, None]
        events = find_events(index.reshape(-1, steps), mckee=record.mckee)
        copies = weights[block][events.series // gauges, record.year_of(events)]
        parts.append(weighted_sites(events, copies, years[block]))
    return Sites(
        {name: np.concatenate([part.ratios[name] for part in parts]) for name in VARIABLES},
        np.concatenate([part.sizes for part in parts]),
        years,
        equal_weights=record.paper,
    )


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
