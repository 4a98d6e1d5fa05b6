"""The coasts and borders around the study area, with no more points than a map can show."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import shapely

from droughtatlas.intake.places import coasts
from droughtatlas.language import say

_FURTHEST_LATITUDE = 85.0
"""A web map ends here."""


@dataclass(frozen=True)
class Backdrop:
    """Geometry in degrees, cut to `bounds`: west, south, east and north."""

    bounds: tuple[float, ...]
    land: shapely.Geometry
    borders: shapely.Geometry

    @classmethod
    def within(cls, bounds: np.ndarray, area: shapely.Geometry, most_points: int) -> Self:
        """Small islands and lakes are kept only near the study `area`."""
        bounds = np.clip(
            bounds, [-np.inf, -_FURTHEST_LATITUDE] * 2, [np.inf, _FURTHEST_LATITUDE] * 2
        )
        least_area = (max(bounds[2:] - bounds[:2]) / 400) ** 2
        near = area.envelope

        def matters(polygons: np.ndarray) -> np.ndarray:
            return (shapely.area(polygons) >= least_area) | shapely.intersects(near, polygons)

        parts = shapely.get_parts(coasts.land(bounds.tolist()))
        kept = []
        for part in parts[matters(parts)]:
            lakes = shapely.get_rings(part)[1:]
            lakes = lakes[matters(shapely.polygons(lakes))]
            kept.append(shapely.Polygon(part.exterior, list(lakes)))
        land, borders = simplified(
            [shapely.MultiPolygon(kept), coasts.borders(bounds.tolist())], most_points
        )
        return cls(tuple(bounds.tolist()), land, borders)


def coast_credit() -> str:
    """The credit that every map with a backdrop carries."""
    return say("Coasts and borders: {source}", source=coasts.CREDIT.partition(": ")[2])


def simplified(geometries: list[shapely.Geometry], most_points: int) -> list[shapely.Geometry]:
    """With at most `most_points` in all, and rounded to about 10 m."""
    outlines, tolerance = np.array(geometries), 5e-4
    while shapely.get_num_coordinates(outlines).sum() > most_points:
        tolerance *= 1.5
        outlines = shapely.simplify(geometries, tolerance, preserve_topology=False)
    return list(shapely.transform(outlines, lambda points: points.round(4)))
