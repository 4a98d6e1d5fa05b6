"""The rain over polygons, and the results that follow from it."""

from dataclasses import replace

import gauges
import geopandas as gpd
import mountain
import numpy as np
import pandas as pd
import pytest
import shapely
from project import write_config

import droughtatlas as da
from droughtatlas.config.analysis import AreaLayer, Drought, Frequency, LowRainfall
from droughtatlas.config.load import load_config
from droughtatlas.intake.study_files import read_areas, read_points, read_terrain
from droughtatlas.launcher.check import check_inputs
from droughtatlas.notices import Note
from droughtatlas.study.areas import AreaSettings, analyse_areas, area_series
from droughtatlas.study.field import rain_field

SLOPE, FAR = shapely.box(120.9, 23.9, 121.2, 24.1), shapely.box(123, 24, 123.1, 24.1)
SETTINGS = AreaSettings(
    Drought(), Frequency(resamples=100), LowRainfall(months=[3, 12], end_months=[12]), 30, 0, 1
)


def layer(crs=4326, **shapes):
    polygons = gpd.GeoDataFrame({"name": list(shapes)}, geometry=list(shapes.values()), crs=4326)
    return polygons.to_crs(crs)


def series(field, polygon):
    return area_series(field, {"layer": {"area": polygon}}).tables["area_rainfall"]


def test_an_area_has_its_true_rain_while_gauges_open_and_close(tmp_path):
    stations, rainfall, ratio = mountain.network()
    terrain = read_terrain(mountain.write_terrain(tmp_path / "terrain.tif"), stations)
    high = rainfall["station_id"].isin(stations.query("elevation_m > 400")["station_id"])
    field = rain_field(stations, rainfall[~high | (rainfall["year"] > 1985)], terrain, 60)
    lon, lat = np.meshgrid(np.linspace(120.9, 121.2, 300), np.linspace(23.9, 24.1, 200))
    mean = mountain.annual_mm(lon, lat).mean()
    tables = area_series(field, {"layer": {"slope": SLOPE}}).tables
    found = tables["area_rainfall"]["precip_mm"] / (np.tile(mountain.SEASON, 20) * ratio)
    np.testing.assert_allclose(found, mean, rtol=0.02)
    assert found.max() / found.min() < 1.001
    area = tables["areas"].iloc[0]
    assert area["lower_mm"] < mean < area["upper_mm"]
    assert area["elevation_m"] == pytest.approx(mountain.height(lon, lat).mean(), rel=0.02)
    assert not area["too_wide"]
    assert area["km2"] == pytest.approx(0.3 * 101.75 * 0.2 * 110.76, rel=1e-3)


@pytest.fixture(scope="module")
def pair():
    """Two gauges with one mean, 0.2 degrees apart. Each is wet when the other is dry."""
    stations = pd.DataFrame({"station_id": ["a", "b"], "lon": [121, 121.2], "lat": 0.0})
    west = np.repeat([50.0, 150] * 5, 12)
    mm = np.array([west, 200 - west])
    mm[1, 96:] = np.nan
    return rain_field(stations.assign(problem=""), gauges.long_table(mm, ["a", "b"]), None, 20)


def test_the_weights_of_two_gauges_by_hand(pair):
    spot = series(pair, shapely.Point(121.05, 0).buffer(1e-4))
    near, far = (1 / (111.32 * np.array([0.05, 0.15])) - 1 / 20) ** 2
    assert spot["precip_mm"][0] == pytest.approx((50 * near + 150 * far) / (near + far), rel=1e-4)
    assert spot["precip_mm"][96:].tolist() == pytest.approx([50] * 12 + [150] * 12)
    middle = series(pair, shapely.box(121.05, -0.02, 121.15, 0.02))
    np.testing.assert_allclose(middle["precip_mm"][:96], 100, rtol=1e-3)
    assert middle["gauges"].tolist() == [2] * 96 + [1] * 24


def test_months_and_areas_beyond_the_gauges_have_no_number(pair):
    # The western gauge reaches to 121.18, and the eastern one to 121.38.
    ends = {"most": 121.19, "half": 121.26, "little": 121.66}
    shapes = {name: shapely.box(121.1, -0.01, east, 0.01) for name, east in ends.items()}
    stage = area_series(pair, {"layer": shapes})
    areas = stage.tables["areas"].set_index("area")
    assert areas["years"].tolist() == [10, 8, 0] and np.isnan(areas["mean_mm"]["little"])
    assert areas["cover"]["little"] == pytest.approx(0.5, abs=0.02)
    assert "80% is needed" in areas["reason"]["little"] and "1 area (little)" in stage.notices[0]
    most = stage.tables["area_rainfall"].query("area == 'most'")
    assert most["precip_mm"].iloc[-1] == pytest.approx(150)


def test_an_area_among_gauges_that_differ_much_is_called_unsure():
    stations, rainfall, _ = mountain.network(4, years=5)
    rainfall["precip_mm"] *= np.repeat([1, 3, 0.5, 2], 60)
    stage = area_series(rain_field(stations, rainfall), {"layer": {"slope": SLOPE}})
    assert stage.tables["areas"]["too_wide"].item() and "1 area (slope)" in stage.notices[0]


def test_an_area_in_the_mountains_without_terrain_is_warned_of(tmp_path):
    stations, rainfall, _ = mountain.network(12, years=3)
    west = np.arange(100) < 60
    path = mountain.write_terrain(tmp_path / "a.tif", change=lambda m: np.where(west, m, np.nan))
    layers = {"layer": {"west": shapely.box(120.9, 23.9, 121, 24), "slope": SLOPE}}
    for terrain, names in ((None, "2 areas"), (read_terrain(path, stations), "1 area (slope)")):
        *_, warning = area_series(rain_field(stations, rainfall, terrain), layers).notices
        assert names in warning and "no account" in warning and not isinstance(warning, Note)


def test_a_sliver_has_the_rain_along_it(pair):
    sliver = shapely.LineString([(121.05, -0.05), (121.15, 0.05)]).buffer(2e-6)
    assert series(pair, sliver)["precip_mm"][0] == pytest.approx(100, rel=0.1)


def test_a_season_without_rain_is_zero_and_not_missing():
    stations, rainfall, _ = mountain.network(4, years=5)
    rainfall.loc[rainfall["month"] <= 3, "precip_mm"] = 0
    months = series(rain_field(stations, rainfall), SLOPE)
    assert (months["precip_mm"] == 0).tolist() == (months["month"] <= 3).tolist()


def test_the_polygons_projection_and_the_order_of_the_gauges_change_nothing():
    stations, rainfall = gauges.network(5, years=6)
    rain, valley = gauges.wide(rainfall), shapely.box(120.45, 24.45, 120.55, 24.55)
    expected = da.areal_rainfall(stations, rain, layer(valley=valley))
    with pytest.warns(da.DataWarning, match=r"1 area \(far\)"):
        polygons = layer(3826, far=FAR, valley=valley)
        found = da.areal_rainfall(stations[::-1], rain.iloc[:, ::-1], polygons)
    np.testing.assert_allclose(found["valley"], expected["valley"], rtol=1e-6)
    assert found["far"].isna().all() and found.index.equals(rain.index)


def test_an_area_around_one_gauge_gets_that_gauges_results():
    stations, rainfall = gauges.network(3)
    rainfall.loc[rainfall.eval("year == 2010 and month > 6"), "precip_mm"] /= 4
    spot = shapely.Point(*stations.loc[1, ["lon", "lat"]]).buffer(1e-5)
    field = rain_field(stations.assign(problem=""), rainfall)
    settings = replace(SETTINGS, drought=Drought(calibration=(1976, 2005)))
    tables = analyse_areas(field, {"layer": {"spot": spot, "far": FAR}}, settings).tables

    rain = gauges.wide(rainfall)[["001"]]
    for scale in (1, 3, 6, 12):
        spi = da.spi(rain, scale=scale, calibration=(1976, 2005))["001"]
        np.testing.assert_allclose(tables["area_rainfall"][f"spi_{scale}"], spi, atol=0.01)
        assert tables["area_now"][f"spi_{scale}"].item() == pytest.approx(spi.iloc[-1], abs=0.01)
    now = tables["area_now"].iloc[0]
    assert (now["area"], now["month"], now["gauges"]) == ("spot", "2010-12", 1)
    assert now["in_drought"] and now["return_period_years"] > 10
    assert tables["area_outlook"]["months_ahead"].tolist() == [1, 2, 3, 4, 5, 6]
    own = da.low_rainfall(stations[1:2], rain, months=[3, 12], end_months=12).tables["low_rainfall"]
    totals = tables["area_low_rainfall"]
    np.testing.assert_allclose(totals["estimate_mm"], own["estimate_mm"], rtol=0.005)
    above, own_above = (np.cbrt(t["upper_mm"]) - np.cbrt(t["estimate_mm"]) for t in (totals, own))
    of_mean = tables["areas"]["margin"][0] * np.cbrt(own["percent_of_mean"] / 100)
    np.testing.assert_allclose(above[5:], np.hypot(own_above, of_mean)[5:], rtol=0.005)
    assert tables["areas"]["reason"].astype(bool).tolist() == [False, True]


@pytest.mark.parametrize(
    ("month", "rows"),
    [("1990-05", [["1990-05", False]]), ("2010-12", [["2005-12", True]]), ("1972-05", [])],
)
def test_an_areas_state_is_that_of_the_month_asked_for_or_is_stale(month, rows):
    stations, rainfall = gauges.network(2)
    stations = stations.assign(lon=[120, 121], lat=24, problem="")
    rainfall = rainfall.query("station_id == '000' or 1975 <= year <= 2005")
    layers = {"layer": {"east": shapely.Point(121, 24).buffer(0.05)}}
    field, settings = rain_field(stations, rainfall, None, 20), replace(SETTINGS, month=month)
    now = analyse_areas(field, layers, settings).tables["area_now"]
    assert now[["month", "stale"]].to_numpy().tolist() == rows and (now["gauges"] == 1).all()


@pytest.mark.parametrize(("years", "rows"), [(20, 10), (5, 0)])
def test_a_short_series_has_rain_and_a_reason_but_no_spi(years, rows):
    field = rain_field(*mountain.network(4, years)[:2])
    stage = analyse_areas(field, {"layer": {"slope": SLOPE}}, SETTINGS)
    months = stage.tables["area_rainfall"]
    assert months["precip_mm"].count() == 12 * years and months["spi_3"].isna().all()
    assert "Record too short" in stage.tables["areas"]["reason"].item()
    assert len(stage.tables["area_low_rainfall"]) == rows and stage.tables["area_now"].empty
    assert "not given for 1 area (slope)" in stage.notices[-1]


def test_polygons_of_one_name_are_one_area_and_lines_are_none(tmp_path):
    shapes = [SLOPE, FAR, SLOPE.exterior]
    table = gpd.GeoDataFrame({"code": [7, 7, 8]}, geometry=shapes, crs=4326)
    table.to_file(tmp_path / "a.geojson")
    areas, notices = read_areas({"farms": AreaLayer(file=tmp_path / "a.geojson")})
    assert list(areas["farms"]) == ["7"] and areas["farms"]["7"].area == pytest.approx(0.07)
    assert "left out: '8'" in notices[0] and "one area: '7'" in notices[1]
    assert "lie apart" in notices[1] and not isinstance(notices[1], Note)
    table.set_geometry([SLOPE, SLOPE.buffer(0.1), FAR]).to_file(tmp_path / "b.geojson")
    assert isinstance(read_areas({"farms": AreaLayer(file=tmp_path / "b.geojson")})[1][0], Note)
    with pytest.raises(da.InputError, match="no attribute 'county'"):
        read_areas({"farms": AreaLayer(file=tmp_path / "a.geojson", name="county")})


def test_a_layer_is_chosen_from_several(tmp_path):
    file = tmp_path / "a.gpkg"
    layer(far=FAR).to_file(file, layer="towns")
    layer(3826, slope=SLOPE).to_file(file, layer="farms")
    assert list(read_areas({"a": AreaLayer(file=file, layer="farms")})[0]["a"]) == ["slope"]
    for name, message in ((None, "'layer' can name it"), ("farm", "one of 'towns' and 'farms'")):
        with pytest.raises(da.InputError, match=message):
            read_areas({"a": AreaLayer(file=file, layer=name)})


def test_an_outline_that_is_not_closed_is_read(tmp_path):
    outline = '{"type": "Polygon", "coordinates": [[[121, 24], [122, 24], [122, 25], [121, 25]]]}'
    feature = f'{{"type": "Feature", "properties": {{"name": "farm"}}, "geometry": {outline}}}'
    (tmp_path / "a.geojson").write_text(feature)
    assert read_areas({"a": AreaLayer(file=tmp_path / "a.geojson")})[0]["a"]["farm"].area == 1


def test_polygons_given_as_points_are_called_points(tmp_path):
    layer(Shihmen=SLOPE).to_file(tmp_path / "a.geojson")
    points, (warning,) = read_points(tmp_path / "a.geojson")
    assert points["name"].item() == "Shihmen (one point inside)" and "under 'areas'" in warning


def test_check_tells_of_areas_beyond_reach_and_of_large_output(tmp_path):
    config = gauges.write_network(tmp_path, *gauges.network(6))
    layer(valley=shapely.box(120.45, 24.45, 120.55, 24.55), far=FAR).to_file(tmp_path / "a.geojson")
    config["areas"] = {"farms": {"file": "a.geojson"}}
    config["spatial"]["cell_km"] = 0.3
    config["low_rainfall"] = {"months": [1, 2, 3, 6, 9, 12, 24], "end_months": [*range(1, 13)]}
    said = " ".join(" ".join(check_inputs(load_config(write_config(tmp_path, config)))).split())
    assert "Areas 'farms': 2 areas" in said and "far: Only 0% of it" in said
    assert "check their coordinate system" in said
    assert "each with 84 windows" in said and "Raise spatial.cell_km" in said
