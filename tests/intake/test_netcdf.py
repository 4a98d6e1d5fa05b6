"""NetCDF files laid out as their publishers do, with synthetic numbers."""

import json

import netCDF4
import numpy as np
import pandas as pd
import pytest
from project import run

import droughtatlas as da
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.rain.network import read_network
from droughtatlas.tables import read_table

MID_MONTHS = (["time"], [15, 45, 74], {"units": "days since 2001-01-01"})
GRID = {
    "time": MID_MONTHS,
    "lat": (["lat"], np.float32([-33.025, -33.075]), {"units": "degrees_north"}),
    "lon": (["lon"], np.float32([289.025, 289.075, 289.125]), {"units": "degrees_east"}),
}
RAIN = np.float32(np.arange(18).reshape(3, 2, 3) + 90.1)
RAIN[:, 1, 2] = -9999  # sea


@pytest.fixture
def netcdf(tmp_path):
    def save(form="NETCDF4", **variables):
        with netCDF4.Dataset(path := tmp_path / "rain.nc", "w", format=form) as dataset:
            for name, (dimensions, values, attributes) in variables.items():
                values = np.asarray(values)
                for dimension, size in zip(dimensions, values.shape, strict=True):
                    if dimension not in dataset.dimensions:
                        dataset.createDimension(dimension, size)
                kind = {"U": str, "i": "i4"}.get(values.dtype.kind, values.dtype)
                variable = dataset.createVariable(name, kind, dimensions)
                variable[...] = values.astype(object) if kind is str else values
                variable.setncatts(attributes)
        return path

    return save


@pytest.fixture
def boundary(saved):
    """Around the two eastern columns of cells."""
    ring = [[-70.95, -33.1], [-70.8, -33.1], [-70.8, -33], [-70.95, -33], [-70.95, -33.1]]
    return saved(json.dumps({"type": "Polygon", "coordinates": [ring]}), "area.geojson")


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_the_cells_inside_the_boundary_are_gauges(netcdf, boundary, order):
    dimensions = [["time", "lat", "lon"][axis] for axis in order]
    pre = (dimensions, RAIN.transpose(order), {"units": "mm/month"})
    file = netcdf(**GRID, pre=pre, stn=(dimensions, RAIN.transpose(order) * 0, {}))
    assert da.read_rainfall(file).shape == (3, 5)
    rain = da.read_rainfall(file, boundary=boundary)
    assert rain.to_dict("list") == {
        "G-7087.5_-3302.5": [92.1, 98.1, 104.1],
        "G-7092.5_-3302.5": [91.1, 97.1, 103.1],
        "G-7092.5_-3307.5": [94.1, 100.1, 106.1],
    }
    stations = da.read_stations(file, boundary=boundary)
    assert stations.station_id.tolist() == list(rain)
    assert stations.loc[2, ["lon", "lat"]].tolist() == [-70.925, -33.075]


def test_the_workflow_passes_the_boundary_and_watches_it(netcdf, boundary, tmp_path):
    file = netcdf(**GRID, precip=(["time", "lat", "lon"], RAIN, {"units": "mm/month"}))
    config = {"rainfall": {"records": file.name}, "spatial": {"boundary": boundary.name}}

    def gauges():
        done = run(tmp_path, config, "tables/rainfall.csv")
        return read_table(done.results / "tables/rainfall.csv").station_id.nunique()

    assert gauges() == 3
    boundary.write_text(boundary.read_text().replace("-70.95", "-70.9"))
    assert gauges() == 1


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_station_series(netcdf, form):
    ids = (["station"], ["007", "B"], {"cf_role": "timeseries_id"})
    if form == "NETCDF3_CLASSIC":
        ids = (["station", "letter"], np.array([list("007"), ["B", "", ""]], "S1"), ids[2])
    file = netcdf(
        form,
        time=MID_MONTHS,
        label=ids,
        longitude=(["station"], [121.0, 122.0], {}),
        latitude=(["station"], [24.0, 23.0], {}),
        alt=(["station"], [10.0, 20.0], {}),
        rr=(["station", "time"], [[1.0, 1, 1], [2, 2, 2]], {"units": "mm day-1"}),
    )
    network = read_network(Rainfall(records=file))
    assert network.stations.iloc[0, :5].tolist() == ["007", "007", 121, 24, 10]
    assert network.rainfall.precip_mm.tolist() == [31, 28, 31, 62, 56, 62]


@pytest.mark.parametrize(
    ("counts", "attributes", "days"),
    [
        (range(60), {"calendar": "standard"}, [31, 29]),
        (range(59), {"calendar": "noleap"}, [31, 28]),
        (range(60), {"calendar": "360_day"}, [30, 30]),
        ([15, 45, 75], {"calendar": "360_day"}, [30, 30, 30]),
        ([29, 59, 89], {"calendar": "360_day"}, [30, 30, 30]),
        ([0.5, 1.5], {"units": "months since 2004-01-01", "calendar": "360"}, [31, 29]),
        (np.arange(1, 31 * 8 + 1) / 8, {}, [31]),
    ],
)
def test_calendars_and_a_flux(netcdf, counts, attributes, days):
    time = (["t"], counts, {"units": "days since 2004-01-01"} | attributes)
    flux = (["t"], np.full(len(counts), 1 / 86400), {"units": "kg m-2 s-1"})
    rain = da.read_rainfall(netcdf(t=time, pr=flux), stamp="end")
    assert rain.index[0] == pd.Timestamp("2004-01-01")
    assert rain.iloc[:, 0].tolist() == pytest.approx(days)


def test_bounds_say_which_month_a_time_closes(netcdf):
    time = (["time"], [31, 59], {"units": "days since 2001-01-01", "bounds": "edges"})
    edges = (["time", "side"], [[0, 31], [31, 59]], {})
    with pytest.warns(da.DataWarning, match="1 negative"):
        rain = da.read_rainfall(
            netcdf(time=time, edges=edges, tp=(["time"], [0.05, -1e-9], {"units": "m"}))
        )
    assert rain.iloc[:, 0].to_dict() == {pd.Timestamp("2001-01"): 50, pd.Timestamp("2001-02"): 0}


def test_flows(netcdf):
    flows = da.read_flow(netcdf(time=MID_MONTHS, dis=(["time"], [1.0, 2, 3], {"units": "m3 s-1"})))
    assert (flows.iloc[:, 0].tolist(), flows.attrs["unit"]) == ([1, 2, 3], "m3/s")


def test_one_member_of_an_ensemble(netcdf):
    members = (["member", "time", "lat", "lon"], [RAIN, RAIN.clip(max=5)], {"units": "mm"})
    file = netcdf(**GRID, precip=members)
    with pytest.raises(InputError, match=r"'format\.where', such as \{member: 0\}"):
        da.read_rainfall(file)
    assert da.read_rainfall(file, where={"member": 1}).max(axis=None) == 5


def test_a_projected_grid_is_not_taken_for_an_ensemble(netcdf):
    with pytest.raises(InputError, match="reproject the grid"):
        da.read_rainfall(netcdf(time=MID_MONTHS, pr=(["time", "y", "x"], RAIN, {})))


def test_what_cannot_be_read_is_explained(netcdf, boundary, saved):
    series = (["time"], [1.0, 2, 3], {})
    with pytest.raises(InputError, match=r"'format\.columns\.value' to one of 'a' and 'b'"):
        da.read_rainfall(netcdf(time=MID_MONTHS, a=series, b=series))
    with pytest.raises(InputError, match="unit is given as 'K'"):
        da.read_rainfall(netcdf(time=MID_MONTHS, tas=(*series[:2], {"units": "K"})))
    with pytest.raises(InputError, match="no times"):
        da.read_rainfall(netcdf(a=series))
    with pytest.raises(InputError, match="no readable NetCDF"):
        da.read_rainfall(saved("date,A\n", "text.nc"))
    boundary.write_text(boundary.read_text().replace("-33", "-40"))
    with pytest.raises(InputError, match="No cell"):
        da.read_rainfall(netcdf(**GRID, pr=(["time", "lat", "lon"], RAIN, {})), boundary=boundary)


def series(units="days since 2001-01-01", values=(3.0, 0.0, 2.0), **attributes):
    return {
        "time": (["time"], [0, 31, 59], {"units": units}),
        "pr": (["time"], values, {"units": "mm", **attributes}),
    }


@pytest.mark.parametrize("zone", [" 00:00:00+08:00", "T00:00:00.0 +8", " +0800", " 0:00 -6:00", ""])
def test_months_are_those_of_the_files_own_zone(netcdf, zone):
    rain = da.read_rainfall(netcdf(**series(f"days since 2001-01-01{zone}")))
    assert rain.index.equals(pd.date_range("2001-01", periods=3, freq="MS"))


def test_a_packed_zero_is_no_rain(netcdf):
    step = 0.0123
    packed = np.int16([-9999, -10000, 0])
    path = netcdf(**series(values=packed, scale_factor=step, add_offset=10000 * step + 1.5e-5))
    assert da.read_rainfall(path).iloc[:, 0].tolist() == pytest.approx(
        [step, 0, 123], rel=2e-3, abs=0
    )


@pytest.mark.parametrize(
    ("unit", "methods", "january"),
    [
        ("mm", "time: sum within days time: mean over days", 93),
        ("cm", "area: mean time: mean over days", 930),
        ("mm", "time: sum within days time: sum over days", 3),
        ("mm/day", "time: mean", 93),
    ],
)
def test_a_mean_over_days_is_a_rate(netcdf, unit, methods, january):
    variables = series(cell_methods=methods)
    variables["pr"][2]["units"] = unit
    assert da.read_rainfall(netcdf(**variables)).iloc[0, 0] == january


def test_a_mean_over_time_is_in_doubt(netcdf):
    with pytest.warns(da.DataWarning, match="called a mean over time"):
        da.read_rainfall(netcdf(**series(cell_methods="time: mean")))


@pytest.mark.parametrize(
    "ragged",
    [
        {"row_size": (["station"], [2, 1], {"sample_dimension": "time"})},
        {
            "id": (["station"], [7, 8], {}),
            "of": (["time"], [0, 1, 1], {"instance_dimension": "station"}),
        },
    ],
)
def test_ragged_stations_are_called_so(netcdf, ragged):
    with pytest.raises(InputError, match="ragged array"):
        da.read_rainfall(netcdf(**series(), **ragged))


@pytest.mark.parametrize("form", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_path_that_the_library_cannot_open(netcdf, monkeypatch, form):
    """On Windows that is any path with Chinese characters."""
    path = netcdf(form, **series())
    path, dataset = path.rename(path.with_name("石門.nc")), netCDF4.Dataset

    def as_on_windows(name, **options):
        if not str(name).isascii():
            raise FileNotFoundError(2, "No such file or directory")
        return dataset(name, **options)

    monkeypatch.setattr(netCDF4, "Dataset", as_on_windows)
    assert da.read_rainfall(path)["石門"].tolist() == [3, 0, 2]
