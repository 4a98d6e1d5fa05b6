"""Lay out the study area, the regions' polygons and the grid around a network."""

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from droughtatlas.errors import InputError
from droughtatlas.spatial import area as areas
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.wording import counted, in_natural_order, listed

_WIDEST_HULL_KM = 1000.0
"""A hull for a longer reach would wrap around the globe."""
_NOTABLE_SHARE = 0.02


def lay_out(
    gauges: pd.DataFrame,
    boundary: np.ndarray | None = None,
    max_distance_km: float | None = None,
    cell_km: float | None = None,
) -> tuple[Shapes, list[str]]:
    """The geometry that maps and estimates between gauges rest on, and notices.

    Parameters
    ----------
    gauges : indexed by id, with `lon`, `lat` and `region`.
    boundary : shapely polygons in degrees. Without them, the area is a hull around the gauges.
    max_distance_km, cell_km : as in the config's section `spatial`.
    """
    plane = Plane.around(gauges)
    xy = plane.of(gauges)
    reach = max_distance_km or areas.default_reach(xy)
    if boundary is None:
        area = areas.buffered_hull(xy, min(reach, _WIDEST_HULL_KM))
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
    centres = centres[KDTree(xy).query(centres)[0] <= reach]
    squares = shapely.box(*(centres - cell / 2).T, *(centres + cell / 2).T)
    lon, lat = plane.to_degrees(centres).round(6).T
    shapes = Shapes(
        area=_in_degrees(area, plane),
        regions={
            name: _in_degrees(areas.dissolved(polygons[gauges["region"] == name]), plane)
            for name in in_natural_order(gauges["region"])
        },
        cells=pd.DataFrame({"cell": np.arange(len(centres)) + 1, "lon": lon, "lat": lat}),
        squares=shapely.transform(squares, plane.to_degrees),
        gauge_km2=km2,
        reach_km=reach,
    )

    notices = []
    if boundary is None and reach > _WIDEST_HULL_KM:
        notices.append(
            f"The study area is drawn as for a max_distance_km of {_WIDEST_HULL_KM:,.0f}. "
            "Give spatial.boundary for a wider one."
        )
    if outside.any():
        notices.append(
            "Far outside the boundary, but still in the analysis: "
            f"{counted(int(outside.sum()), 'gauge')} ({listed(gauges.index[outside])})."
        )
    if (uncovered := 1 - km2.sum() / area.area) > _NOTABLE_SHARE:
        notices.append(
            f"{uncovered:.0%} of the study area is over {reach:g} km from a gauge. It has no "
            "region, no estimate, and no part in the severity-area-frequency curves."
        )
    if not len(centres):
        notices.append(
            f"No grid cell of {cell:g} km has its centre in the area. Lower spatial.cell_km."
        )
    return shapes, notices


def _on_plane(boundary: np.ndarray, plane: Plane) -> shapely.Geometry:
    outlines = shapely.segmentize(boundary, 0.1)  # a long edge along a parallel is curved
    area = areas.dissolved(shapely.make_valid(shapely.transform(outlines, plane.to_km)))
    if area.is_empty:
        raise InputError(
            "The boundary holds no polygon.",
            "Give the study area as polygons, not as lines or points.",
            place="spatial.boundary",
        )
    return area


def _in_degrees(geometry: shapely.Geometry, plane: Plane) -> shapely.Geometry:
    return shapely.transform(shapely.segmentize(geometry, 25), plane.to_degrees)
