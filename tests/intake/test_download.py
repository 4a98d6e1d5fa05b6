"""The download, against a server on loopback that is laid out like the two repositories."""

import datetime
import os
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pandas as pd
import pytest
import yaml
from project import ROOT, run

from droughtatlas.config.rainfall import Download, Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake import download as fetching
from droughtatlas.intake.cwa import update_cache, write_plain_files
from droughtatlas.launcher.check.rainfall import check_rainfall
from droughtatlas.tables import read_table

STATION_LIST = """\ufeff,站號,站名,站種,海拔高度(m),經度,緯度,資料起始日期,撤站日期
0,000010,甲,署屬有人站,19.0,121.4,25.1,1960-01-01,
1,C0Z020,乙,署屬自動站,80.0,121.5,25.0,1960-01-01,2002-06-15
2,C0Z030,丙,署屬自動站,80.0,121.6,24.9,2000-01-20,2003-01-01
"""


def path_of(station, year):
    return f"/data/{station}/{station}_{year}_monthly.csv"


def year_file(year, months=12):
    rain = ["-9.8", "-99.8", *range(3, 13)][:months]
    rows = [f"{year}-{month + 1:02}-01,-99.7,{mm},4\n" for month, mm in enumerate(rain)]
    return ",Tx,Precp,PrecpHour\n" + "".join(rows)


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        server.asked.append(self.path)
        fault = (server.faults.get(self.path) or [None]).pop(0)
        body = ("<html>Sign in" if fault == "page" else server.files.get(self.path, "")).encode()
        self.send_response(fault if isinstance(fault, int) else 200 if body else 404)
        self.send_header("Content-Length", str(len(body)))
        if fault == 429:
            self.send_header("Retry-After", "30")
        self.end_headers()
        self.wfile.write(body[:40] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.asked, server.faults = [], {}
        server.files = {"/list.csv": STATION_LIST} | {
            path_of(station, year): year_file(year)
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


def fetched_months(download, today, folder):
    update_cache(download, today)
    write_plain_files(download, today, folder / "stations.csv", folder / "rain.csv")
    return pd.read_csv(folder / "rain.csv").date.tolist()


def test_the_taiwan_config(mirror, tmp_path):
    config = yaml.safe_load((ROOT / "config/taiwan.yaml").read_text()) | {"results": "results"}
    config["rainfall"]["download"] |= mirror.keys
    done = run(tmp_path, config, "tables/rainfall.csv")

    rain = (
        read_table(done.results / "tables/rainfall.csv").set_index(["station_id", "year"]).precip_mm
    )
    assert rain["000010", 2000].fillna(-1).tolist() == [0, -1, *range(3, 13)]
    assert rain.groupby(level=[0, 1]).size().to_dict() == {
        ("000010", 2000): 12,
        ("000010", 2002): 12,
        ("C0Z020", 2000): 12,
        ("C0Z020", 2002): 5,
    }
    notices = (done.results / "work/notices/download_rainfall.json").read_text()
    assert "Central Weather Administration" in notices and "lacks 2 gauge-years" in notices

    mirror.asked.clear()
    assert run(tmp_path, config, "tables/rainfall.csv").rules == set()
    assert len(check_rainfall(Rainfall(download=mirror.keys))[1]) == len(rain)
    assert mirror.asked == []


def test_retries_back_off(mirror, monkeypatch):
    waits, path = [], path_of("000010", 2000)
    monkeypatch.setattr(fetching.time, "sleep", waits.append)
    mirror.faults[path] = [503, "cut", "page", 429]
    update_cache(Download(**mirror.keys | {"wait_seconds": 1}), datetime.date.today())
    assert waits == [1, 2, 4, 30]
    assert next(Path(mirror.keys["cache"]).rglob(Path(path).name)).read_text() == year_file(2000)


def test_a_failed_download_resumes(mirror):
    download, path = Download(**mirror.keys, retries=1), path_of("C0Z020", 2002)
    mirror.faults[path] = [500, 500]
    with pytest.raises(InputError, match=r"failed 2 times.*run again"):
        update_cache(download, datetime.date.today())
    with pytest.raises(InputError, match="not downloaded yet"):
        check_rainfall(Rainfall(download=download))
    mirror.asked.clear()
    update_cache(download, datetime.date.today())
    assert mirror.asked == [path]


def test_only_the_running_year_is_fetched_again_and_part_months_are_left_out(mirror, tmp_path):
    download, path = Download(**mirror.keys, stations="C0Z030"), path_of("C0Z030", 2002)
    mirror.files[path] = year_file(2002, months=4)
    months = fetched_months(download, datetime.date(2002, 4, 1), tmp_path)
    assert (months[0], months[-1]) == ("2000-02", "2002-03")

    april = time.mktime((2002, 4, 9, 12, 0, 0, 0, 0, -1))
    for file in Path(download.cache).rglob("*.csv"):
        os.utime(file, (april, april))
    mirror.files[path] = year_file(2002, months=5)
    mirror.asked.clear()
    assert fetched_months(download, datetime.date(2002, 5, 1), tmp_path)[-1] == "2002-04"
    assert mirror.asked == ["/list.csv", path]


@pytest.mark.parametrize("key", ["stations_url", "records_url"])
def test_a_wrong_address(mirror, tmp_path, key):
    download = Download(**mirror.keys | {key: mirror.keys[key] + "x"})
    with pytest.raises(InputError, match=f"download.{key}"):
        fetched_months(download, datetime.date.today(), tmp_path)


def test_134_real_stations_have_been_open_over_31_years(mirror, shared, tmp_path):
    mirror.files["/list.csv"] = (shared / "data/agency_files/weather_sta_list.csv").read_text(
        "utf-8"
    )
    mirror.files[path_of("466920", 2000)] = year_file(2000)
    fetched_months(
        Download(**mirror.keys | {"years": [2000, 2000]}), datetime.date(2026, 12, 20), tmp_path
    )
    assert len(pd.read_csv(tmp_path / "stations.csv")) == 134
