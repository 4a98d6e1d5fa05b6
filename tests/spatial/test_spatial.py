from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Geod

from droughtatlas.errors import InputError
from droughtatlas.intake.places.coasts import land
from droughtatlas.spatial import area
from droughtatlas.spatial.layout import lay_out
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.severity_area import (
    AREA_SHARES,
    annual_severity,
    running_magnitude,
    severity_area_frequency,
)
from droughtatlas.spatial.ungauged import GaugedLevels, better_method
from validation.networks import Network, true_levels

SQUARE = shapely.box(0, 0, 100, 100)


def test_the_plane_keeps_distances_across_the_180th_meridian():
    places = pd.DataFrame({"lon": [179.5, -179.7], "lat": [-17.0, -16.4]})
    plane = Plane.around(places)
    xy = plane.of(places)
    metres = Geod(ellps="WGS84").inv(179.5, -17, -179.7, -16.4)[2]
    assert np.linalg.norm(xy[0] - xy[1]) == pytest.approx(metres / 1000, rel=1e-4)
    np.testing.assert_allclose(plane.to_degrees(xy)[:, 0], [179.5, 180.3])


@pytest.mark.parametrize(
    ("gauges", "km2"),
    [
        ([(10, 50), (50, 50), (90, 50)], [3000, 4000, 3000]),
        ([(10, 50), (10, 50), (90, 50)], [2500, 2500, 5000]),
        ([(50, 50), (900, 50)], [10_000, 0]),
        ([(3, 4)], [10_000]),
    ],
)
def test_thiessen_areas(gauges, km2):
    polygons, areas = area.thiessen(np.array(gauges, dtype=float), SQUARE, reach=200)
    np.testing.assert_allclose(areas, km2)
    assert area.dissolved(polygons).area == pytest.approx(SQUARE.area)


def test_a_gauge_stands_for_no_land_beyond_its_reach():
    areas = area.thiessen(np.array([[0.0, 0], [100, 100]]), SQUARE, reach=20)[1]
    np.testing.assert_allclose(areas, np.pi * 20**2 / 4, rtol=0.005)


def test_one_neighbour_without_a_level_blanks_no_estimate():
    levels = gauged(np.array([[0.0, 0], [2, 0]]), np.array([10, np.nan]))
    assert levels.estimate(np.array([[1.0, 0]]), "inverse distance").item() == 5


def test_the_hull_holds_every_gauge_but_not_the_sea_between():
    xy = np.r_[np.random.default_rng(0).uniform(0, 100, (40, 2)), [[2000, 0]]]
    hull = area.buffered_hull(xy, area.default_reach(xy))
    assert shapely.contains_xy(hull, *xy.T).all() and not shapely.contains_xy(hull, 1000, 20)


def test_the_grid_fills_the_area():
    assert len(area.grid_centres(SQUARE, 5)) == 400
    with pytest.raises(InputError, match="cell_km"):
        area.grid_centres(SQUARE, 0.01)


def gauged(xy, own):
    count = len(own)
    regional = np.full((count, 1), own.mean())
    return GaugedLevels(xy, np.zeros(count), own[:, None], regional, np.ones(count), own)


def test_the_better_method_is_used():
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, 100, (80, 2))
    sloping, noisy = gauged(xy, 10 + xy[:, 0] / 10), gauged(xy, rng.normal(10, 1, 80))
    assert better_method(sloping.leave_one_out()) == "inverse distance"
    assert better_method(noisy.leave_one_out()) == "regional value"
    np.testing.assert_allclose(sloping.estimate(xy, "inverse distance"), sloping.own, rtol=1e-5)


def test_a_gauge_that_is_left_out_takes_no_part():
    errors = gauged(np.array([[0.0, 0], [0, 0]]), np.array([10.0, 20])).leave_one_out()
    for error in errors.values():
        assert error == pytest.approx(np.sqrt((1**2 + 0.5**2) / 2))


def test_running_magnitude():
    index = np.array([[-1, -2, 0.5, -1, np.nan, -3]])
    np.testing.assert_array_equal(running_magnitude(index), [[1, 3, 0, 1, np.nan, 3]])


def test_severity_is_weighted_by_area():
    record = Network(2, 1).record(np.random.default_rng(0))
    record = replace(record, index=np.array([[-1.0] * 4 + [1] * 8, [1.0] * 12]))
    severity = annual_severity(record, np.array([30.0, 70]))[0]
    np.testing.assert_allclose(severity, 4 * np.minimum(0.3 / AREA_SHARES, 1))
    assert severity_area_frequency(record, np.ones(2), np.array([50]))["severity"].isna().all()


def test_curves_are_flat_if_gauges_agree_and_fall_if_they_do_not():
    def curve(correlation):
        record = Network(20, 600, correlation).record(np.random.default_rng(0))
        return severity_area_frequency(record, np.ones(20), np.array([20]))["severity"].to_numpy()

    at_a_point = true_levels(0.0, (20.0,))["magnitude"].item()
    np.testing.assert_allclose(curve(1.0), at_a_point, rtol=0.12)
    apart = curve(0.0)
    assert (np.diff(apart) < 0).all() and apart[0] > at_a_point > 3 * apart[-1]


def test_without_a_boundary_the_area_is_the_land_near_the_gauges():
    places = [(120.6, 24.1), (121.2, 24.8), (121.5, 24.0), (120.5, 23.0), (121.0, 23.5)]
    gauges = pd.DataFrame(places, columns=["lon", "lat"]).assign(region="1")
    arid = pd.DataFrame({"lon": [120.75], "lat": [22.2]})
    shapes = lay_out(gauges, max_distance_km=60, others=arid, land=land)[0]
    on_coast, at_sea, beyond_reach = (120.8, 21.97), (121.65, 23.95), (121.9, 25.05)
    assert shapely.contains_xy(shapes.area, *on_coast) and shapes.cells["lat"].min() < 22.1
    assert not shapely.contains_xy(shapes.area, *np.transpose([at_sea, beyond_reach])).any()
    assert shapely.contains_xy(lay_out(gauges, max_distance_km=60)[0].area, *at_sea)
    in_the_ocean = gauges.assign(lon=gauges["lon"] + 15)
    assert len(lay_out(in_the_ocean, land=land)[0].cells) > 1000
