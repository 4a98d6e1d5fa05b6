"""The monthly rain over a polygon.

Each month, the gauges that report give their rain as a ratio to its mean. That ratio is spread
over the polygon and multiplied by the field of means. So gauges can open and close, on a mountain
or in the plain, without a step in the series.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from droughtatlas.spatial.area import grid_centres
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.normals import ratios
from droughtatlas.spatial.surface import Means

LEAST_COVER = 0.8
"""A month counts if this share of the area is within reach of a gauge that reports."""
_USUAL_PLACES, _MOST_PLACES = 150, 2000
_MOST_TRIED = 200_000
"""A long, thin area fills little of the box in which its places are looked for."""
_MAIN_WEIGHT = 0.9
_PLACES_AT_ONCE = 200


@dataclass(frozen=True)
class ArealRain:
    """One area. The series have the months of `RainField.rain`."""

    mm: np.ndarray
    gauges: np.ndarray
    """In each month, the fewest gauges that have nine tenths of the weight."""
    cover: float
    """The share of the area that is within reach of a gauge."""
    means: Means
    """One row: the field's means over the area."""
    elevation_m: float = np.nan
    """The mean height, if the means follow the terrain."""


def areal_rain(field: RainField, area: shapely.Geometry) -> ArealRain:
    """For a polygon in the km of `field.plane`."""
    places, months = filling(area, _USUAL_PLACES, field.reach_km), field.rain.mm.shape[1]
    cover = float(np.mean(field.tree.query(places)[0] < field.reach_km))
    if cover < LEAST_COVER:
        nothing = Means(np.full((1, 12), np.nan), np.full(1, np.nan))
        return ArealRain(np.full(months, np.nan), np.zeros(months, dtype=int), cover, nothing)
    means, margin, height = field.means_over(places)

    # Sums over the places that have a ratio in each month.
    rain, usual, covered = np.zeros((3, months))
    weight_of_gauges: dict[int, np.ndarray] = {}
    for first in range(0, len(places), _PLACES_AT_ONCE):
        part = slice(first, first + _PLACES_AT_ONCE)
        near, weights = _weights(places[part], field.xy, field.reach_km)
        ratio, trust = ratios(field.rain.mm[near], field.normals.mm[near])
        total = weights @ trust
        per_weight = np.divide(1, total, out=np.zeros_like(total), where=total > 0)
        expected = np.tile(means[part], months // 12) * (total > 0)
        rain += (expected * per_weight * (weights @ (trust * ratio))).sum(axis=0)
        usual += expected.sum(axis=0)
        covered += (total > 0).sum(axis=0)
        for gauge, weight in zip(near.tolist(), trust * (weights.T @ per_weight), strict=True):
            weight_of_gauges[gauge] = weight_of_gauges.get(gauge, 0) + weight

    # The rest of the area takes the ratio of those places.
    mm = np.tile(means.mean(axis=0), months // 12) * rain / np.maximum(usual, 1e-12)
    counts = covered >= LEAST_COVER * len(places)
    heaviest_first = -np.sort(-np.array(list(weight_of_gauges.values())), axis=0)
    gauges = 1 + (heaviest_first.cumsum(axis=0) < _MAIN_WEIGHT * covered).sum(axis=0)
    return ArealRain(
        np.where(counts, mm, np.nan),
        np.where(counts, gauges, 0),
        cover,
        Means(means.mean(axis=0, keepdims=True), np.array([margin])),
        height,
    )


def filling(area: shapely.Geometry, count: int, reach_km: float = np.inf) -> np.ndarray:
    """About `count` places for equal parts of the area, or more, to have some near each gauge."""
    spacing = min(np.sqrt(area.area / count), reach_km / 3)
    boxes = shapely.area(shapely.envelope(shapely.get_parts(area))).sum()
    least = np.sqrt(max(area.area / _MOST_PLACES, boxes / _MOST_TRIED))
    places = grid_centres(area, max(spacing, least))
    return places if len(places) else shapely.get_coordinates(area.point_on_surface())


def _weights(places: np.ndarray, xy: np.ndarray, reach_km: float) -> tuple[np.ndarray, np.ndarray]:
    """The gauges within reach of any place, and their weights, with a row per place.

    This is inverse distance that fades to nothing at the reach (Franke and Nielson 1980).
    """
    in_box = (xy > places.min(axis=0) - reach_km) & (xy < places.max(axis=0) + reach_km)
    near = np.flatnonzero(in_box.all(axis=1))
    km = np.maximum(cdist(places, xy[near]), 1e-3)
    return near, np.maximum(1 / km - 1 / reach_km, 0) ** 2
