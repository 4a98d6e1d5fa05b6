"""Correlations between sites, now and one period earlier, from records with gaps."""

import numpy as np

from droughtatlas.streamflow.moments import previous

_ITERATIONS = 40
_CONVERGED = 1e-6


def joint_correlations(deviates: np.ndarray, prior_years: float) -> np.ndarray:
    """For each period, the correlation matrix of all sites now and all sites one period earlier.

    `deviates` has the shape (site, year, period), and the result (period, 2 sites, 2 sites).
    Each matrix is shrunk toward that of all periods together, which counts as `prior_years` more
    years. So it is positive definite even where nested gauges are all but collinear. Its block of
    earlier values is the block of present values of the period before, so a chain keeps its
    variance.
    """
    sites = len(deviates)
    rows = np.concatenate([deviates, previous(deviates)]).T
    pooled = _correlation(rows.reshape(-1, 2 * sites), np.eye(2 * sites), 0.01)
    joint = np.stack([_correlation(period, pooled, prior_years) for period in rows])
    # The two estimates of that block come from different pairs of years.
    wanted, found = np.roll(joint[:, :sites, :sites], 1, axis=0), joint[:, sites:, sites:]
    adjust = np.broadcast_to(np.eye(2 * sites), joint.shape).copy()
    adjust[:, sites:, sites:] = _power(wanted, 0.5) @ _power(found, -0.5)
    return adjust @ joint @ adjust.mT


def _correlation(rows: np.ndarray, prior: np.ndarray, prior_rows: float) -> np.ndarray:
    """Expectation-maximization for normal rows of mean 0 with missing entries.

    Correlations taken pair by pair would come from different years and contradict each other.
    """
    rows = rows[~np.isnan(rows).all(axis=1)]
    has_gap = np.isnan(rows).any(axis=1)
    complete, partial = rows[~has_gap], rows[has_gap]
    fixed = complete.T @ complete + prior_rows * prior
    patterns, pattern_of = np.unique(np.isnan(partial), axis=0, return_inverse=True)
    groups = [
        (np.flatnonzero(gap), np.nan_to_num(partial[pattern_of == number]))
        for number, gap in enumerate(patterns)
    ]
    covariance = prior
    for _ in range(_ITERATIONS):
        precision, products = np.linalg.inv(covariance), fixed.copy()
        for gap, known in groups:
            unexplained = np.linalg.inv(precision[gap[:, None], gap])
            expected = known.copy()
            expected[:, gap] = -known @ precision[:, gap] @ unexplained
            products += expected.T @ expected
            products[gap[:, None], gap] += len(known) * unexplained
        before, covariance = covariance, (products + products.T) / (2 * (len(rows) + prior_rows))
        if np.abs(covariance - before).max() < _CONVERGED:
            break
    sd = np.sqrt(np.diag(covariance))
    return covariance / np.outer(sd, sd)


def _power(matrices: np.ndarray, exponent: float) -> np.ndarray:
    values, vectors = np.linalg.eigh(matrices)
    return vectors * values[:, None] ** exponent @ vectors.mT
