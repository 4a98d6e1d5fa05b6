"""Return levels where there is no gauge, by whichever of two methods predicts the gauges better."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

_NEIGHBOURS = 6
INVERSE_DISTANCE, REGIONAL = "inverse distance", "regional value"


@dataclass(frozen=True)
class GaugedLevels:
    """One variable's levels: a row per gauge and a column per return period."""

    xy: np.ndarray
    region: np.ndarray
    own: np.ndarray
    regional: np.ndarray
    """The levels of each gauge's region."""
    events: np.ndarray
    means: np.ndarray

    def estimate(self, places: np.ndarray, method: str) -> np.ndarray:
        distances, nearest = self._nearest(places, _NEIGHBOURS)
        if method == REGIONAL:
            return self.regional[nearest[:, 0]]
        return _weighted(self.own[nearest], distances)

    def leave_one_out(self) -> dict[str, np.ndarray]:
        """Each method's root-mean-square relative error at gauges that it was not shown."""
        count = len(self.xy)
        if count < 2:
            return dict.fromkeys((REGIONAL, INVERSE_DISTANCE), np.full(self.own.shape[1], np.nan))
        distances, nearest = self._nearest(self.xy, _NEIGHBOURS + 1)
        # A gauge is not always its own first neighbour: two may stand on one spot.
        others = np.argsort(nearest == np.arange(count)[:, None], axis=1, kind="stable")[:, :-1]
        distances, nearest = (np.take_along_axis(a, others, axis=1) for a in (distances, nearest))
        host = nearest[:, 0]
        correction = np.where(self.region[host] == self.region, self._mean_without_each(), 1)
        predictions = {
            REGIONAL: self.regional[host] * correction[:, None],
            INVERSE_DISTANCE: _weighted(self.own[nearest], distances),
        }
        truth = np.where(self.own > 0, self.own, np.nan)
        return {
            method: np.sqrt(pd.DataFrame((levels / truth - 1) ** 2).mean().to_numpy())
            for method, levels in predictions.items()
        }

    def _mean_without_each(self) -> np.ndarray:
        """The regional mean without a gauge, over the mean with it."""
        own = pd.DataFrame({"total": self.events * self.means, "events": self.events})
        whole = own.groupby(self.region).transform("sum")
        rest = whole - own
        return (rest["total"] / rest["events"] * whole["events"] / whole["total"]).to_numpy()

    def _nearest(self, places: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
        return KDTree(self.xy).query(places, k=list(range(1, min(count, len(self.xy)) + 1)))


def better_method(errors: dict[str, np.ndarray]) -> str:
    """One method for all return periods, so that levels still rise with the period."""
    gain = np.nansum(errors[REGIONAL] - errors[INVERSE_DISTANCE])
    return INVERSE_DISTANCE if gain > 0 else REGIONAL


def _weighted(levels: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """A gauge whose droughts are rarer than the period has no level, and counts as zero."""
    weights = 1 / np.maximum(distances, 1e-3) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    mean = np.einsum("pn,pnt->pt", weights, np.nan_to_num(levels))
    return np.where(np.isnan(levels).all(axis=1), np.nan, mean)
