"""Fill the gaps of a record with HEC-4's regressions."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from droughtatlas.streamflow.hec4 import Hec4

PRIOR_YEARS_PER_SITE = 3
"""Regressions that must predict rely more on the whole year than those that generate."""


def fill_gaps(
    record: np.ndarray, rng: np.random.Generator, *, paper: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The record (site, year, period) filled twice: with the random term, and without it.

    The first keeps the spread of the flows. The second is the median of what a gap may have
    held. Both use all that was observed: before the gap, beside it and after it.
    """
    model = _model(record, paper)
    drawn, median = (
        np.maximum(model.marginals.curves.from_normal(deviates), 0).swapaxes(0, 1)
        for deviates in _conditioned(model, [rng.standard_normal(record.size), 0.0])
    )
    gaps = np.isnan(record)
    return np.where(gaps, drawn, record), np.where(gaps, median, record)


def filled_deviates(
    record: np.ndarray, rng: np.random.Generator, count: int
) -> Iterator[np.ndarray]:
    """`count` versions of the record's normal deviates (year, site, period), with the gaps drawn.

    Where nothing is unknown there is one version.
    """
    model = _model(record, paper=False)
    deviates = model.marginals.deviates
    if not np.isnan(deviates).any():
        return iter([deviates.swapaxes(0, 1)])
    return _conditioned(model, (rng.standard_normal(record.size) for _ in range(count)))


def _model(record: np.ndarray, paper: bool) -> Hec4:
    return Hec4.fit(record, paper=paper, prior_years=PRIOR_YEARS_PER_SITE * len(record))


def _conditioned(model: Hec4, noises: Iterable[np.ndarray | float]) -> Iterator[np.ndarray]:
    """For each noise, the deviates (year, site, period) with the unknown ones filled in."""
    sites, years, periods = model.marginals.deviates.shape
    k = model.marginals.deviates.transpose(1, 2, 0).flatten()
    unknown = np.isnan(k)
    filled = gap_filler(residual_operator(model, years), k, unknown)
    for noise in noises:
        k[unknown] = filled(noise)
        yield k.reshape(years, periods, sites).swapaxes(1, 2).copy()


def gap_filler(
    residuals: sparse.csc_array, k: np.ndarray, unknown: np.ndarray
) -> Callable[[np.ndarray | float], np.ndarray]:
    """A function from a noise to the `unknown` rows of the deviates `k`.

    The chain says that residuals @ k is white noise. Least squares on the unknown entries gives
    their conditional mean, and against a draw of that noise, an exact conditional draw.
    """
    free, known = residuals[:, unknown], k.copy()
    known[unknown] = 0.0
    known_part = residuals @ known
    normal_equations = splu(sparse.csc_array(free.T @ free))
    return lambda noise: normal_equations.solve(free.T @ (noise - known_part))


def residual_operator(model: Hec4, years: int) -> sparse.csc_array:
    """The matrix that turns all deviates, ordered by time and then site, into their Z."""
    sites = model.memory.shape[1]
    present = np.tile(np.linalg.inv(model.noise), (years, 1, 1))
    past = present @ np.tile(model.memory, (years, 1, 1))
    # Nothing precedes the first period, so it has the chain's own covariance.
    present[0] = np.linalg.inv(np.linalg.cholesky(model.covariances()[0]))
    earlier = sparse.eye_array(len(present) * sites, k=-sites)
    return sparse.csc_array(_block_diagonal(present) - _block_diagonal(past) @ earlier)


def _block_diagonal(blocks: np.ndarray) -> sparse.csr_array:
    """As `sparse.block_diag`, which is slow for many small blocks."""
    places = np.arange(len(blocks) + 1)
    return sparse.bsr_array((blocks, places[:-1], places)).tocsr()
