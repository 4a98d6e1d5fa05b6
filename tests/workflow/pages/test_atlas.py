"""The atlas shows the tables' numbers, as text."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pages import (
    DRY,
    NAMES,
    SEASONAL,
    SHORT,
    atlas_of,
    cells,
    level_cells,
    mm,
    search,
    show,
    stages,
    table,
)
from PIL import Image

from droughtatlas.config.report import Tiles
from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.phrases import chance, rarity
from droughtatlas.steps.files.results import read_results
from droughtatlas.steps.maps import draw_atlas


def dry_cells(totals):
    return [f"{mm(r.estimate_mm)}\n{mm(r.lower_mm)}–{mm(r.upper_mm)}" for r in totals.itertuples()]


def tooltip(page, gauge):
    page.locator(f'[data-gauge="{gauge}"]').dispatch_event("mouseover")
    return page.locator(".leaflet-tooltip").last.inner_text()


def test_the_atlas_opens_on_the_dry_year_and_offers_every_window(opened, results):
    with opened(results / "atlas.html") as page:
        assert "Synthetic" in page.inner_text("header")
        assert page.inner_text("#legend b") == "50-year dry total, January to December (mm)"
        year = table(results, "low_rainfall", months=12, end_month=12, return_period_years=50)
        lowest, _, highest = (row[2] for row in cells(page, "#overview"))
        assert [lowest, highest] == dry_cells(year.sort_values("estimate_mm").iloc[[0, -1]])
        swatches = page.locator("#legend .class .swatch").all()
        wettest = year.set_index("station_id")["estimate_mm"].idxmax()
        assert len(swatches) > 1
        assert page.get_attribute(f'[data-gauge="{wettest}"]', "fill") in swatches[0].get_attribute(
            "style"
        )

        page.select_option("#months", label="3 months")
        page.select_option("#end", label="May to July")
        page.select_option("#rainPeriod", label="10 years")
        page.select_option("#unit", label="Percent of the mean")
        chosen = {"station_id": "006", "months": 3, "end_month": 7}
        totals = table(results, "low_rainfall", **chosen)
        assert tooltip(page, "006").endswith(f": {totals['percent_of_mean'].iloc[1]:.0f}%")
        search(page, "006")
        assert [row[1] for row in cells(page, "#dry")] == dry_cells(totals)
        periods = table(results, "shortfall_return_periods", **chosen)["return_period_years"]
        assert [row[2] for row in cells(page, "#shortfall")] == periods.map(rarity).tolist()


def test_the_pages_weighting_between_gauges_equals_the_tables(opened, results):
    script = """([places, months, end]) => ATLAS[places].flatMap((place) =>
        ATLAS.rain.periods.map((_, period) => dryAt(place, windowOf({ months, end }), period))
          .map((dry) => [dry?.mean, dry?.mm, dry?.percent, dry?.lower, dry?.upper]))"""
    # From January to March it never rains at one gauge, which then has no percent of the mean.
    cases = [("cells", "grid", 12, 12), ("cells", "grid", 3, 12), ("points", "point", 3, 3)]
    with opened(results / "atlas.html") as page:
        for places, name, months, end in cases:
            expected = table(results, f"{name}_low_rainfall", months=months, end_month=end)
            found = np.array(page.evaluate(script, [places, months, end]), dtype=float)
            values = expected[["mean_mm", "estimate_mm", "percent_of_mean"]]
            np.testing.assert_allclose(found[:, :3], values, rtol=5e-4, atol=0.03)
            # The page has the gauges' bounds to the whole millimetre.
            np.testing.assert_allclose(found[:, 3:], expected[["lower_mm", "upper_mm"]], atol=1)
        page.locator(".point").first.dispatch_event("click")
        dam = table(results, "point_low_rainfall", point_id="p1", months=12, end_month=12)
        shown = [float(row[1].split()[0].replace(",", "")) for row in cells(page, "#dry")]
        assert shown == pytest.approx(dam["estimate_mm"].tolist(), abs=0.7)
        box = page.locator('[data-gauge="001"]').bounding_box()
        page.mouse.click(box["x"] + 45, box["y"] + 45)
        assert page.inner_text("#panel h2") == "Where you clicked" and len(cells(page, "#dry")) == 5


def test_the_levels_are_the_design_levels_until_switched(opened, results):
    with opened(results / "atlas.html") as page:
        show(page, "levels")
        page.select_option("#variable", label="Duration")
        page.select_option("#period", label="20 years")
        chosen = {"variable": "duration", "return_period_years": 20}
        assert [row[1:] for row in cells(page, "#overview")] == [
            [f"{r.design:.2f}", f"{r.estimate:.2f}", f"{r.lower:.2f}–{r.upper:.2f}"]
            for r in table(results, "return_levels", **chosen).itertuples()
        ]
        sentence = table(results, "region_differences", variable="duration")["sentence"].item()
        assert page.inner_text("#differences") == sentence
        assert page.inner_text("#legend b") == "20-year design duration (months)"
        level = table(results, "station_return_levels", station_id="006", **chosen).iloc[0]
        assert tooltip(page, "006").endswith(f": {level['design']:.2f}")
        page.check("#estimates")
        assert tooltip(page, "006").endswith(
            f"estimated duration (months): {level['estimate']:.2f}"
        )


def test_the_outlook_is_on_the_map_and_in_the_gauges_panel(opened, results):
    outlook = table(results, "outlook", station_id=DRY)
    with opened(results / "atlas.html") as page:
        show(page, "outlook")
        assert "not a weather forecast" in page.inner_text("#legend")
        assert tooltip(page, DRY).endswith(
            f"March 2011 (%): {chance(outlook['chance_ended'].iloc[2])}"
        )
        page.select_option("#ahead", label="5 months")
        page.select_option("#measure", label="Rain needed")
        assert page.inner_text("#legend b").startswith("Rain in Mar–May")
        assert tooltip(page, DRY).endswith(f": {mm(outlook['rain_needed_mm'].iloc[4])}")
        page.locator("#overview button").first.click()
        assert page.inner_text("#panel h2").endswith(f"({DRY})")
        assert [[row[1], row[2].split()[0], row[3]] for row in cells(page, "#outlook")] == [
            [chance(r.chance_ended), mm(r.rain_needed_mm), mm(r.usual_rain_mm)]
            for r in outlook.itertuples()
        ]
        assert page.locator('[aria-label="SPI ahead"] polygon').count() == 2
        assert "not a weather forecast" in page.inner_text("#panel")


def test_short_and_seasonal_records_show_what_they_have(opened, results):
    with opened(results / "atlas.html") as page:
        for gauge, charts in ((SHORT, 0), (SEASONAL, 1)):
            search(page, gauge)
            totals = table(results, "low_rainfall", station_id=gauge, months=12, end_month=12)
            assert [row[1] for row in cells(page, "#dry")] == dry_cells(totals)
            assert page.locator("#panel .chart").count() == charts
            reason = table(results, "stations", station_id=gauge)["reason"].item()
            assert reason in page.inner_text("#panel")


def test_the_atlas_has_a_coast_and_its_credits(opened, results):
    with opened(results / "atlas.html") as page:
        assert page.locator("path.land").count() == 1
        assert "GSHHG" in page.inner_text(".leaflet-control-attribution")
        # The licence must be that of the version which is embedded.
        years = re.search(r"\(c\) (\S+) Vladimir", page.content())[1]
        credits = page.text_content("#credits")
        assert f"{years}, Vladimir Agafonkin" in credits and "POSSIBILITY OF SUCH DAMAGE" in credits


def redrawn(results, folder, tiles):
    page = folder / "atlas.html"
    draw_atlas.run(title="Tiles", synthetic=True, tiles=tiles, page=page, **stages(results))
    return page


def test_tiles_come_from_the_users_template_with_its_credit(opened, results, tmp_path):
    Image.new("RGB", (256, 256)).save(tmp_path / "tile.png")
    tiles = Tiles(url="https://{s}.tiles.example.org/{z}/{x}/{y}.png", credit="© <b>Us</b>")
    with opened(redrawn(results, tmp_path, tiles), served=tmp_path / "tile.png") as page:
        address = page.locator(".leaflet-tile-loaded").first.get_attribute("src")
        assert re.fullmatch(r"https://[abc]\.tiles\.example\.org/\d+/\d+/\d+\.png", address)
        assert "© <b>Us</b>" in page.inner_text(".leaflet-control-attribution")
    tiles = Tiles(url="tile.png?{z}-{x}-{y}", credit="Us")
    with opened(redrawn(results, tmp_path, tiles), served=tmp_path / "tile.png") as page:
        page.locator(".leaflet-tile-loaded").first.wait_for()


def test_a_saved_page_asks_openstreetmap_for_nothing_and_says_why(opened, results, tmp_path):
    with opened(redrawn(results, tmp_path, True)) as page:
        assert "opened as a file" in page.inner_text(".tile-notice")


def test_the_slider_replays_the_tables_spi(opened, results):
    with opened(results / "atlas.html") as page:
        show(page, "spi")
        spi = table(results, "spi", station_id="007").reset_index()
        for month, colour in ((spi["spi"].idxmin(), "#8C510A"), (spi["spi"].idxmax(), "#01665E")):
            page.fill("#month", str(month))
            label = f"{spi['year'][month]}-{spi['month'][month]:02d}"
            assert page.input_value("#typed-month") == label
            name = pd.Period(label).strftime("%B %Y")
            assert tooltip(page, "007").endswith(f"SPI-3 in {name}: {spi['spi'][month]:.2f}")
            when = {"year": spi["year"][month], "month": spi["month"][month]}
            shares = table(results, "drought_classes", **when).iloc[0]
            assert [row[2] for row in cells(page, "#classes")] == [
                f"{shares[kind]:.0%}" for kind in ("extreme", "severe", "moderate", "mild")
            ]
            assert page.get_attribute('[data-gauge="007"]', "fill") == colour
        page.fill("#month", "0")
        page.click("#play")
        page.locator("#legend b", has_not_text="January 1971").wait_for()


@pytest.mark.parametrize("width", [1280, 390])
def test_a_click_on_a_gauge_shows_its_numbers(opened, results, width):
    with opened(results / "atlas.html", width) as page:
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.click('[data-gauge="012"]')
        assert page.inner_text("#panel h2") == "Gauge 012 (012)"
        levels = level_cells(table(results, "station_return_levels", station_id="012"))
        assert [row[1:] for row in cells(page, "#levels")] == levels.T.tolist()
        worst = table(results, "events", station_id="012").nlargest(5, "magnitude")
        assert [row[1] for row in cells(page, "#droughts")] == [f"{m:.2f}" for m in worst.magnitude]
        now = table(results, "now", station_id="012").filter(like="spi_").iloc[0]
        assert cells(page, "#now") == [["SPI", *(f"{spi:.2f}" for spi in now)]]


def test_a_click_on_a_region_shows_its_verdicts(opened, results):
    with opened(results / "atlas.html") as page:
        show(page, "regions")
        box = page.locator(".region-name span", has_text="2").bounding_box()
        page.mouse.click(box["x"] - 25, box["y"] + 25)
        assert page.inner_text("#panel h2") == "Region 2"
        assert [row[1:] for row in cells(page, "#tests")] == [
            [f"{test.h1:.2f}", test.verdict, test.distribution.upper()]
            for test in table(results, "region_tests", region="2").itertuples()
        ]
        levels = level_cells(table(results, "return_levels", region="2"))
        assert [row[1:] for row in cells(page, "#levels")] == levels.T.tolist()


def test_search_finds_stale_and_excluded_gauges(opened, results):
    with opened(results / "atlas.html") as page:
        search(page, "gauge 013")
        assert "Stale: the record ends in 2007-12." in page.inner_text("#panel")
        search(page, "014")
        reason = table(results, "stations", station_id="014")["reason"].item()
        assert reason in page.inner_text("#panel")
        search(page, "台北")
        assert page.inner_text("#panel h2").endswith("(004)")
        page.fill("#search", "nowhere")
        assert page.inner_text("#matches") == "No place matches."


def test_names_stay_text_in_the_pages(opened, results):
    with opened(results / "atlas.html") as page:
        assert page.inner_text("h1") == "A <b>title</b>"
        for number, name in enumerate(NAMES):
            search(page, name)
            assert page.inner_text("#panel h2") == f"{name} ({number:03d})"
            assert tooltip(page, f"{number:03d}").startswith(name)
        assert page.locator("img").count() == 0
    with opened(results / "report.html") as page:
        text = page.text_content("body")
        assert all(name in text for name in NAMES) and page.locator("script, b").count() == 0


def test_the_atlas_defines_a_drought_as_the_run_does(results):
    study = read_results(True, **stages(results))
    for mckee in (False, True):
        content = atlas_content(replace(study, all_spi=replace(study.all_spi, mckee=mckee)))
        assert ("that reaches −1" in content["phrases"]["whatADroughtIs"]) == mckee


def test_without_dry_totals_or_a_drought_the_atlas_opens_on_the_levels(opened, results, tmp_path):
    study = read_results(True, **stages(results))
    lacking = [name for name in study.tables if re.search("low_rainfall|shortfall|outlook", name)]
    tables = study.tables | {name: study.tables[name].iloc[:0] for name in lacking}
    with opened(atlas_of(replace(study, tables=tables), tmp_path)) as page:
        views = page.locator(".views button:visible").all_inner_texts()
        assert views == ["Design drought", "SPI by month", "Trends", "Regions"]
        assert page.inner_text("#legend b") == "50-year design magnitude (SPI-months)"
        search(page, DRY)
        assert len(cells(page, "#levels")) == 5 and not cells(page, "#dry")
