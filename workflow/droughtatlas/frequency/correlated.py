"""A heterogeneity test that keeps the correlation between gauges.

H compares the spread of the gauges' L-CV with that of independent gauges. Gauges that share their
droughts agree better than that, so H misses real differences. Here each gauge's departure from the
regional L-CV is split into the part that each block of years contributes. In a homogeneous region
a block is as likely to push one way as the other, so flipping the signs of whole blocks, for all
gauges at once, shows how large the spread can be by chance.
"""

import numpy as np

from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.filling import pairwise_correlations
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.resampling import resampled_sites
from droughtatlas.frequency.sites import observed_sites

_MOST_GAUGES = 200


def correlated_heterogeneity(
    record: IndexRecord, block_years: int, flips: int, rng: np.random.Generator
) -> dict[str, float]:
    """For each variable, the chance that a homogeneous region has as large a V1."""
    if len(record.ids) < 2:
        return dict.fromkeys(VARIABLES, np.nan)
    blocks = np.arange(record.years) // block_years
    whole = observed_sites(record)
    omitted = resampled_sites(record, 1 * (blocks != np.unique(blocks)[:, None]), refit=False)
    kept = omitted.sizes / whole.sizes
    weights = whole.sizes / whole.sizes.sum()
    signs = np.vstack([np.ones(len(kept)), rng.choice([-1.0, 1.0], (flips, len(kept)))])
    chances: dict[str, float] = {}
    for variable in VARIABLES:
        t = whole.ratios[variable][:, 1]
        jackknife = np.nan_to_num(t - omitted.ratios[variable][..., 1]) * kept
        # Shared out like this, the parts add up to each gauge's departure exactly.
        parts = jackknife + (1 - kept) * (t - t @ weights - jackknife.sum(axis=0))
        departures = signs @ parts
        spread = (departures - (departures @ weights)[:, None]) ** 2 @ weights
        chances[variable] = float(np.mean(spread >= spread[0] * (1 - 1e-9)))
    return chances


def mean_correlation(index: np.ndarray) -> float:
    """The mean correlation of the index over pairs of gauges that share 24 steps or more."""
    index = index[:: -(-len(index) // _MOST_GAUGES)]
    matrix = pairwise_correlations(index, least_shared=24)
    pairs = matrix[np.triu_indices(len(index), k=1)]
    return float(np.nanmean(pairs)) if np.isfinite(pairs).any() else np.nan
