"""Areas, heat and scenarios in the atlas; its links, its CSV files and its language."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from babel.messages import Catalog
from pages import DRY, atlas_of, cells, mm, search, show, stages, table

from droughtatlas import language, wording
from droughtatlas.report.atlas import page as atlas_page
from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.steps.files.results import read_results

DRY_YEAR = {"months": 12, "end_month": 12, "return_period_years": 50}


def test_areas_are_coloured_found_and_opened(opened, results):
    totals = table(results, "area_low_rainfall", **DRY_YEAR).sort_values("estimate_mm")
    with opened(results / "atlas.html") as page:
        page.select_option("#layer", "districts")
        assert [(row[0], row[2]) for row in cells(page, "#overview")] == [
            (r.area, f"{mm(r.estimate_mm)}\n{mm(r.lower_mm)}–{mm(r.upper_mm)}")
            for r in totals.itertuples()
        ]
        page.locator('[data-area="districts/North"]').dispatch_event("click")
        gauges = table(results, "areas", area="North")["gauges"].item()
        assert f"rests on {gauges} gauges" in page.inner_text("#basis")
        now = table(results, "area_now", area="North").filter(like="spi_").iloc[0]
        assert cells(page, "#now") == [["SPI", *(f"{spi:.2f}" for spi in now)]]

        show(page, "spi")
        page.fill("#typed-month", "84/5")  # the year 84 of the Republic of China
        page.press("#typed-month", "Enter")
        month = table(results, "area_rainfall", area="North", year=1995, month=5)
        spi = month.filter(like="spi_").iloc[0]
        assert cells(page, "#spi") == [["SPI", *(f"{value:.2f}" for value in spi)]]
        search(page, "at sea")
        assert table(results, "areas", area="At sea")["reason"].item() in page.inner_text("#panel")
        assert not cells(page, "#dry")


def test_a_link_opens_the_same_view_and_a_place_is_saved_as_csv(opened, results):
    with opened(results / "atlas.html") as page:
        page.select_option("#months", label="3 months")
        page.select_option("#end", label="May to July")
        search(page, "North")
        page.click("#share")
        link, panel = page.input_value("#address"), page.inner_text("#panel")
        page.goto("about:blank")
        page.goto(link)
        assert page.inner_text("#panel") == panel and "May to July" in page.inner_text("#legend")
        with page.expect_download() as download:
            page.click("text=Save as CSV")
        saved = pd.read_csv(download.value.path()).query("quantity == 'dry total'")
        expected = table(results, "area_low_rainfall", area="North")
        np.testing.assert_allclose(
            saved[["months", "end_month", "value", "lower", "upper"]],
            expected[["months", "end_month", "estimate_mm", "lower_mm", "upper_mm"]],
            atol=0.5,
        )
        page.goto(f"{link}&gauge=closed")
        page.locator("text=This atlas lacks a part of the link: gauge closed.").wait_for()


def test_spei_a_scenario_and_an_unsure_mean_are_drawn(opened, results, tmp_path):
    study = read_results(True, **stages(results))
    spi = table(results, "spi", station_id=DRY)
    then = study.low_rainfall.query("end_month == 12").assign(
        scenario="drier", change_percent=-20.0, future_return_period_years=12.0, unclear=True
    )
    then = then.assign(estimate_mm=0.8 * then["estimate_mm"], models=7, models_agreeing=5)
    tables = {
        "spei": spi.assign(spei_3=spi["spi"] - 0.5),
        "heat_now": pd.DataFrame([{"station_id": DRY, "scale": 3, "worse": True, "stale": False}]),
        "climate_scenarios": pd.DataFrame([{"scenario": "drier", "models": 7, "synthetic": True}]),
        "climate_low_rainfall": then.assign(lowest_mm=1.0, highest_mm=2.0),
        "grid_means": study.grid_means.assign(too_wide=study.grid_means["lon"] > 121),
    }
    with opened(atlas_of(replace(study, tables=study.tables | tables), tmp_path)) as page:
        assert page.locator(".doubt").all_inner_texts() == ["too unsure to plan on"]
        page.select_option("#end", label="June to May")
        page.select_option("#scenario", label="drier (made up)")
        page.select_option("#unit", label="Change from today")
        assert page.locator(".doubt").all_inner_texts() == ["the change may be chance"]
        search(page, DRY)
        total = then.query(f"station_id == '{DRY}' and months == 12")["estimate_mm"].iloc[3]
        row = cells(page, "#future")[3]
        assert [row[1].split()[0], *row[2:]] == [mm(total), "−20%\nunclear", "about 12 years"]
        assert cells(page, "#models")[3][1:] == ["1–2", "5 of 7"]
        assert cells(page, "#now")[1][2] == f"{spi['spi'].iloc[-1] - 0.5:.2f}"
        assert "Heat makes it drier than rain alone shows: see SPEI-3." in page.inner_text("#panel")
        search(page, "Dam")
        shown = (cells(page, name)[3][1].split()[0] for name in ("#dry", "#future"))
        today, future = (float(text.replace(",", "")) for text in shown)
        assert future == pytest.approx(0.8 * today, abs=1)


def test_the_scripts_and_the_cells_speak_the_pages_language(opened, results, tmp_path, monkeypatch):
    catalog, script = Catalog(locale="zh_TW"), [("atlas/panels.js", 1)]
    catalog.add(("{n:,} gauge", "{n:,} gauges"), ["{n:,} 站"], script)
    nearest = "The nearest gauge with a result is {gauge}, {km} km away."
    catalog.add(nearest, "{km} 公里外是{gauge}。", script)
    catalog.add("Trends", "趨勢")
    catalog.add("magnitude", "量值")
    catalog.add("There is no {variable} in {n:,} years.", "{n:,} 年無{variable}。")
    monkeypatch.setattr(language, "_spoken", "zh-test")
    for module in (language, wording, atlas_page):
        monkeypatch.setattr(module, "catalog", lambda name: catalog)
    cell = "There is no magnitude in 1,200 years. There is no rain in 3 years. So it is."
    assert wording.say_cell(cell) == "1,200 年無量值。3 年無rain。So it is."
    with opened(atlas_of(read_results(True, **stages(results)), tmp_path)) as page:
        assert page.get_attribute("html", "lang") == "zh-test"
        assert page.inner_text('[data-view="trends"]') == "趨勢"
        assert page.inner_text("#overview th").endswith(" 站")
        search(page, "Dam")
        assert page.locator("#panel p", has_text="公里外是").locator("button").count() == 1


def test_made_up_temperatures_are_labelled_beside_real_rain(results):
    content = atlas_content(read_results(False, **stages(results)))
    for is_made_up in (True, False):
        page = atlas_page.render_atlas(
            content, title="", synthetic=False, tiles=False, synthetic_heat=is_made_up
        )
        assert ('<p class="synthetic">Synthetic temperatures' in page) == is_made_up
