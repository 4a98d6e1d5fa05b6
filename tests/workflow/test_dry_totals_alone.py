"""A whole run on records that are too short for SPI return levels, and the run that gains them."""

import gauges
import geopandas as gpd
import pandas as pd
import pytest
from browser import opened
from project import droughtatlas, run, write_config

from droughtatlas.tables import read_table


def test_short_records_give_an_atlas_of_dry_totals(tmp_path):
    stations, rainfall = gauges.network(5, years=20)
    config = gauges.write_network(tmp_path, stations, rainfall)
    config["low_rainfall"] = {"months": [12], "end_months": [12]}
    config["spatial"]["points"] = "points.csv"
    lon, lat = stations.loc[0, ["lon", "lat"]]
    (tmp_path / "points.csv").write_text(f"name,lon,lat\nDam,{lon},{lat}\nFar,125,20\n")
    done = run(tmp_path, config, plain=True)
    results, first = done.results, done.record["warnings"][0]
    assert "'rainfall.min_years: 20' would admit up to 5 gauges" in first
    assert "none has SPI return levels" in done.words and "in mm cover 5 gauges." in done.words
    assert "No dry total is given at 1 listed point (Far)" in done.words
    checked = droughtatlas("check", "config.yaml", cwd=tmp_path)
    assert checked.returncode == 0 and first in " ".join(checked.stdout.split())
    frozen = droughtatlas("freeze", "config.yaml", cwd=tmp_path)
    assert frozen.returncode != 0 and "no regions or distributions to freeze" in frozen.stdout

    levels = read_table(results / "tables/return_levels.csv")
    assert levels.empty and "design" in levels
    totals = read_table(results / "tables/low_rainfall.csv").query("return_period_years == 50")
    mm = {
        name: gpd.read_file(results / "gis/atlas.gpkg", layer=name)["rain_12m_dec_50y_mm"]
        for name in ("gauges", "grid", "points")
    }
    assert mm["gauges"].tolist() == pytest.approx(totals["estimate_mm"].tolist(), abs=0.06)
    assert mm["points"].dropna().tolist() == pytest.approx([mm["gauges"][0]], rel=0.01)
    assert mm["grid"].gt(0).all()
    sheets = pd.ExcelFile(results / "tables/atlas.xlsx", engine="openpyxl").sheet_names
    assert "point_low_rainfall" in sheets and "return_levels" not in sheets
    with opened(results / "atlas.html") as page:
        assert page.locator("[data-view]:visible").all_inner_texts() == ["Dry-year rainfall"]
        page.locator("#overview button").first.click()
        assert f"{totals['estimate_mm'].min():,.0f}" in page.inner_text("#dry")
        page.locator(".point").first.dispatch_event("click")
        assert page.inner_text("#panel h2") == "Dam" and page.locator("#dry tbody tr").count() == 5
    with opened(results / "report.html") as page:
        topics = page.locator("#findings dt").all_inner_texts()
        assert topics == ["Dry-year rainfall"]
        assert page.locator("#warnings li").first.inner_text() == first

    config["rainfall"]["min_years"] = 20
    assert "the run before had none" in run(tmp_path, config, "tables/changes.csv").words
    changes = read_table(results / "tables/changes.csv")["change"].tolist()
    assert changes == ["setting changed", *["gauge added"] * 5]

    config["rainfall"] |= {"min_years": 30, "period": [1971, 1980]}
    refusal = "No gauge can be used for return levels or for dry totals"
    assert (
        refusal in droughtatlas("check", str(write_config(tmp_path, config)), cwd=tmp_path).stdout
    )
    assert refusal in run(tmp_path, config, check=False).words
