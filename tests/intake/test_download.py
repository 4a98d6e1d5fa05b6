"""The download, against a server on loopback that is laid out like the two repositories.

All readings here are invented. The shapes of the files follow the real ones.
"""

import datetime
import email.utils
import gzip
import hashlib
import logging
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest
import yaml
from project import ROOT, run
from pydantic import ValidationError

from droughtatlas.config.analysis import Spatial
from droughtatlas.config.rainfall import Download, Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.download import fetching
from droughtatlas.intake.download.cwa import update_cache, write_plain_files
from droughtatlas.intake.download.cwa_stations import chosen_gauges
from droughtatlas.intake.rain.network import read_network
from droughtatlas.launcher.check.rainfall import read_rainfall
from droughtatlas.notices import Note
from droughtatlas.tables import read_table

TODAY = datetime.date.today()
HEADER = "\ufeff,站號,站名,站種,海拔高度(m),經度,緯度,資料起始日期,撤站日期,原站號,新站號\n"
STATION_LIST = f"""{HEADER}\
0,000010,甲,署屬有人站,19.0,121.4,25.1,1960-01-01,,,
1,C0Z020,乙,署屬自動站,80.0,121.5,25.0,1960-01-01,2002-06-15,,
2,C0Z030,丙,署屬自動站,80.0,121.6,24.9,2000-01-20,2003-01-01,,
"""


def path_of(station, year, step="daily"):
    return f"/data/{station}/{station}_{year}_{step}.csv"


def daily_file(year, mm=1.0, changes=()):
    """`mm` on each day. A change is (first day, last day, cell); the cell None drops the rows."""
    days = pd.date_range(f"{year}-01-01", f"{year}-12-31").strftime("%m-%d")
    rain = pd.Series(mm, index=days, dtype=object)
    for first, last, cell in changes:
        rain[first:last] = cell
    rows = [f"{year}-{day},-99.7,{cell},4\n" for day, cell in rain.dropna().items()]
    return "\ufeff,Tx,Precp,PrecpHour\n" + "".join(rows)


def monthly_file(year, months=12):
    rain = ["-9.8", "-9999.1", *range(3, 13)][:months]
    rows = [f"{year}-{month + 1:02}-01,-99.7,{mm},1\n" for month, mm in enumerate(rain)]
    return ",Tx,Precp,Precipitation.Flag\n" + "".join(rows)


class Handler(BaseHTTPRequestHandler):
    """Serves `server.files`, after the failures that `server.failures` lists for a path."""

    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        failure = (server.failures.get(self.path) or [server.always]).pop(0)
        body = ("<html>Sign in" if failure == "page" else server.files.get(self.path, "")).encode()
        if isinstance(failure, tuple):
            status, retry_after = failure
            self.send_response(status)
            self.send_header("Retry-After", retry_after)
        else:
            self.send_response(failure if isinstance(failure, int) else 200 if body else 404)
        if server.compresses and "gzip" in self.headers["Accept-Encoding"]:
            body = gzip.compress(body)
            self.send_header("Content-Encoding", "gzip")
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:40] if failure == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.failures, server.always, server.compresses = [], {}, None, False
        server.files = {"/list.csv": STATION_LIST} | {
            path_of(station, year): daily_file(year)
            for station in ("000010", "C0Z020", "C0Z030")
            for year in (2000, 2002)
        }
        address = f"http://127.0.0.1:{server.server_port}"
        server.keys = {
            "cache": str(tmp_path / "cache"),
            "stations_url": f"{address}/list.csv",
            "records_url": f"{address}/data",
            "years": [2000, 2002],
            "wait_seconds": 0,
        }
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def waits(monkeypatch):
    """The seconds that the download would have slept."""
    seconds = []
    monkeypatch.setattr(fetching.time, "sleep", seconds.append)
    return seconds


@pytest.fixture
def gather(tmp_path):
    """Download and read. Gives {id: {"YYYY-MM": mm}}, the quality table and the notices."""

    def gathered(download, today=TODAY, fetch=True, **format_keys):
        if fetch:
            update_cache(download, today)
        files = [tmp_path / name for name in ("stations.csv", "rain.csv", "days.csv")]
        notices = write_plain_files(download, today, *files)
        network = read_network(Rainfall(download=download, format=format_keys).reading(*files))
        assert not any("days.csv" in notice for notice in network.notices)
        rain = {}
        for row in network.rainfall.dropna().itertuples():
            rain.setdefault(row.station_id, {})[f"{row.year}-{row.month:02}"] = row.precip_mm
        return rain, network.quality, notices

    return gathered


def warnings_in(notices):
    return [notice for notice in notices if not isinstance(notice, Note)]


def test_the_taiwan_config(mirror, tmp_path):
    mirror.files[path_of("000010", 2000)] = daily_file(2000, changes=[("02-03", "02-29", -9999.1)])
    config = yaml.safe_load((ROOT / "config/taiwan.yaml").read_text()) | {"results": "results"}
    config["rainfall"]["download"] |= mirror.keys
    done = run(tmp_path, config, "tables/rainfall.csv")

    rain = read_table(done.results / "tables/rainfall.csv")
    assert rain.precip_mm.head(3).fillna(-1).tolist() == [31, -1, 31]
    assert rain.groupby(["station_id", "year"]).precip_mm.count().to_dict() == {
        ("000010", 2000): 11,
        ("000010", 2002): 12,
        ("C0Z020", 2000): 12,
        ("C0Z020", 2002): 5,
    }
    notices = (done.results / "work/notices/download_rainfall.json").read_text()
    assert "Central Weather Administration" in notices and "lacks 2 gauge-years" in notices
    assert "10.1016/j.ecoinf.2022.101950" in notices

    mirror.asked.clear()
    assert run(tmp_path, config, "tables/rainfall.csv").rules == set()
    assert len(read_rainfall(Rainfall(download=mirror.keys), Spatial())[0].rainfall) == len(rain)
    assert mirror.asked == []


# Whole months and part months


@pytest.mark.parametrize("cell", [-9999.5, -9999.1, -99.8, -99.95, "", "x", "inf", None])
def test_a_month_that_lacks_days_is_missing(mirror, gather, cell):
    changes = [("09-04", "09-30", cell), ("12-01", "12-02", 0), ("12-03", "12-31", cell)]
    mirror.files[path_of("000010", 2000)] = daily_file(2000, changes=changes)
    mirror.files[path_of("000010", 2000, "monthly")] = monthly_file(2000)
    rain, quality, _ = gather(Download(**mirror.keys, stations="000010"))
    assert len(rain["000010"]) == 22 and not {"2000-09", "2000-12"} & rain["000010"].keys()
    assert quality[quality.check == "incomplete"].detail.tolist() == [
        "3 of 30 days have a reading.",
        "2 of 31 days have a reading.",
    ]


def test_a_few_missing_days_can_be_allowed(mirror, gather):
    mirror.files[path_of("000010", 2000)] = daily_file(2000, 2, [("04-09", "04-10", -9999.5)])
    rain, quality, _ = gather(Download(**mirror.keys), max_missing_days=2)
    assert rain["000010"]["2000-04"] == 60
    assert "estimated" in quality.action.tolist()


def test_traces_and_rain_that_is_read_later(mirror, gather):
    changes = [
        ("01-01", "01-10", -9.8),
        *[("02-10", "02-11", -999.6), ("02-12", "02-12", 50)],
        *[("03-31", "03-31", -999.6), ("04-01", "04-01", 50)],
    ]
    mirror.files[path_of("000010", 2000)] = daily_file(2000, changes=changes)
    rain = gather(Download(**mirror.keys))[0]["000010"]
    assert [rain.get(f"2000-0{month}") for month in range(1, 6)] == [21, 76, None, None, 31]


def test_a_repeated_day_counts_once_and_another_year_not_at_all(mirror, gather):
    extra_rows = "2000-12-30,0,5.5,0\n2000-12-31,0,,0\n2002-01-01,0,99,0\n"
    mirror.files[path_of("000010", 2000)] += extra_rows
    mirror.files[path_of("000010", 2002)] = daily_file(2002, changes=[("01-01", "01-01", "")])
    rain = gather(Download(**mirror.keys))[0]["000010"]
    assert rain["2000-12"] == 35.5 and "2002-01" not in rain


def test_monthly_totals_serve_with_a_warning_where_there_are_no_days(mirror, gather):
    mirror.files[path_of("000010", 2001, "monthly")] = monthly_file(2001, months=5)
    rain, _, notices = gather(Download(**mirror.keys, stations="000010"))
    in_2001 = {month: mm for month, mm in rain["000010"].items() if month.startswith("2001")}
    assert in_2001 == {"2001-01": 0, "2001-03": 3, "2001-04": 4}
    (warning,) = warnings_in(notices)
    assert "no daily readings for 1 gauge-year (000010 in 2001)" in warning
    assert [path for path in mirror.asked if "monthly" in path] == [
        path_of("000010", 2001, "monthly")
    ]


@pytest.mark.parametrize("row", ["2000-12-31,0", "2000/12/31,0,1,0", "2000-13-01,0,1,0"])
def test_a_broken_row_is_located(mirror, gather, row):
    mirror.files[path_of("000010", 2000)] += row
    with pytest.raises(InputError, match=r"000010_2000_daily.csv, row 368: .*Delete"):
        gather(Download(**mirror.keys))


# Renumbered gauges


@pytest.fixture
def renumbered(mirror):
    """A is followed by B at 188 m and by C on the same spot. D's successor E is 211 m away."""
    mirror.files = {
        "/list.csv": f"""{HEADER}\
0,C,丙,,10,121.0,24.0017,2002-03-11,,B,C
1,A,甲,,10,121.0,24.0000,1980-01-01,2001-06-15,,B
2,B,乙,,10,121.0,24.0017,2001-06-15,2002-01-31,,
3,D,丁,,10,120.5,23.0000,1980-01-01,2001-06-15,,E
4,E,戊,,10,120.5,23.0019,2001-06-16,,D,
"""
    }
    for mm, station in enumerate("ABCDE", start=1):
        mirror.files |= {path_of(station, year): daily_file(year, mm) for year in range(2000, 2003)}
    return mirror


def test_renumbered_stations_within_200_m_make_one_record(renumbered, gather):
    rain, _, notices = gather(Download(**renumbered.keys), datetime.date(2020, 1, 1))
    assert list(rain) == ["A"]
    months = ["2001-05", "2001-06", "2001-07", "2002-01", "2002-02", "2002-03", "2002-04"]
    assert [rain["A"].get(month) for month in months] == [31, 14 + 16 * 2, 62, 62, None, None, 90]
    assert any("A + B + C" in notice for notice in notices) and not warnings_in(notices)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"stations": "C"}, {"C": "ABC"}),
        ({"stations": "E"}, {"E": "E"}),
        ({"join_within_m": 250}, {"A": "ABC", "D": "DE"}),
        ({"join_within_m": None, "min_years_open": 20}, {"A": "A", "D": "D"}),
    ],
)
def test_which_id_a_joined_gauge_has(renumbered, keys, expected):
    download = Download(**renumbered.keys, **keys)
    station_list = renumbered.files["/list.csv"].encode()
    assert expected == {
        gauge.main_station.station_id: "".join(station.station_id for station in gauge.stations)
        for gauge in chosen_gauges(station_list, download, datetime.date(2020, 1, 1))
    }


def test_the_real_station_list(shared):
    station_list = (shared / "data/agency_files/weather_sta_list.csv").read_bytes()
    gauges = chosen_gauges(station_list, Download(cache="."), datetime.date(2026, 12, 20))
    by_themselves = [gauge for gauge in gauges if gauge.main_station.is_asked_for]
    continued = [gauge for gauge in by_themselves if len(gauge.stations) > 1]
    assert (len(gauges), len(by_themselves), len(continued)) == (191, 134, 20)


# The connection


@pytest.mark.parametrize("compresses", [False, True])
def test_retries_back_off(mirror, waits, compresses):
    path = path_of("000010", 2000)
    mirror.failures[path], mirror.compresses = [503, "cut", "page", (429, "30")], compresses
    update_cache(Download(**mirror.keys | {"wait_seconds": 1}), TODAY)
    assert waits == [1, 2, 4, 30]
    saved = next(Path(mirror.keys["cache"]).rglob(Path(path).name))
    assert saved.read_bytes() == daily_file(2000).encode()


@pytest.mark.parametrize("as_date", [False, True])
def test_a_rate_limit_of_half_an_hour_is_waited_out(mirror, waits, caplog, as_date):
    retry_after = email.utils.formatdate(time.time() + 1800, usegmt=True) if as_date else "1800"
    mirror.failures[path_of("000010", 2000)] = [(429, retry_after)]
    with caplog.at_level(logging.INFO, "droughtatlas"):
        update_cache(Download(**mirror.keys), TODAY)
    assert waits == [pytest.approx(1800, abs=20)]
    assert "rate limit" in caplog.text and "30 minutes" in caplog.text


def test_a_long_rate_limit_stops_all_requests_and_says_when_to_come_back(mirror, waits):
    mirror.failures["/list.csv"], mirror.always = [None], (403, "7200")
    with pytest.raises(InputError, match=r"rate limit.*Run again in 120 minutes.*local copy"):
        update_cache(Download(**mirror.keys | {"years": [1960, 2002]}), TODAY)
    assert waits == [] and len(mirror.asked) <= 5  # the list, and one for each connection


def test_a_failed_download_resumes(mirror, gather):
    download, path = Download(**mirror.keys, retries=1), path_of("C0Z020", 2002)
    mirror.failures[path] = [500, 500]
    with pytest.raises(InputError, match=r"failed 2 times.*run again"):
        update_cache(download, TODAY)
    with pytest.raises(InputError, match="not downloaded yet"):
        gather(download, fetch=False)
    mirror.asked.clear()
    update_cache(download, TODAY)
    assert [asked for asked in mirror.asked if "daily" in asked] == [path]


def test_only_the_running_year_is_fetched_again(mirror, gather):
    download, path = Download(**mirror.keys, stations="C0Z030"), path_of("C0Z030", 2002)
    mirror.files[path] = daily_file(2002, changes=[("04-09", "12-31", None)])
    months = list(gather(download, datetime.date(2002, 4, 1))[0]["C0Z030"])
    assert (months[0], months[-1]) == ("2000-02", "2002-03")

    april = time.mktime((2002, 4, 9, 12, 0, 0, 0, 0, -1))
    for file in Path(download.cache).rglob("*.csv"):
        os.utime(file, (april, april))
    mirror.files[path] = daily_file(2002)
    mirror.asked.clear()
    assert max(gather(download, datetime.date(2002, 5, 1))[0]["C0Z030"]) == "2002-04"
    assert mirror.asked == ["/list.csv", path]


@pytest.mark.parametrize("key", ["stations_url", "records_url"])
@pytest.mark.parametrize("is_local", [False, True])
def test_a_wrong_address_or_path(mirror, gather, tmp_path, key, is_local):
    wrong = str(tmp_path / "nothing") if is_local else mirror.keys[key] + "x"
    with pytest.raises(InputError, match=f"download.{key}"):
        gather(Download(**mirror.keys | {key: wrong}))


def test_a_station_list_with_a_spreadsheets_dates_is_refused(mirror, gather):
    mirror.files["/list.csv"] = STATION_LIST.replace("1960-01-01", "21916")
    with pytest.raises(InputError, match=r"list.csv: .*dates like '21916'"):
        gather(Download(**mirror.keys))


def test_an_address_of_another_kind_is_refused():
    with pytest.raises(ValidationError, match="or a path"):
        Download(cache=".", records_url="ftp://127.0.0.1/data")


# What is on the disk already


@pytest.mark.parametrize("folder", ["copy", "copy/data"])
def test_a_local_copy_gives_the_same_without_requests(mirror, gather, saved, tmp_path, folder):
    for path, text in mirror.files.items():
        saved(text, f"copy{path}")
    keys = mirror.keys | {"stations_url": "copy/list.csv", "records_url": folder}
    local, _, _ = gather(Download.model_validate(keys, context={"folder": tmp_path}))
    assert mirror.asked == [] and not Path(keys["cache"]).exists()
    assert local == gather(Download(**mirror.keys))[0]


def test_a_cache_of_monthly_files_serves_until_the_days_are_fetched(renumbered, gather, saved):
    """The layout is that of the first release, which knew nothing of A's successors."""
    download = Download(**renumbered.keys, stations="A", retries=0)
    list_folder, records_folder = (
        f"cache/{hashlib.sha256(url.encode()).hexdigest()[:8]}"
        for url in (download.stations_url, download.records_url)
    )
    saved(renumbered.files["/list.csv"], f"{list_folder}/stations.csv")
    saved("", f"{records_folder}/A/A_2000_monthly.csv")
    saved(monthly_file(2001), f"{records_folder}/A/A_2001_monthly.csv")

    renumbered.always = 503
    for fetch in (False, True):
        rain, _, notices = gather(download, fetch=fetch)
        assert rain == {"A": {"2001-01": 0, "2001-03": 3, "2001-04": 4, "2001-05": 5}}
        assert "not downloaded yet" in warnings_in(notices)[0]

    renumbered.always = None
    rain, _, notices = gather(download)
    assert rain["A"]["2001-03"] == 31 and not warnings_in(notices)
