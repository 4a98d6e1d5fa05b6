"""Other parameter sets that the calibration storms would also allow.

Each set is a fit to a made-up record: the fitted flow plus errors as large and as lasting as those
that the fit left. Each is also drawn weakly to a random point of the search ranges, so a key that
the storms say nothing about varies over its whole range. This is randomized maximum likelihood.
"""

from collections.abc import Sequence

import numpy as np

from droughtatlas.config.runoff import Subbasin
from droughtatlas.progress import progress
from droughtatlas.runoff.catchment import Catchment
from droughtatlas.runoff.linear import accumulate
from droughtatlas.runoff.noise import most_likely_weights
from droughtatlas.runoff.residuals import UNIFORM_VARIANCE, Residuals
from droughtatlas.runoff.response import ParameterSets
from droughtatlas.runoff.search import descend

_ITERATIONS = 12
# A fit hides an error that lasts as long as the storm, so residuals cannot measure its size.
_LONGEST_MEMORY = 1 / 8
_TRIAL_MEMORIES = 8
_TRIAL_RECORDS = 100


def draw_parameter_sets(
    gauged: Sequence[Catchment], fitted: Sequence[Subbasin], count: int, rng: np.random.Generator
) -> list[list[Subbasin]]:
    """`count` versions of the `fitted` sub-basins; none if only their noise was fitted."""
    gauged = [catchment for catchment in gauged if catchment.keys]
    if not gauged or not count:
        return []
    parameter_sets = [list(fitted)] * count
    for catchment in progress(gauged, "Gauges refitted"):
        parameter_sets = _refitted(catchment, fitted, parameter_sets, rng)
    return parameter_sets


def _refitted(
    catchment: Catchment,
    fitted: Sequence[Subbasin],
    parameter_sets: ParameterSets,
    rng: np.random.Generator,
) -> list[list[Subbasin]]:
    """Each set with the gauge's group fitted anew, below that set's own upstream sub-basins."""
    count = len(parameter_sets)
    residuals = Residuals.of(catchment, fitted)
    made_up = _errors_like(residuals, catchment, count, rng)
    records = catchment.flows([fitted], rough=True) + made_up.T
    anchors = rng.random((count, len(catchment.keys)))
    pull = np.sqrt(residuals.followed_variance(made_up) / UNIFORM_VARIANCE)

    def watersheds(points: np.ndarray, owners: np.ndarray) -> list[list[Subbasin]]:
        return [
            catchment.with_values(parameter_sets[owner], catchment.values(point))
            for point, owner in zip(points, owners, strict=True)
        ]

    def errors(points: np.ndarray, owners: np.ndarray) -> np.ndarray:
        flows = catchment.flows(watersheds(points, owners), rough=True)
        misfit = (flows - records[owners]) / catchment.scale
        return np.hstack([misfit, pull * (points - anchors[owners])])

    starts = np.tile(catchment.point(fitted), (count, 1))
    return watersheds(descend(errors, starts, _ITERATIONS), np.arange(count))


def _errors_like(
    residuals: Residuals, catchment: Catchment, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Columns of errors in m3/s, of which a fit would leave residuals of this size and memory.

    They are normal, with a lag-one correlation r and a variance of a + b flow². Their memory is
    (1 + r) / (1 - r) steps.
    """
    parts = np.array([catchment.scale**2 / len(catchment.scale), residuals.flow**2])
    follows = catchment.joined([np.append(False, seen[:-1]) for seen in catchment.seen])
    longest = _LONGEST_MEMORY * np.mean([seen.sum() for seen in catchment.seen])
    for memory in np.geomspace(1, longest, _TRIAL_MEMORIES):
        correlation = (memory - 1) / (memory + 1)
        series = _autoregressive(catchment, correlation, _TRIAL_RECORDS, rng)
        left = [residuals.left_of(np.sqrt(part)[:, None] * series) for part in parts]
        left_parts = (np.array(left) ** 2).mean(axis=2)
        weights = most_likely_weights(residuals.values**2, left_parts, 0.0)
        sd, left_sd = np.sqrt(weights @ parts)[:, None], np.sqrt(weights @ left_parts)[:, None]
        expected = np.median(_lag_one(residuals.left_of(sd * series) / left_sd, follows))
        if expected >= _lag_one(residuals.values[:, None] / left_sd, follows).item():
            break
    return sd * _autoregressive(catchment, correlation, count, rng)


def _autoregressive(
    catchment: Catchment, correlation: float, count: int, rng: np.random.Generator
) -> np.ndarray:
    """Columns of unit variance at the observed times. Each storm starts anew."""
    decay, fresh = np.full(count, correlation), np.sqrt(1 - correlation**2)
    series = []
    for seen in catchment.seen:
        shocks = rng.standard_normal((len(seen) + 1, count))
        series.append(accumulate(decay, shocks[0], fresh * shocks[1:]))
    return catchment.joined(series)


def _lag_one(series: np.ndarray, follows: np.ndarray) -> np.ndarray:
    """Each column's correlation of the rows in `follows` with the rows before them."""
    rows = np.flatnonzero(follows)
    later, earlier = series[rows], series[rows - 1]
    size = np.sqrt((later**2).sum(axis=0) * (earlier**2).sum(axis=0))
    return (later * earlier).sum(axis=0) / np.maximum(size, np.finfo(float).tiny)
