"""Whole runs: on the real networks, and on networks too small or too odd for the usual path."""

import json

import gauges
import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from browser import chromium, opened
from project import run

import droughtatlas as da
from droughtatlas.tables import read_table, write_table


@pytest.fixture(scope="module", autouse=True)
def one_browser():
    with chromium():
        yield


def check_results(results):
    stations = read_table(results / "tables/stations.csv")
    used = stations["status"] == "used"
    assert (stations["reason"].isna() == used).all() and (stations["region"].notna() == used).all()
    for name, key in (("return_levels", "region"), ("station_return_levels", "station_id")):
        levels = read_table(results / f"tables/{name}.csv")
        assert set(levels[key]) == set(stations.loc[used, key])
        bounds = levels[["lower", "estimate", "upper"]].to_numpy().reshape(-1, 5, 3)
        assert levels["design"].between(levels["lower"], levels["upper"]).all()
        assert (bounds >= 0).all() and np.isfinite(bounds).all()
        assert (np.diff(bounds, axis=1) >= 0).all()
        # The interval rests on the neighbours too, so a region's own estimate may lie outside it.
        assert levels["estimate"].between(levels["lower"], levels["upper"]).mean() > 0.75
    assert gpd.read_file(results / "gis/atlas.gpkg", layer="regions").is_valid.all()
    with opened(results / "atlas.html") as page:
        assert page.locator("[data-gauge]").count() == len(stations)
        page.click('[data-view="regions"]')
        page.locator("#overview button").first.click()
        assert page.locator("#panel .chart").count() == 3
    with opened(results / "report.html", width=390) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    return stations[used]


@pytest.mark.parametrize(
    ("name", "used", "megabytes"),
    [("taiwan_grid68", 68, 4), ("taiwan_cwa", 11, 3), ("chile", 247, 15)],
)
def test_real_records_need_no_setting_but_their_paths(shared, tmp_path, name, used, megabytes):
    folder = shared / "data" / name
    paths = {"stations": str(folder / "stations.csv"), "records": str(folder / "rainfall.csv")}
    done = run(tmp_path, {"rainfall": paths})
    results = done.results
    stations = check_results(results)
    assert len(stations) == used and stations["region"].value_counts().min() >= 5
    assert (results / "atlas.html").stat().st_size < megabytes * 1e6
    if name == "chile":
        with_totals = read_table(results / "tables/low_rainfall.csv")["station_id"].nunique()
        assert with_totals > 480 and f"and cover {with_totals} gauges." in done.words
    if name == "taiwan_cwa":
        assert "cover 28 gauges. Those of the calendar year cover 12." in done.words
    if name == "taiwan_grid68":
        check_the_library_agrees(paths, results, tmp_path / "table.csv")


def check_the_library_agrees(paths, results, scratch):
    study = da.analyse(da.read_stations(paths["stations"]), da.read_rainfall(paths["records"]))
    for file in set((results / "tables").glob("*.csv")) - {results / "tables/changes.csv"}:
        write_table(study.tables[file.stem], scratch)
        pd.testing.assert_frame_equal(
            read_table(scratch), read_table(file), rtol=1e-5, obj=file.name
        )
    assert set(study.warnings) == set(json.loads((results / "run.json").read_bytes())["warnings"])


def test_a_single_gauge_gets_an_answer_that_says_what_was_not_tested(tmp_path):
    done = run(tmp_path, gauges.write_network(tmp_path, *gauges.network(1)))
    check_results(done.results)
    tests = read_table(done.results / "tables/region_tests.csv")
    assert (tests["verdict"] == "not tested").all() and tests["h1"].isna().all()
    assert "neither heterogeneity nor discordancy" in done.output


def test_the_users_regions_are_tested_but_never_altered(tmp_path):
    stations, rainfall = gauges.network(13, groups=2)
    # Rain in only one month of four makes a gauge's droughts quite unlike its neighbours'.
    odd = (rainfall["station_id"] == "004") & (np.random.default_rng(0).random(len(rainfall)) < 0.8)
    rainfall.loc[odd, "precip_mm"] = 0
    config = gauges.write_network(tmp_path, stations, rainfall)
    rows = [f"{number},{'北區' if number < 9 else 'south'}" for number in range(12)]
    (tmp_path / "own.csv").write_text("\n".join(["Station_ID,Region", *rows, "77,south"]), "cp950")
    done = run(tmp_path, config | {"regions": {"table": "own.csv"}})
    assert check_results(done.results)["region"].tolist() == ["北區"] * 9 + ["south"] * 3
    assert "no region in own.csv" in read_table(done.results / "tables/stations.csv")["reason"][12]
    discordant = read_table(done.results / "tables/discordancy.csv").query("discordant")
    assert "004" in set(discordant["station_id"])
    assert "(77)" in done.output and "no discordancy can be tested in region south" in done.output


def test_the_papers_convention_astride_the_180th_meridian(tmp_path):
    stations, rainfall = gauges.network(6)
    stations["lon"] = (stations["lon"] + 59.5 + 180) % 360 - 180
    config = gauges.write_network(tmp_path, stations, rainfall.query("year < 2010 or month < 12"))
    results = run(tmp_path, config | {"drought": {"method": "paper"}}).results
    check_results(results)
    assert set(read_table(results / "tables/spi.csv")["month"]) == {3, 6, 9, 12}
    assert "quarters" in set(read_table(results / "tables/return_levels.csv")["unit"])
    assert set(read_table(results / "tables/now.csv")["as_of"]) == {"2010-09"}
    points, regions = (gpd.read_file(results / f"gis/{n}.geojson") for n in ("gauges", "regions"))
    assert stations["lon"].min() < 0 < stations["lon"].max()
    assert points.within(regions.union_all()).all()
