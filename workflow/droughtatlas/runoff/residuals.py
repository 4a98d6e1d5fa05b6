"""What a fit leaves of the errors in a record.

Many keys can bend the flow to follow the errors of one short storm. The residuals are then much
smaller than the errors, and a band that took them at face value would be too narrow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.catchment import Catchment
from droughtatlas.runoff.search import local_slopes

UNIFORM_VARIANCE = 1 / 12
"""That of a key's position in its range, before any storm is seen."""


@dataclass(frozen=True)
class Residuals:
    """A fit at one gauge. Flows are in m3/s, with a row per observation."""

    flow: np.ndarray
    """The fitted flow."""
    values: np.ndarray
    """The fitted flow less the observed."""
    _scale: np.ndarray
    _shapes: np.ndarray
    """Orthonormal columns: the ways in which the keys can change the flow near the fit."""
    _shares: np.ndarray
    """How much the fit follows an error of each shape, from 0 to 1."""

    @classmethod
    def of(cls, catchment: Catchment, fitted: Sequence[Subbasin]) -> Self:
        """The residuals of the `fitted` sub-basins."""

        def errors(points: np.ndarray, _: np.ndarray) -> np.ndarray:
            sets = [catchment.with_values(fitted, catchment.values(point)) for point in points]
            return (catchment.flows(sets) - catchment.observed) / catchment.scale

        (here,), (slopes,) = local_slopes(errors, catchment.point(fitted)[None], np.zeros(1))
        shapes, sizes, _ = np.linalg.svd(slopes.T, full_matrices=False)
        # A key cannot follow an error that would take it far out of its range.
        least = max(np.mean(here**2) / UNIFORM_VARIANCE, np.finfo(float).tiny)
        values, shares = here * catchment.scale, sizes**2 / (sizes**2 + least)
        return cls(catchment.observed + values, values, catchment.scale[:, None], shapes, shares)

    def left_of(self, errors: np.ndarray) -> np.ndarray:
        """The residuals that each column of `errors` would leave, were it in the record."""
        followed = (self._shapes * self._shares) @ (self._shapes.T @ (errors / self._scale))
        return errors - self._scale * followed

    def followed_variance(self, errors: np.ndarray) -> float:
        """The variance of the columns of `errors` along a typical shape that the fit follows.

        Like the errors of the search, it is relative to `Catchment.scale`.
        """
        variances = ((self._shapes.T @ (errors / self._scale)) ** 2).mean(axis=1)
        return float(np.median(variances[self._shares >= self._shares.max() / 2]))
