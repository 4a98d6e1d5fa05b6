"""Coasts and borders agree with well-known geography."""

import pytest
import shapely
from pyproj import Geod

from droughtatlas.intake.places.coasts import borders, land


def km2(polygons):
    area, _ = Geod(ellps="WGS84").geometry_area_perimeter(shapely.orient_polygons(polygons))
    return area / 1e6


def test_taiwan_has_its_known_area_and_no_border():
    bounds = (119.9, 21.5, 122.5, 25.5)
    assert km2(land(bounds)) == pytest.approx(35_900, rel=0.02)
    assert borders(bounds).is_empty


def test_lakes_are_cut_out_and_their_islands_kept():
    huron = land((-85, 43, -79, 47))
    assert huron.is_valid
    assert not shapely.contains_xy(huron, -82.3, 44.8)
    assert shapely.contains_xy(huron, -82.5, 45.78)  # Manitoulin Island


def test_an_island_astride_the_180th_meridian_is_whole_from_either_side():
    east, west = land((177, -20, 183, -15)), land((-183, -20, -177, -15))
    (taveuni,) = (part for part in east.geoms if shapely.contains_xy(part, 180.02, -16.85))
    assert taveuni.bounds[0] < 180 < taveuni.bounds[2]
    assert km2(taveuni) == pytest.approx(440, rel=0.15)
    assert west.area == pytest.approx(east.area) and west.bounds[2] < -177


def test_the_open_sea_is_empty_and_the_interior_full():
    assert land((-140, -40, -130, -30)).is_empty
    assert land((10, 22, 12, 24)).area == pytest.approx(4)


def test_the_49th_parallel_is_a_border():
    line = borders((-110, 47, -105, 51))
    assert line.bounds == pytest.approx((-110, 49, -105, 49), abs=0.02)
    assert borders((250, 47, 255, 51)).length == pytest.approx(line.length)
