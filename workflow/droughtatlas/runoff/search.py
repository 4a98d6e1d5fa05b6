"""Least squares from many starts at once, for a model that runs many cases as fast as one."""

from collections.abc import Callable

import numpy as np

Errors = Callable[[np.ndarray, np.ndarray], np.ndarray]
"""From points (a row each) and the number of the start that each belongs to, their errors."""

_NUDGE = 1e-6
_LEAST_GAIN, _LEAST_MOVE = 1e-6, 1e-8


def descend(errors: Errors, starts: np.ndarray, iterations: int) -> np.ndarray:
    """The points in the unit cube that the Levenberg-Marquardt method reaches from `starts`.

    SciPy's solvers take one start at a time. Here an iteration is one call of `errors`, for all
    starts that still move and for their derivatives.
    """
    points, moving = starts.copy(), np.arange(len(starts))
    cost, gradient, curvature = _local_model(errors, points, moving)
    damping = 0.01 * curvature.max(axis=(1, 2)) + np.finfo(float).eps
    for _ in range(iterations):
        here = points[moving]
        trials = _step(here, gradient[moving], curvature[moving], damping[moving])
        new_cost, new_gradient, new_curvature = _local_model(errors, trials, moving)
        gain = cost[moving] - new_cost
        better = gain > 0
        arrived = better & (gain < _LEAST_GAIN * new_cost)
        arrived |= np.abs(trials - here).max(axis=1) < _LEAST_MOVE
        taken = moving[better]
        points[taken], cost[taken] = trials[better], new_cost[better]
        gradient[taken], curvature[taken] = new_gradient[better], new_curvature[better]
        damping[moving] *= np.where(better, 1 / 4, 6)
        moving = moving[~arrived]
        if not len(moving):
            break
    return points


def local_slopes(
    errors: Errors, points: np.ndarray, owners: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The errors at each point, and their derivatives as points by coordinates by errors."""
    count, size = points.shape
    nudges = np.where(points < 0.5, _NUDGE, -_NUDGE)[:, :, None]
    around = np.concatenate([points[:, None], points[:, None] + nudges * np.eye(size)], axis=1)
    found = errors(around.reshape(count * (size + 1), size), owners.repeat(size + 1))
    found = found.reshape(count, size + 1, -1)
    return found[:, 0], (found[:, 1:] - found[:, :1]) / nudges


def _local_model(
    errors: Errors, points: np.ndarray, owners: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For errors e with derivatives J at each point: e'e, J'e and J'J."""
    here, slopes = local_slopes(errors, points, owners)
    return (here**2).sum(axis=1), (slopes @ here[:, :, None])[:, :, 0], slopes @ slopes.mT


def _step(
    points: np.ndarray, gradient: np.ndarray, curvature: np.ndarray, damping: np.ndarray
) -> np.ndarray:
    """A value on a limit stays there for as long as the errors would fall beyond it."""
    free = ~(((points <= 0) & (gradient > 0)) | ((points >= 1) & (gradient < 0)))
    least = 1e-14 * curvature.max(axis=(1, 2))
    matrix = curvature * (free[:, :, None] & free[:, None, :])
    matrix += np.maximum(damping, least)[:, None, None] * np.eye(points.shape[1])
    move = np.linalg.solve(matrix, -(gradient * free)[:, :, None])[:, :, 0]
    return (points + move).clip(0, 1)
