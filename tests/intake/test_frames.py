"""Frames in memory give what the same numbers give from a file."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.rain.network import network_from_frames, read_network
from droughtatlas.timesteps.coarsening import coarsen, flow_record
from droughtatlas.timesteps.completeness import monthly_rain

STATIONS = pd.DataFrame({"station_id": list("BACD"), "lon": [121, 121.1, 121.2, np.nan], "lat": 24})


def counting(dates):
    return pd.DataFrame({"A": np.arange(len(dates), dtype=float)}, index=pd.DatetimeIndex(dates))


def dekads(*days):
    return [f"2001-{month:02}-{day:02}" for month in (1, 3) for day in days]


@pytest.fixture
def daily():
    days = pd.date_range("2001-01-01", "2004-12-31")
    depths = np.random.default_rng(1).exponential(4, (len(days), 3)).round(1)
    rain = pd.DataFrame(depths, index=days, columns=list("CAB"))
    rain.loc["2001-03-04":"2001-03-05", "A"] = np.nan
    rain.loc["2002-07-04", "B"] = 1800
    return rain.drop(days[400:410])


@pytest.mark.parametrize(
    ("dates", "step", "first", "rows"),
    [
        (["2001-01-01 09:00", "2001-01-02 09:00", "2001-01-05 09:00"], "day", "2001-01-01", 5),
        (dekads(1, 11, 21), "dekad", "2001-01-01", 9),
        (dekads(5, 15, 25), "dekad", "2001-01-01", 9),
        (dekads(10, 20, 31), "dekad", "2001-01-01", 9),
        (["2001-01-31", "2001-02-28", "2001-04-30"], "month", "2001-01-01", 4),
        (["2001-01-16", "2001-02-15", "2001-03-16"], "month", "2001-01-01", 3),
        (["2001-12-31", "2002-12-31", "2004-12-31"], "year", "2001-01-01", 4),
        (["2001-07-02", "2002-07-02"], "year", "2001-01-01", 2),
    ],
)
def test_a_frame_of_flows_shows_its_step(dates, step, first, rows):
    record = flow_record(counting(dates))
    assert (record.step, len(record.values)) == (step, rows)
    assert record.values.index[0] == pd.Timestamp(first)
    assert record.values.A.dropna().tolist() == list(range(len(dates)))


@pytest.mark.parametrize(
    ("frequency", "settings", "message"),
    [
        ("7D", {}, "weekly"),
        ("QS", {}, "3 months apart"),
        ("h", {}, "several rows in the day"),
        ("D", {"step": "month"}, "several rows in the month"),
        ("D", {"unit": "gallons"}, "not a unit of flow"),
    ],
)
def test_flows_that_fit_no_step_are_refused(frequency, settings, message):
    with pytest.raises(InputError, match=message):
        flow_record(counting(pd.date_range("2001", periods=60, freq=frequency)), **settings)


def test_a_record_describes_each_site():
    flows = counting(pd.date_range("2001-01-01", "2001-02-28")).assign(B=np.nan)
    flows.attrs["unit"] = "cfs"
    assert coarsen(flow_record(flows), "month").describe() == [
        "Site 'A': a value per month from 2001-01 to 2001-02, 0 missing, with a mean of 29 cfs.",
        "Site 'B': no flows.",
    ]


def test_rain_is_summed_as_a_file_is(daily, saved):
    daily.loc["2003-01-01", "C"] = -1
    with pytest.warns(da.DataWarning):
        from_file = da.read_rainfall(str(saved(daily.to_csv())), max_missing_days=2)
    totals, notices = monthly_rain(daily, max_missing_days=2)
    pd.testing.assert_frame_equal(totals[list("ABC")], from_file, check_exact=True)
    assert totals.A["2001-03-01"] == pytest.approx(daily.A["2001-03"].mean() * 31)
    assert totals.loc["2002-02-01"].isna().all()
    assert [notice.split(": ")[1] for notice in notices] == ["1 reading.", "2 months.", "3 months."]


@pytest.mark.parametrize("indexed", [False, True])
def test_a_network_from_frames_equals_one_from_files(daily, saved, indexed):
    files = {"stations": saved(STATIONS.to_csv(), "s.csv"), "records": saved(daily.to_csv())}
    layout = {"max_missing_days": 2, "unit": "mm"}
    read = read_network(Rainfall(**files, remove="implausible", format=layout))
    stations = STATIONS.set_index("station_id") if indexed else da.read_stations(files["stations"])
    built = network_from_frames(stations, daily, ["implausible"], 2)
    for table in ("stations", "rainfall", "quality"):
        pd.testing.assert_frame_equal(getattr(built, table), getattr(read, table), check_exact=True)
    assert built.notices == read.notices
    assert "removed" in set(built.quality.action)


@pytest.mark.parametrize(
    ("stations", "message"),
    [
        ("stations.csv", "This is a str"),
        (STATIONS.drop(columns="station_id"), "lacks 'station_id'"),
        (STATIONS.assign(station_id=list("AABC")), "'A' is in it twice"),
        (STATIONS.assign(lat="north"), "'north' in the column 'lat'"),
        (STATIONS.assign(lon=250_000, lat=2_600_000), "WGS84"),
        (STATIONS.assign(station_id=list("WXYZ")), "None of its ids"),
    ],
)
def test_a_wrong_station_frame_is_explained(daily, stations, message):
    with pytest.raises(InputError, match=f"^stations: .*{message}"):
        network_from_frames(stations, daily)


def test_records_may_be_a_glob_or_a_list(saved, monkeypatch):
    files = [saved(f"date,{site}\n2001-01,1\n2001-02,2\n", f"{site}.csv") for site in "AB"]
    monkeypatch.chdir(files[0].parent)
    for records in ("*.csv", files, ".", ("A.csv", files[1])):
        assert da.read_rainfall(records).to_dict("list") == {"A": [1, 2], "B": [1, 2]}
    with pytest.raises(InputError, match="Did you mean 'unit'"):
        da.read_flow(files, units="cfs")
