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
        distances, nearest = nearest_gauges(self.xy, places)
        if method == REGIONAL:
            return self.regional[nearest[:, 0]]
        return inverse_distance(self.own[nearest], distances)

    def leave_one_out(self) -> dict[str, np.ndarray]:
        """Each method's root-mean-square relative error at gauges that it was not shown."""
        count = len(self.xy)
        if count < 2:
            return dict.fromkeys((REGIONAL, INVERSE_DISTANCE), np.full(self.own.shape[1], np.nan))
        distances, nearest = nearest_others(self.xy)
        host = nearest[:, 0]
        correction = np.where(self.region[host] == self.region, self._mean_without_each(), 1)
        predictions = {
            REGIONAL: self.regional[host] * correction[:, None],
            INVERSE_DISTANCE: inverse_distance(self.own[nearest], distances),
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


def nearest_gauges(
    xy: np.ndarray | KDTree, places: np.ndarray, count: int = _NEIGHBOURS
) -> tuple[np.ndarray, np.ndarray]:
    """For each of `places`, the distances to the nearest gauges at `xy`, and their rows."""
    tree = xy if isinstance(xy, KDTree) else KDTree(xy)
    return tree.query(places, k=list(range(1, min(count, tree.n) + 1)))


def nearest_others(xy: np.ndarray, count: int = _NEIGHBOURS) -> tuple[np.ndarray, np.ndarray]:
    """`nearest_gauges` for the gauges themselves, each without itself."""
    distances, nearest = nearest_gauges(xy, xy, count + 1)
    # A gauge is not always its own first neighbour: two may stand on one spot.
    others = np.argsort(nearest == np.arange(len(xy))[:, None], axis=1, kind="stable")[:, :-1]
    return np.take_along_axis(distances, others, 1), np.take_along_axis(nearest, others, 1)


def better_method(errors: dict[str, np.ndarray]) -> str:
    """One method for all return periods, so that levels still rise with the period."""
    gain = np.nansum(errors[REGIONAL] - errors[INVERSE_DISTANCE])
    return INVERSE_DISTANCE if gain > 0 else REGIONAL


def inverse_distance(levels: np.ndarray, distances: np.ndarray) -> np.ndarray:
    """The mean of `levels` (place, gauge, column) by inverse squared distance (place, gauge).

    A gauge without a level, as when its droughts are rarer than the period, counts as zero.
    """
    weights = 1 / np.maximum(distances, 1e-3) ** 2
    weights /= weights.sum(axis=1, keepdims=True)
    mean = np.einsum("pn,pnt->pt", weights, np.nan_to_num(levels))
    return np.where(np.isnan(levels).all(axis=1), np.nan, mean)
