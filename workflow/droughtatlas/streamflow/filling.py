"""Fill the gaps of a record with HEC-4's regressions."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from droughtatlas.streamflow.hec4 import Hec4

_PRIOR_YEARS_PER_SITE = 3
"""Regressions that must predict lean harder on the whole year than those that generate."""


def fill_gaps(
    record: np.ndarray, rng: np.random.Generator, *, paper: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The record (site, year, period) filled twice: with the random term, and without it.

    The first keeps the spread of the flows. The second is the median of what a gap may have
    held. Both use all that was observed: before the gap, beside it and after it.
    """
    sites, years, periods = record.shape
    model = Hec4.fit(record, paper=paper, prior_years=_PRIOR_YEARS_PER_SITE * sites)
    k = model.marginals.deviates.transpose(1, 2, 0).flatten()
    unknown = np.isnan(k)
    # The chain says that residuals @ k is white noise. Least squares on the unknown entries gives
    # their conditional mean, and against a draw of that noise, an exact conditional draw.
    residuals = _residual_operator(model, years)
    free = residuals[:, unknown]
    known_part = residuals @ np.nan_to_num(k)

    def filled(noise: np.ndarray | float) -> np.ndarray:
        k[unknown] = spsolve(free.T @ free, free.T @ (noise - known_part))
        flows = model.marginals.curves.from_normal(k.reshape(years, periods, sites).swapaxes(1, 2))
        return np.where(np.isnan(record), np.maximum(flows.swapaxes(0, 1), 0), record)

    return filled(rng.standard_normal(len(k))), filled(0.0)


def _residual_operator(model: Hec4, years: int) -> sparse.csc_array:
    """The matrix that turns all deviates, ordered by time and then site, into their Z."""
    periods, sites, _ = model.memory.shape
    present = np.tile(np.linalg.inv(model.noise), (years, 1, 1))
    past = present @ np.tile(model.memory, (years, 1, 1))
    # Nothing precedes the first period, so it has the chain's own covariance.
    covariance = np.eye(sites)
    for period in [*range(periods), *range(periods), 0]:
        memory, noise = model.memory[period], model.noise[period]
        covariance = memory @ covariance @ memory.T + noise @ noise.T
    present[0] = np.linalg.inv(np.linalg.cholesky(covariance))
    earlier = sparse.eye_array(len(present) * sites, k=-sites)
    return sparse.csc_array(sparse.block_diag(present) - sparse.block_diag(past) @ earlier)
