"""The study area, each gauge's share of it, and a grid inside it. All lengths are in km."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from droughtatlas.errors import InputError

_LONE_REACH, _LEAST_REACH, _GREATEST_REACH = 25.0, 5.0, 100.0
_WANTED_CELLS, _MOST_CELLS = 4000, 200_000


def default_reach(xy: np.ndarray) -> float:
    """Twice the distance within which nine gauges in ten have a neighbour."""
    sites = np.unique(xy, axis=0)
    if len(sites) < 2:
        return _LONE_REACH
    spacing = np.quantile(KDTree(sites).query(sites, k=2)[0][:, 1], 0.9)
    return float(np.clip(np.round(2 * spacing), _LEAST_REACH, _GREATEST_REACH))


def buffered_hull(xy: np.ndarray, reach: float) -> shapely.Geometry:
    """A hull that keeps close to the gauges, and does not span the sea to a far island."""
    discs = shapely.buffer(shapely.points(xy), 1.3 * reach, quad_segs=8)
    return shapely.union_all(discs).buffer(-reach).simplify(reach / 100)


def thiessen(xy: np.ndarray, area: shapely.Geometry, reach: float) -> tuple[np.ndarray, np.ndarray]:
    """Each gauge's polygon within `area` and `reach`, and its km². Gauges on one spot share it."""
    sites, site_of, sharing = np.unique(xy, axis=0, return_inverse=True, return_counts=True)
    # Four far corners close every polygon, even for one gauge or for gauges in a line.
    far = 10 * np.abs([*area.bounds, *sites.ravel(), 1]).max()
    corners = far * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
    diagram = shapely.voronoi_polygons(shapely.multipoints(np.r_[sites, corners]), ordered=True)
    cells = shapely.make_valid(shapely.get_parts(diagram)[: len(sites)])
    cells = shapely.intersection(cells, shapely.buffer(shapely.points(sites), reach, quad_segs=16))
    shapely.prepare(area)
    on_edge = ~shapely.contains(area, cells)
    cells[on_edge] = shapely.intersection(cells[on_edge], area)
    return cells[site_of], (shapely.area(cells) / sharing)[site_of]


def dissolved(cells: np.ndarray) -> shapely.Geometry:
    """The polygons among `cells` as one multipolygon, with no slivers between them."""
    parts = shapely.get_parts(shapely.get_parts(shapely.union_all(cells, grid_size=1e-4)))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def default_cell(area: shapely.Geometry) -> float:
    """A round cell size that gives some thousands of cells."""
    exact = np.sqrt(area.area / _WANTED_CELLS)
    sizes = 10 ** np.floor(np.log10(exact)) * np.array([1, 1.5, 2, 3, 5, 7.5, 10])
    return float(sizes[np.abs(np.log(sizes / exact)).argmin()])


def grid_centres(area: shapely.Geometry, cell: float) -> np.ndarray:
    """The centres, inside `area`, of a square grid."""
    if area.area / cell**2 > _MOST_CELLS:
        raise InputError(
            f"Cells of {cell:g} km give over {_MOST_CELLS:,} cells in {area.area:,.0f} km².",
            "Use larger cells.",
            place="spatial.cell_km",
        )
    centres = [np.empty((0, 2))]
    for part in shapely.get_parts(area):
        west, south, east, north = np.floor(np.array(part.bounds) / cell)
        x, y = np.meshgrid(np.arange(west, east + 1) + 0.5, np.arange(south, north + 1) + 0.5)
        inside = shapely.contains_xy(part, x * cell, y * cell)
        centres.append(np.c_[x[inside], y[inside]] * cell)
    return np.unique(np.vstack(centres), axis=0)
