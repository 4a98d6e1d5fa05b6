"""Fit the noise on the rain to the residuals that the fitted flow leaves."""

import itertools
import math
from collections.abc import Callable, Sequence
from statistics import NormalDist

import numpy as np
from scipy.optimize import minimize

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.catchment import Catchment
from droughtatlas.runoff.residuals import Residuals

_KEYS = ("noise_variance", "noise_growth_hours")
_LOG_LIMITS = (math.log(1e-12), math.log(1e4))
# Noise so weak that a power store responds to it in proportion.
_WEAK = 1e-4
_PATHS, _POLISHING_RUNS = 100, 16
_TAIL = 0.05


def fit_noise(
    catchment: Catchment, fitted: Sequence[Subbasin], rng: np.random.Generator
) -> dict[str, float]:
    """The values of the noise keys for the gauge's group, of those that are to be fitted."""
    keys = [key for key in _KEYS if key in catchment.fit]
    if not keys:
        return {}
    if catchment.is_simulated:
        values = _by_band_score(catchment, fitted, keys, seed=int(rng.integers(2**63)))
    else:
        values = _by_likelihood(catchment, fitted, keys)
    return dict(zip(keys, values.tolist(), strict=True))


def most_likely_weights(
    squares: np.ndarray, parts: np.ndarray, fixed: np.ndarray | float
) -> np.ndarray:
    """The weights w that best explain squared normal errors of variance `fixed` + w `parts`."""
    return _best_weights(lambda var: np.mean(np.log(var) + squares / var), parts, fixed)


def _by_likelihood(catchment: Catchment, fitted: Sequence[Subbasin], keys: list[str]) -> np.ndarray:
    """The noise under which the residuals of the exact cascade, each alone, are most likely."""
    # The variance is linear in both keys, so three runs of the cascade serve the whole search.
    silent = catchment.with_values(fitted, dict.fromkeys(keys, 0.0))
    fixed = catchment.variance(silent)
    parts = [catchment.variance(catchment.with_values(silent, {key: 1.0})) - fixed for key in keys]
    squares = (catchment.flows([fitted])[0] - catchment.observed) ** 2
    floor = 1e-12 * np.mean(catchment.observed**2)
    return most_likely_weights(squares, np.clip(parts, 0, None), fixed + floor)


def _by_band_score(
    catchment: Catchment, fitted: Sequence[Subbasin], keys: list[str], seed: int
) -> np.ndarray:
    """The noise whose 90% band for the residuals has the best interval score.

    That score is the band's width plus a penalty for each miss. A likelihood would be ruled by the
    few times that noise can hardly reach: those within the lag, and those with an empty store.
    """
    residuals = Residuals.of(catchment, fitted)
    weights = 1 / catchment.scale / np.sum(catchment.observed / catchment.scale)

    def variance(subbasins: Sequence[Subbasin], values: dict[str, float]) -> np.ndarray:
        # Every trial gets the same random numbers, so that trials differ by their values alone.
        trial, rng = catchment.with_values(subbasins, values), np.random.default_rng(seed)
        errors = catchment.paths(trial, _PATHS, rng) - residuals.flow[:, None]
        return (residuals.left_of(errors) ** 2).mean(axis=1)

    def score(variances: np.ndarray) -> float:
        half_width = NormalDist().inv_cdf(1 - _TAIL) * np.sqrt(variances)
        missed = np.maximum(np.abs(residuals.values) - half_width, 0)
        return weights @ (half_width + missed / (2 * _TAIL))

    # The start takes the store to be linear in the noise. Full runs then correct that.
    silent = [basin.model_copy(update=dict.fromkeys(_KEYS, 0.0)) for basin in fitted]
    parts = np.array([variance(silent, {key: _WEAK}) / _WEAK for key in keys])
    start = np.log(_best_weights(score, parts, variance(fitted, dict.fromkeys(keys, 0.0))))
    simplex = [start, *(start - np.eye(len(keys)))]
    best = minimize(
        lambda logs: score(variance(fitted, dict(zip(keys, np.exp(logs), strict=True)))),
        start,
        method="Nelder-Mead",
        bounds=[_LOG_LIMITS] * len(keys),
        options={"initial_simplex": simplex, "maxfev": _POLISHING_RUNS, "xatol": 0.2},
    )
    return np.exp(best.x)


def _best_weights(
    loss: Callable[[np.ndarray], float], parts: np.ndarray, fixed: np.ndarray | float
) -> np.ndarray:
    def loss_at(logs: np.ndarray) -> float:
        return loss(fixed + np.exp(logs) @ parts)

    grid = np.linspace(*_LOG_LIMITS, 17)
    start = min(map(np.array, itertools.product(grid, repeat=len(parts))), key=loss_at)
    return np.exp(minimize(loss_at, start, method="L-BFGS-B", bounds=[_LOG_LIMITS] * len(parts)).x)
