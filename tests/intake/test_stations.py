import geopandas as gpd
import numpy as np
import pandas as pd
import pytest

from droughtatlas.errors import InputError
from droughtatlas.intake.cells.ids import match_ids
from droughtatlas.intake.files.small_tables import read_columns
from droughtatlas.intake.places.geography import read_layer
from droughtatlas.intake.places.stations import read_stations
from droughtatlas.tables import write_table

PLACES = pd.DataFrame(
    {
        "station_id": ["007", "B"],
        "name": ["板橋", "臺北"],
        "lon": [121.442, 120.2],
        "lat": [24.998, 23],
    }
)


def layer(crs):
    points = gpd.points_from_xy(PLACES.lon, PLACES.lat, crs=4326)
    return gpd.GeoDataFrame(PLACES[["station_id", "name"]], geometry=points).to_crs(crs)


def assert_places(path, **keys):
    table, _ = read_stations(path, **keys)
    pd.testing.assert_frame_equal(table[list(PLACES)], PLACES, atol=1e-6, rtol=0)


@pytest.mark.parametrize(("suffix", "crs"), [("geojson", 4326), ("gpkg", 3826), ("shp", 32651)])
def test_layers(tmp_path, suffix, crs):
    layer(crs).to_file(path := tmp_path / f"stations.{suffix}")
    assert_places(path)
    assert read_layer(path).geometry.x.tolist() == pytest.approx(PLACES.lon.tolist())


def test_a_bare_big5_shapefile(tmp_path):
    layer(3826).to_file(path := tmp_path / "stations.shp", encoding="cp950")
    path.with_suffix(".cpg").unlink()
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="'crs'"):
        read_stations(path)
    assert_places(path, crs="TWD97")


def test_workbook(tmp_path):
    PLACES.set_axis(["站號", "站名", "經度", "緯度"], axis=1).to_excel(
        path := tmp_path / "a.xlsx", startrow=2
    )
    assert_places(path)


def test_twd67_lies_828_m_west_and_207_m_north_of_twd97(saved):
    """The rule of thumb for the two TM2 grids, good to some metres."""
    new, _ = read_stations(saved("id,TWD97_X,TWD97_Y\nA,250828,2654793\n"))
    old, notices = read_stations(saved("id,x,y\nA,250000,2655000\nB,2655000,250000\n"), "TWD67")
    metres = (old[["lon", "lat"]] - new.loc[0, ["lon", "lat"]]).astype(float).abs() * 111_000
    assert metres.max(axis=None) < 10
    assert "'B' were swapped" in notices[0]


def test_a_twd67_layer_is_shifted_too(tmp_path, saved):
    points = gpd.points_from_xy([250000], [2655000], crs=3828)
    gpd.GeoDataFrame({"id": ["A"]}, geometry=points).to_file(path := tmp_path / "a.shp")
    expected, _ = read_stations(saved("id,x,y\nA,250000,2655000\n"), "TWD67")
    assert read_stations(path)[0].lon[0] == pytest.approx(expected.lon[0], abs=1e-8)
    assert read_layer(path).geometry.x[0] == pytest.approx(expected.lon[0], abs=1e-8)


def test_swapped_and_absent_coordinates(saved):
    chile = "".join(f"{i},{-70 - i / 10},{-30 - i}\n" for i in range(8))
    table, notices = read_stations(
        saved(f"id,lon,lat\n{chile}far,-109.4,-27.2\nnone,0,0\nturned,-33,-70.5\n")
    )
    table = table.set_index("station_id")
    assert table.loc[["far", "turned"], "lon"].tolist() == [-109.4, -70.5]
    assert table.problem["none"] == "Without coordinates."
    assert "of 'turned' were swapped" in notices[0]
    assert_places(saved(PLACES.rename(columns={"lon": "lat", "lat": "lon"}).to_csv(index=False)))


def test_degrees_minutes_seconds_and_feet(saved):
    table, _ = read_stations(
        saved("name;E;N;elev (ft)\nA;70°30'36\"W;33°15′S;1000\n"), columns={"lon": "E", "lat": "N"}
    )
    assert table.loc[0, ["lon", "lat", "elevation_m"]].tolist() == pytest.approx(
        [-70.51, -33.25, 304.8]
    )


@pytest.mark.parametrize(
    ("content", "name", "message"),
    [
        ("id,x,y\nA,250000,2655000\n", "a.csv", "not degrees.*'crs'"),
        ("id,lon,lat\nA,121,24\nA,121,23\n", "a.csv", "row 3.*also in row 2"),
        ("id,lon,lat\nA,east,24\nB,121,24\n", "a.csv", "row 2.*not a number"),
        ("id,east,north\nA,121,24\n", "a.csv", "station_columns"),
        ("id,lon,lat\nA,121,24\nB;121;23\n", "a.csv", "row 3.*does not fit"),
        ("{", "a.geojson", "GIS layer"),
    ],
)
def test_says_what_is_wrong(saved, content, name, message):
    with pytest.raises(InputError, match=f"{name}.*{message}"):
        read_stations(saved(content, name))


def test_ids_match_only_where_one_fits():
    known = ["007", "01", "001", "C0A520"]
    assert match_ids(["7", "7.0", "1", "01", "c0a520", "8"], known) == {
        "7": "007",
        "7.0": "007",
        "01": "01",
        "c0a520": "C0A520",
    }


def test_a_result_table_can_be_fed_back(tmp_path):
    written = pd.DataFrame({"station_id": ["=1+1", "007", "NA"], "region": ["-west", None, "1"]})
    write_table(written.assign(x=1.5), path := tmp_path / "regions.csv")
    read = read_columns(path, list(written), text=list(written))
    pd.testing.assert_frame_equal(read, written.set_axis([2, 3, 4]))


def test_a_plain_table_as_a_spreadsheet_saves_it(saved):
    file = saved(
        "Flows\n\nMonth;MEAN (m3/s);sd\n;m3/s;m3/s\nJan;1,234;0,5\n2;NA;1\nSource: a paper\n"
    )
    table = read_columns(file, ["month", "mean"], ["skew"])
    expected = pd.DataFrame({"month": [1.0, 2], "mean": [1.234, np.nan]}, index=[5, 6])
    pd.testing.assert_frame_equal(table, expected)
