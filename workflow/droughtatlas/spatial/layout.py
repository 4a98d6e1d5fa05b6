"""Lay out the study area, the regions' polygons and the grid around a network."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.spatial import area as areas
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.wording import counted, in_natural_order, listed

_WIDEST_HULL_KM = 1000.0
"""A hull for a longer reach would wrap around the globe."""
_NOTABLE_SHARE = 0.02
_COAST_ERROR_KM = 3.0
_TO_THE_COAST = 0.7
"""The share of the reach that lies beyond the hull. A coast within it is taken in."""

Bounds = tuple[float, float, float, float]


def lay_out(
    gauges: pd.DataFrame,
    boundary: np.ndarray | None = None,
    max_distance_km: float | None = None,
    cell_km: float | None = None,
    *,
    others: pd.DataFrame | None = None,
    land: Callable[[Bounds], shapely.Geometry] | None = None,
) -> tuple[Shapes, list[str]]:
    """The geometry that maps and estimates between gauges rest on, and notices.

    Parameters
    ----------
    gauges : indexed by id, with `lon`, `lat` and `region`.
    boundary : shapely polygons in degrees. Without them, the area is a hull around the gauges.
    max_distance_km, cell_km : as in the config's section `spatial`.
    others : further gauges that the area and the grid must reach, but that have no region.
        If there are no `gauges`, everything is laid out around these.
    land : gives the land within west, south, east and north, in degrees. It clips the hull.
    """
    names = in_natural_order(gauges["region"])
    if gauges.empty and others is not None:
        gauges = others
    plane = Plane.around(gauges)
    xy = plane.of(gauges)
    reach = max_distance_km or areas.default_reach(xy)
    all_xy = xy if others is None else np.unique(np.vstack([xy, plane.of(others)]), axis=0)
    if boundary is None:
        area = areas.buffered_hull(all_xy, min(reach, _WIDEST_HULL_KM))
        if land:
            near = area.buffer(_TO_THE_COAST * min(reach, _WIDEST_HULL_KM))
            around = _in_degrees(near.buffer(_COAST_ERROR_KM), plane).bounds
            area = _on_land(area, near, projected(land(around), plane), all_xy)
    else:
        area = _on_plane(boundary, plane)
    shapely.prepare(area)
    outside = ~shapely.dwithin(area, shapely.points(xy), reach)
    if outside.all():
        raise InputError(
            f"No gauge is inside the boundary or within {reach:g} km of it.",
            "Check its coordinate system, or leave the key out.",
            place="spatial.boundary",
        )

    polygons, km2 = areas.thiessen(xy, area, reach)
    cell = cell_km or areas.default_cell(area)
    centres = areas.grid_centres(area, cell)
    centres = centres[KDTree(all_xy).query(centres)[0] <= reach]
    squares = shapely.box(*(centres - cell / 2).T, *(centres + cell / 2).T)
    lon, lat = plane.to_degrees(centres).round(6).T
    shapes = Shapes(
        area=_in_degrees(area, plane),
        regions={
            name: _in_degrees(areas.dissolved(polygons[gauges["region"] == name]), plane)
            for name in names
        },
        cells=pd.DataFrame({"cell": np.arange(len(centres)) + 1, "lon": lon, "lat": lat}),
        squares=shapely.transform(squares, plane.to_degrees),
        gauge_km2=km2,
        reach_km=reach,
        plane=plane,
        cell_km=cell,
    )

    notices = []
    if boundary is None and reach > _WIDEST_HULL_KM:
        text = say(
            "The study area is drawn as for a max_distance_km of {km:,.0f}. "
            "Give spatial.boundary for a wider one.",
            km=_WIDEST_HULL_KM,
        )
        notices.append(text)
    if outside.any():
        text = say(
            "Far outside the boundary, but still in the analysis: {gauges} ({names}).",
            gauges=counted(int(outside.sum()), "gauge"),
            names=listed(gauges.index[outside]),
        )
        notices.append(text)
    if (uncovered := 1 - km2.sum() / area.area) > _NOTABLE_SHARE:
        notices.append(Note(_uncovered(uncovered, reach, has_levels=bool(names))))
    if not len(centres):
        text = say(
            "No grid cell of {km:g} km has its centre in the area. Lower spatial.cell_km.", km=cell
        )
        notices.append(text)
    return shapes, notices


def _uncovered(share: float, reach: float, has_levels: bool) -> str:
    if has_levels:
        return say(
            "{share:.0%} of the study area is over {km:g} km from a gauge with return levels. "
            "It has no region, no level, and no part in the shares of the area.",
            share=share,
            km=reach,
        )
    return say(
        "{share:.0%} of the study area is over {km:g} km from a gauge with dry totals, "
        "and has no estimate.",
        share=share,
        km=reach,
    )


def _on_land(
    hull: shapely.Geometry, near: shapely.Geometry, land: shapely.Geometry, xy: np.ndarray
) -> shapely.Geometry:
    """The land in `hull`, with the strips of coast and the islets that lie wholly in `near`.

    A gauge on an islet that the coastline lacks keeps a disc. If most do, the hull stays.
    """
    shapely.prepare(land)
    at_sea = ~shapely.dwithin(land, shapely.points(xy), _COAST_ERROR_KM)
    if at_sea.mean() > 0.5:
        return hull
    beyond = shapely.get_parts(land.difference(hull))
    shapely.prepare(near)
    coast = beyond[shapely.covers(near, beyond)]
    discs = shapely.buffer(shapely.points(xy[at_sea]), _COAST_ERROR_KM)
    return areas.dissolved(
        np.array(
            [land.intersection(shapely.union_all([hull, *shapely.buffer(coast, 0.01)])), *discs]
        )
    )


def projected(geometry: np.ndarray | shapely.Geometry, plane: Plane) -> shapely.Geometry:
    """Polygons in degrees as one multipolygon in km."""
    outlines = shapely.segmentize(geometry, 0.1)  # a long edge along a parallel is curved
    return areas.dissolved(shapely.make_valid(shapely.transform(outlines, plane.to_km)))


def _on_plane(boundary: np.ndarray, plane: Plane) -> shapely.Geometry:
    area = projected(boundary, plane)
    if area.is_empty:
        raise InputError(
            "The boundary holds no polygon.",
            "Give the study area as polygons, not as lines or points.",
            place="spatial.boundary",
        )
    return area


def _in_degrees(geometry: shapely.Geometry, plane: Plane) -> shapely.Geometry:
    return shapely.transform(shapely.segmentize(geometry, 25), plane.to_degrees)
