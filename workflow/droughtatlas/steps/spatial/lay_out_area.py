"""Draw the study area, the regions' polygons and the grid."""

from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from droughtatlas.errors import InputError
from droughtatlas.spatial import area as areas
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.steps.files.network import read_used_gauges
from droughtatlas.steps.files.shapes import write_shapes
from droughtatlas.wording import counted, in_natural_order, listed


def run(
    *,
    stations: Path,
    boundary: Path | None,
    crs: str | None,
    max_distance_km: float | None,
    cell_km: float | None,
    shapes: Path,
) -> list[str]:
    gauges = read_used_gauges(stations)
    plane = Plane.around(gauges)
    xy = plane.of(gauges)
    reach = max_distance_km or areas.default_reach(xy)
    area = _read_boundary(boundary, crs, plane) if boundary else areas.buffered_hull(xy, reach)
    shapely.prepare(area)
    outside = ~shapely.dwithin(area, shapely.points(xy), reach)
    if outside.all():
        remedy = "Check its coordinate system, or leave spatial.boundary out."
        raise InputError(f"No gauge is inside it or within {reach:g} km.", remedy, file=boundary)

    polygons, km2 = areas.thiessen(xy, area, reach)
    cell = cell_km or areas.default_cell(area)
    centres = areas.grid_centres(area, cell)
    centres = centres[KDTree(xy).query(centres)[0] <= reach]
    squares = shapely.box(*(centres - cell / 2).T, *(centres + cell / 2).T)
    lon, lat = plane.to_degrees(centres).round(6).T

    def in_degrees(geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shapely.segmentize(geometry, 25), plane.to_degrees)

    layout = Shapes(
        area=in_degrees(area),
        regions={
            name: in_degrees(areas.dissolved(polygons[gauges["region"] == name]))
            for name in in_natural_order(gauges["region"])
        },
        cells=pd.DataFrame({"cell": np.arange(len(centres)) + 1, "lon": lon, "lat": lat}),
        squares=shapely.transform(squares, plane.to_degrees),
        gauge_km2=km2,
        reach_km=reach,
    )
    write_shapes(layout, shapes)
    uncovered = 1 - km2.sum() / area.area
    cases = {
        f"Far outside the boundary, but still in the analysis: "
        f"{counted(int(outside.sum()), 'gauge')} ({listed(gauges.index[outside])}).": outside.any(),
        f"{uncovered:.0%} of the study area is over {reach:g} km from a gauge. It has no region, "
        "no estimate, and no part in the severity-area-frequency curves.": uncovered > 0.02,
        f"No grid cell of {cell:g} km has its centre in the area. Lower spatial.cell_km.": (
            not len(centres)
        ),
    }
    return [notice for notice, applies in cases.items() if applies]


def _read_boundary(path: Path, crs: str | None, plane: Plane) -> shapely.Geometry:
    from droughtatlas.intake.geography import read_layer

    geometries = read_layer(path, crs).geometry.dropna().to_numpy()
    geometries = shapely.segmentize(geometries, 0.1)  # a long edge along a parallel is curved
    area = areas.dissolved(shapely.make_valid(shapely.transform(geometries, plane.to_km)))
    if area.is_empty:
        raise InputError("It holds no polygon.", "Give the study area as polygons.", file=path)
    return area
