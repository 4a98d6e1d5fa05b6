"""The mean rain between the gauges."""

import re

import mountain
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from droughtatlas.errors import InputError
from droughtatlas.intake.study_files import read_terrain
from droughtatlas.notices import Note
from droughtatlas.spatial.dry_totals import DryTotalEstimator
from droughtatlas.spatial.kriging import Covariance, Kriging
from droughtatlas.spatial.normals import Normals, common_normals
from droughtatlas.spatial.surface import Means, Surface
from droughtatlas.study.field import map_notices, mean_table, rain_field
from validation.places import map_at_gauges

SITES = np.array(
    [[0, 0, 0.1], [20, 5, 0.4], [8, 30, 1.5], [35, 25, 2.2], [-12, 14, 0], [15, -18, 0.7]]
)
VALUES, NOISE = np.array([11, 12.5, 14, 15.2, 10.1, 12]), np.array([0, 0.02, 0, 0.3, 0, 0.1])
PLACES = np.array([[10, 10, 0.9], [30, -5, 0.2], [60, 60, 2]])
ALL = np.tile(np.arange(6), (3, 1))
COVARIANCE = Covariance(2, 25, 1.5, 3, 40, 4, 60, 1, nugget=0.05)
SLOPE = pd.DataFrame({"lon": np.linspace(120.75, 121.25, 15), "lat": 24.04})


@pytest.mark.parametrize(
    ("without", "means", "variances"),
    [
        ({"broad": 0}, [12.44818, 12.49923, 13.03505], [1.11162, 1.35217, 2.43371]),
        ({"local": 0}, [12.20856, 12.43733, 13.69421], [0.07742, 0.33435, 3.41621]),
    ],
)
def test_kriging_agrees_with_gstools(without, means, variances):
    """The figures are from `krige.Ordinary` of GSTools 1.7.0, whose variance has no nugget."""
    covariance = COVARIANCE._replace(slope=0, **without)
    weights, variance = Kriging(SITES, NOISE, covariance).weights(PLACES, ALL)
    np.testing.assert_allclose(weights @ VALUES, means, atol=2e-5)
    np.testing.assert_allclose(variance - 0.05, variances, atol=2e-5)


def test_the_covariance_of_two_sites_by_hand():
    local = 2 * np.exp(-np.hypot(50 / 25, 1.5 / 1.5))
    slope = 4 * np.tanh(0.5) * np.tanh(2) * np.exp(-50 / 60)
    found = COVARIANCE.between(np.array([[0, 0, 0.5]]), np.array([[30, 40, 2]]))
    assert found.item() == pytest.approx(local + 3 * np.exp(-((50 / 40) ** 2)) + slope)


def test_the_fit_finds_the_variance_that_the_errors_of_the_gauges_leave():
    rng = np.random.default_rng(0)
    sites, roots = rng.uniform(0, (100, 100, 0), (128, 3)), rng.normal(10, 0.5, 128)
    # At 1,000 mm, an error of 90 mm is one of 0.3 in the cube root.
    normals = Normals(np.outer(roots**3, mountain.SEASON), np.full(128, 90.0**2), roots > 0)
    fitted = Surface.fit(sites, normals).kriging.covariance
    assert fitted.local + fitted.nugget == pytest.approx(roots.var() - 0.3**2, rel=0.25)


def test_a_season_that_differs_more_among_gauges_than_the_year_has_a_wider_interval():
    mm = np.full((6, 12), 100.0)
    mm[:, 0] = VALUES**3 / 20
    surface = Surface(mm, Kriging(SITES, NOISE, COVARIANCE))
    # A change of 1 mm moves the cube root of 100 mm five times as far as that of 1,200.
    assert surface.margin_factor(1, 1) == pytest.approx(12 ** (2 / 3), rel=0.15)
    assert surface.margin_factor(1, 2) == pytest.approx(12 ** (-1 / 3), rel=0.01)


def test_the_error_of_one_place_is_its_kriging_variance_also_above_the_top_gauge():
    kriging = Kriging(SITES, NOISE, COVARIANCE)
    places = np.array([[10, 10, 0.9], [30, 20, 2.2], [30, 20, 3.5]])
    weights, variance = kriging.weights(places, ALL)
    errors = [kriging.error_of_sum(places[[n]], np.ones(1), weights[n]) for n in range(3)]
    np.testing.assert_allclose(errors, variance, rtol=1e-4)
    np.testing.assert_allclose(weights[2], weights[1])
    assert variance[2] > 1.5 * variance[1]


def test_intervals_hold_nine_in_ten_places_of_a_random_field():
    rng, truth = np.random.default_rng(0), Covariance(0.3, 30, 2, 0.3, 150, 1, 100, 1, 0.01)
    sites = rng.uniform(0, (400, 400, 2), (600, 3))
    roots = 12 + np.linalg.cholesky(truth.among(sites, np.zeros(600))) @ rng.normal(size=600)
    normals = Normals(np.outer(roots[:64] ** 3, mountain.SEASON), np.zeros(64), np.ones(64, bool))
    lower, upper = Surface.fit(sites[:64], normals).at(sites[64:]).bounds()
    is_inside = (lower < roots[64:] ** 3) & (roots[64:] ** 3 < upper)
    # Places above the gauges around them have a further margin.
    assert 0.85 < is_inside[sites[64:, 2] < 1].mean() < 0.95


def test_an_area_is_surer_than_a_spot_by_what_its_places_do_not_share():
    covariance = Covariance(1e-9, 1, 1, 0, 1, 0, 1, 1, nugget=2)
    surface = Surface(np.outer(VALUES**3, mountain.SEASON), Kriging(SITES, 0 * NOISE, covariance))
    low = PLACES * [1, 1, 0]
    spot, area = surface.at(low).margin[0], surface.over(low)[1]
    assert area / spot == pytest.approx(np.sqrt((1 / 3 + 1 / 6) / (1 + 1 / 6)))


def test_a_short_record_of_wet_years_is_brought_to_the_common_period():
    ratio = np.repeat(np.r_[np.full(25, 0.9), 1.2, 1.4, 1.5, 1.6, 1.8], 12)
    mm = np.outer([1000, 1500, 2000], np.tile(mountain.SEASON, 30) * ratio)
    mm[2, :300] = np.nan
    normals = common_normals(mm, np.array([[0.0, 0], [10, 0], [5, 5]]))
    np.testing.assert_allclose(normals.mm, np.outer([1000, 1500, 2000], mountain.SEASON))
    assert normals.is_long.tolist() == [True, True, False]


def test_a_short_record_that_no_neighbour_explains_has_the_error_of_a_sample_mean():
    mm = np.vstack([np.full(1200, 100.0), np.random.default_rng(0).normal(100, 20, 1200)])
    mm[1, 300:] = np.nan
    variance = common_normals(mm, np.array([[0.0, 0], [10, 0]])).variance
    np.testing.assert_allclose(variance, [0, 12 * 20**2 / 25 * (1 - 25 / 100)], rtol=0.15)


@pytest.mark.parametrize("drift", [0, 0.02])
def test_the_error_of_a_short_record_is_as_stated_also_where_gauges_drift(drift):
    rng = np.random.default_rng(0)
    mm = 100 * rng.gamma(9, 1 / 9, 480) * rng.gamma(25, 1 / 25, (400, 480))
    mm *= np.repeat(np.exp(rng.normal(0, drift, (400, 40)).cumsum(axis=1)), 12, axis=1)
    true, since = 12 * mm.mean(axis=1), np.arange(480) // 12 - rng.integers(0, 31, (200, 1))
    mm[200:][(since < 0) | (since >= 10)] = np.nan
    normals = common_normals(mm, rng.uniform(0, 100, (400, 2)))
    errors = (normals.mm.sum(axis=1) - true)[200:] / np.sqrt(normals.variance[200:])
    assert errors.std() == pytest.approx(1, abs=0.2)


@pytest.fixture(scope="module")
def hill(tmp_path_factory):
    stations, rainfall, _ = mountain.network()
    path = mountain.write_terrain(tmp_path_factory.mktemp("hill") / "terrain.tif")
    terrain = read_terrain(path, stations)
    return stations, rainfall, terrain, rain_field(stations, rainfall, terrain)


def test_the_mean_follows_the_terrain_or_a_points_own_height(hill):
    stations, rainfall, _, field = hill
    true = mountain.annual_mm(SLOPE["lon"], SLOPE["lat"])
    means = field.rain.means(SLOPE)
    np.testing.assert_allclose(means.mm, np.outer(true, mountain.SEASON), rtol=0.03)
    assert not field.notices and not means.is_too_wide().any()

    bare = rain_field(stations, rainfall)
    own = SLOPE.assign(elevation_m=mountain.height(SLOPE["lon"], SLOPE["lat"]))
    np.testing.assert_allclose(bare.rain.means(own).annual, true, rtol=0.03)
    assert np.abs(bare.rain.means(SLOPE).annual / true - 1).max() > 0.05
    assert "knows nothing of the mountains" in bare.notices[0]


def test_ids_row_order_and_the_rasters_projection_change_nothing(hill, tmp_path):
    stations, rainfall, terrain, field = hill

    def backwards(table):
        return table.assign(station_id=table["station_id"].str[::-1])[::-1]

    expected = field.rain.means(SLOPE)
    found = rain_field(backwards(stations), backwards(rainfall), terrain).rain.means(SLOPE)
    np.testing.assert_allclose(found.mm, expected.mm, rtol=1e-8)
    np.testing.assert_allclose(found.margin, expected.margin, rtol=1e-6)

    in_metres = read_terrain(mountain.write_terrain(tmp_path / "a.tif", 3826, 1100), stations)
    for raster in (terrain, in_metres):
        true = mountain.height(SLOPE["lon"], SLOPE["lat"])
        np.testing.assert_allclose(raster.at(SLOPE.to_numpy()), true, atol=15)
    assert np.isnan(terrain.at(np.array([[122.0, 24]]))).all()


def test_gauges_in_valleys_below_a_coarse_terrain_do_not_make_the_map_wetter(hill):
    stations, rainfall, terrain, _ = hill
    sunken = stations.assign(elevation_m=stations["elevation_m"] - 300)
    rain = rain_field(sunken, rainfall, terrain).rain
    true = mountain.annual_mm(SLOPE["lon"], SLOPE["lat"])
    own = SLOPE.assign(elevation_m=mountain.height(SLOPE["lon"], SLOPE["lat"]) - 300)
    np.testing.assert_allclose(rain.means(pd.concat([SLOPE, own])).annual, [*true] * 2, rtol=0.03)


def test_a_place_above_the_gauges_around_it_is_less_sure_than_the_covariance_says():
    sites, covariance = SITES * [1, 1, 0] + [0, 0, 1], Covariance(1e-9, 1, 1, 0, 1, 0, 1, 1, 0)
    surface = Surface(np.outer([1000] * 6, mountain.SEASON), Kriging(sites, 0 * NOISE, covariance))
    places = np.array([[10, 10, height] for height in (0.5, 1, 1.5, 4)])
    expected = [0, 0, 1.2 * np.tanh(1), 1.2]
    np.testing.assert_allclose(surface.at(places).margin, expected, atol=1e-3)
    assert surface.over(places[[0, 3]])[1] == pytest.approx(1.2 * np.tanh(2.5), abs=1e-3)


def test_a_gauge_in_the_wrong_unit_is_named(hill):
    stations, rainfall, terrain, _ = hill
    mm = rainfall["precip_mm"].mask(rainfall["station_id"] == "007", rainfall["precip_mm"] * 2.54)
    field = rain_field(stations, rainfall.assign(precip_mm=mm), terrain)
    assert field.tables["gauge_means"].query("disagrees")["station_id"].tolist() == ["007"]
    assert "007 has" in field.notices[0] and not isinstance(field.notices[0], Note)


def test_a_terrain_in_feet_or_with_holes_is_told(hill, tmp_path):
    stations, rainfall, *_ = hill

    def in_feet(metres):
        return np.where(np.arange(100) < 34, -9999, metres / 0.3048)

    terrain = read_terrain(mountain.write_terrain(tmp_path / "a.tif", change=in_feet), stations)
    field = rain_field(stations, rainfall, terrain)
    own, ground = (int(m.replace(",", "")) for m in re.findall(r"([\d,]+) m\b", field.notices[0]))
    assert ground / own == pytest.approx(3.28, rel=0.02)
    unfilled = rain_field(stations.assign(elevation_m=0), rainfall, hill[2])
    assert "stand at about 0 m" in unfilled.notices[0]
    grid = mean_table(SLOPE, field.rain.heights(SLOPE), field.rain.means(SLOPE))
    said = " ".join(map_notices(field.rain, grid))
    assert "no height for 20% of the map" in said
    above = map_notices(hill[3].rain, grid.assign(elevation_m=2600))
    assert "stands at 2,4" in above[-1] and "100% of the map is higher" in above[-1]
    assert grid["mean_mm"].notna().all()


@pytest.mark.parametrize(
    ("raster", "message"),
    [
        ({"change": lambda metres: 10 * metres}, "no mountain is so high"),
        ({"change": lambda metres: 0 * metres, "nodata": 0}, "no height near the gauges"),
        ({"pixel": 0.001}, "None of the gauges lies on it"),
    ],
)
def test_a_raster_that_cannot_serve_is_refused(hill, tmp_path, raster, message):
    with pytest.raises(InputError, match=message):
        read_terrain(mountain.write_terrain(tmp_path / "a.tif", **raster), hill[0])


@pytest.mark.parametrize("count", [1, 2, 4])
def test_few_gauges_fall_back_on_distance_and_say_so(hill, count):
    field = rain_field(hill[0][:count], hill[1], hill[2])
    means, own = field.rain.means(SLOPE), field.tables["gauge_means"]["mean_mm"]
    assert (means.annual > 0.95 * own.min()).all() and (means.annual < 1.001 * own.max()).all()
    assert "follows distance alone" in field.notices[0]
    assert np.isnan(means.margin).all() == (count < 3) == ("no interval" in field.notices[0])


def test_an_interval_of_over_a_third_each_way_is_too_wide_but_not_in_a_desert():
    means = Means(np.outer([1000, 1000, 8, 1000], mountain.SEASON), np.array([1, 1.2, 1, np.nan]))
    np.testing.assert_allclose(np.array(means.bounds())[:, 0], [9**3, 11**3])
    assert means.is_too_wide().tolist() == [False, True, False, True]
    assert means.total(3, 1)[0] == pytest.approx(90) and means.total(24, 5)[0] == 2000


def test_a_dry_total_between_gauges_has_the_errors_of_both_its_mean_and_its_share(hill):
    row = {"station_id": "a", "months": 12, "end_month": 12, "return_period_years": 50}
    row |= {"mean_mm": 2000, "percent_of_mean": 51.2, "lower_mm": 877.952, "upper_mm": 1185.408}
    estimator = DryTotalEstimator(
        pd.DataFrame([row]), pd.DataFrame([[0.0, 0]], ["a"]), 5, hill[3].rain.of_map
    )
    means = Means(1000 * mountain.SEASON[None], np.array([0.375]))
    found = estimator.table(pd.DataFrame({"cell": [1]}), np.ones((1, 2)), means=means).iloc[0]
    # In cube roots the total is 8, and its errors are 0.4 and 0.8 * 0.375, which make 0.5.
    assert found[["estimate_mm", "lower_mm", "upper_mm"]].tolist() == pytest.approx(
        [512, 7.5**3, 8.5**3]
    )


def test_intervals_are_wider_where_the_gauges_are_harder_to_predict():
    rng = np.random.default_rng(0)
    sites = np.c_[np.arange(400.0), np.zeros((400, 2))]
    roots = 12 + rng.normal(0, np.repeat([0.2, 1], 200))
    covariance = Covariance(1e-3, 1, 1, 0, 1, 0, 1, 1, nugget=roots.var())
    kriging = Kriging(sites, np.zeros(400), covariance)
    beside = sites + np.array([0.5, 0.5, 0])
    margin = Surface(np.outer(roots**3, mountain.SEASON), kriging).at(beside).margin
    assert margin[220:].mean() == pytest.approx(stats.norm.ppf(0.95), rel=0.15)
    assert margin[:180].mean() < 0.5 * margin[220:].mean()


def test_the_map_believes_taiwans_driest_and_wettest_gauges(shared):
    own, *mapped = map_at_gauges(shared / "data").to_numpy().T
    np.testing.assert_allclose(own, [984, 4779], rtol=0.03)
    np.testing.assert_allclose(mapped, [own, own], rtol=0.15)
