"""The atlas, the report, the GIS layers and the workbook show the tables' numbers, as text."""

import csv
import io
import json
import re
from dataclasses import replace

import browser
import gauges
import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from PIL import Image
from project import run

from droughtatlas.config.report import Tiles
from droughtatlas.drought.spells import Spell
from droughtatlas.lowrain.windows import Window
from droughtatlas.report import workbook
from droughtatlas.report.atlas.content import atlas_content
from droughtatlas.report.atlas.page import render_atlas
from droughtatlas.report.findings import rain_findings
from droughtatlas.report.phrases import chance, rarity
from droughtatlas.report.rainfall.tables import flagged
from droughtatlas.steps.files.notices import write_notices
from droughtatlas.steps.files.results import read_results
from droughtatlas.steps.maps import draw_atlas
from droughtatlas.steps.report import write_report
from droughtatlas.tables import read_table

NAMES = [
    "</script><img src=x onerror=alert(1)>",
    "`${alert(2)}`",
    '=HYPERLINK("x")',
    "{{ 7 * 7 }} {% raw %} $x^$",
    "臺北 <!--",
]
SHORT, SEASONAL, DRY = "015", "016", "012"
BOUNDARY = shapely.box(120.25, 23.6, 121.3, 24.8)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    stations, rainfall = gauges.network(17, groups=2)
    stations.loc[: len(NAMES) - 1, "name"] = NAMES
    rainfall = rainfall[(rainfall["station_id"] != "014") | (rainfall["year"] < 1980)]
    rainfall = rainfall[(rainfall["station_id"] != "013") | (rainfall["year"] < 2008)]
    rainfall = rainfall[(rainfall["station_id"] != SHORT) | (rainfall["year"] > 1990)]
    rain = rainfall["precip_mm"].mask(rainfall.eval("station_id == @SEASONAL and month <= 3"), 0)
    rain = rain.mask(rainfall.eval("station_id == @DRY and year == 2010 and month > 3"), rain / 5)
    rainfall = rainfall.assign(precip_mm=rain)
    config = gauges.write_network(folder, stations, rainfall)
    gpd.GeoSeries([BOUNDARY.segmentize(0.01)], crs=4326).to_crs(3826).to_file(folder / "area.shp")
    (folder / "points.csv").write_text("id,name,lon,lat\np1,Dam,120.52,24.5\np2,Far,123,22\n")
    config["rainfall"]["synthetic"] = True
    config["spatial"] = {"boundary": "area.shp", "points": "points.csv", "max_distance_km": 30}
    config["low_rainfall"] = {"months": [3, 12]}
    config["report"] = {"title": "A <b>title</b>", "figure_formats": ["svg", "pdf", "png"]}
    return run(folder, config).results


@pytest.fixture(scope="module")
def opened():
    with browser.chromium():
        yield browser.opened


def table(results, name, **equal):
    rows = read_table(results / f"tables/{name}.csv")
    return rows[(rows[list(equal)] == list(equal.values())).all(axis=1)]


def cells(page, selector):
    rows = page.locator(f"{selector} tbody tr").all()
    return [row.locator("td").all_inner_texts() for row in rows]


def level_cells(levels):
    texts = [f"{r.design:.2f}\n{r.lower:.2f}–{r.upper:.2f}" for r in levels.itertuples()]
    return np.reshape(texts, (-1, 5))


def mm(value):
    return f"{round(value, 1):g}" if value < 10 else f"{value:,.0f}"


def dry_cells(totals):
    return [f"{mm(r.estimate_mm)}\n{mm(r.lower_mm)}–{mm(r.upper_mm)}" for r in totals.itertuples()]


def show(page, view):
    page.click(f'[data-view="{view}"]')


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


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
          .map((dry) => [dry?.mean, dry?.mm, dry?.percent]))"""
    # From January to March it never rains at one gauge, which then has no percent of the mean.
    cases = [("cells", "grid", 12, 12), ("cells", "grid", 3, 12), ("points", "point", 3, 3)]
    with opened(results / "atlas.html") as page:
        for places, name, months, end in cases:
            expected = table(results, f"{name}_low_rainfall", months=months, end_month=end)
            np.testing.assert_allclose(
                np.array(page.evaluate(script, [places, months, end]), dtype=float),
                expected[["mean_mm", "estimate_mm", "percent_of_mean"]],
                rtol=5e-4,
                atol=0.02,
            )
        page.locator(".point").first.dispatch_event("click")
        dam = table(results, "point_low_rainfall", point_id="p1", months=12, end_month=12)
        shown = [float(row[1].replace(",", "")) for row in cells(page, "#dry")]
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


def stages(results):
    names = ("screened", "regionalized", "levels", "dry", "shapes", "area")
    return {name: results / f"work/{name}.pickle" for name in names}


def atlas_of(study, folder):
    text = render_atlas(atlas_content(study), title="Title", synthetic=True, tiles=False)
    (folder / "atlas.html").write_text(text, encoding="utf-8")
    return folder / "atlas.html"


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
            assert page.inner_text("#month-label") == label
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
        page.locator("#month-label", has_not_text="1971-01").wait_for()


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
        assert page.inner_text("#matches") == "No gauge matches."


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


def test_names_stay_text_in_the_files(results):
    with (results / "tables/stations.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["name"] for row in csv.DictReader(file)][2] == "'" + NAMES[2]
    assert table(results, "stations")["name"][:5].tolist() == NAMES
    book = openpyxl.load_workbook(results / "tables/atlas.xlsx")
    names = book["stations"]["B"][1:6]
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in NAMES]
    assert book["stations"]["A2"].value == "000" and "Synthetic" in book["about"]["A2"].value
    assert book["return_levels"]["E2"].value == table(results, "return_levels")["estimate"][0]
    assert gpd.read_file(results / "gis/gauges.geojson")["name"][:5].tolist() == NAMES


def test_the_report(opened, results):
    with opened(results / "report.html") as page:
        headings = ["Findings", "Warnings", "Rainfall droughts synthetic data"]
        assert page.locator("h2").all_inner_texts() == [*headings, "Settings and provenance"]
        year = table(results, "low_rainfall", months=12, end_month=12, return_period_years=50)
        first = page.locator("#findings li").first.inner_text()
        assert first.startswith("Dry-year rainfall. Once in 50 years")
        assert all(
            f"{mm(total)} mm at" in first for total in year["estimate_mm"].agg(["min", "max"])
        )
        levels = table(results, "return_levels", variable="magnitude")
        shown = cells(page, ".table:has-text('Design magnitude in SPI-months')")
        assert [row[1:] for row in shown] == level_cells(levels).tolist()
        fifty = levels.loc[levels["return_period_years"] == 50, "design"]
        assert f"{fifty.max():.1f} SPI-months" in page.inner_text("#findings")
        text = page.inner_text("body")
        assert all(said in text for said in table(results, "region_differences")["sentence"])
        assert "(Far), with no gauge within 30 km" in page.inner_text("#warnings")
        note = "of the study area is over 30 km from a gauge"
        assert note in page.text_content("#notes") and note not in text
        drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth).length")
    for kind in ("svg", "pdf", "png"):
        assert len(list((results / "figures").glob(f"*.{kind}"))) == drawn == 11


def test_the_changes_come_first_and_the_bulletin_prints_on_one_page(opened, results, tmp_path):
    changes = [f"A drought began at gauge {number}, and at many others." for number in range(20)]
    write_notices(tmp_path / "changes.json", changes)
    write_report.run(
        sections=[results / "work/sections/rainfall.json"],
        warnings=[],
        changes=[tmp_path / "changes.json"],
        title="Title",
        provenance=json.loads((results / "run.json").read_bytes()),
        page=tmp_path / "report.html",
    )
    with opened(tmp_path / "report.html") as page:
        assert page.locator("h2").first.inner_text() == "What changed"
        assert page.locator("#changes li").all_inner_texts() == changes
        page.click("text=This month's bulletin")
        text = page.inner_text("body")
        assert "Drought bulletin, December 2010" in text and "Findings" not in text
        assert changes[0] in text and "not a weather forecast" in text
        ahead = table(results, "outlook", station_id=DRY, months_ahead=3).iloc[0]
        assert cells(page, "#bulletin")[0][-3:-1] == [
            chance(ahead["chance_ended"]),
            mm(ahead["rain_needed_mm"]),
        ]
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == 1


def test_a_headline_says_when_its_gauge_has_a_break(results):
    study = read_results(True, **stages(results))
    for has_break in (False, True):
        tables = study.tables | {"stations": study.stations.assign(has_break=has_break)}
        findings = rain_findings(replace(study, tables=tables))
        for topic, gauges_named in (("Dry-year rainfall", 3), ("Now", 1), ("Worst on record", 1)):
            assert findings[topic].count("its record has a break") == has_break * gauges_named


def test_a_drought_that_rests_on_suspect_zeros_says_so(opened, results, tmp_path):
    study = replace(read_results(True, **stages(results)), suspect_zeros=())
    assert "missing readings" not in rain_findings(study)["Now"]
    study = replace(study, suspect_zeros=(Spell(DRY, 12 * 2010 + 8, 1),))
    assert "may be missing readings" in rain_findings(study)["Now"]
    remarked = flagged(study, study.now).str.endswith("has suspect zeros")
    assert study.now.loc[remarked, "station_id"].tolist() == [DRY]
    with opened(atlas_of(study, tmp_path)) as page:
        search(page, DRY)
        assert page.inner_text("#panel").count("may be missing readings") == 2
        marked = [row[0] for row in cells(page, "#droughts") if "†" in row[0]]
        assert len(marked) == 1 and marked[0].endswith("to 2010-12")


def test_the_present_finding_tells_what_gaps_hide(results):
    study = read_results(True, **stages(results))
    now = study.now.assign(after_gap=True)
    now.loc[now["station_id"].isin(["000", "001"]), "in_drought"] = pd.NA
    text = rain_findings(replace(study, tables=study.tables | {"now": now}))["Now"]
    assert "of 11 reporting gauges" in text and " or earlier, has a return period" in text
    assert "A gap hides whether there is a drought at 2 gauges." in text


def test_outlooks_from_different_months_are_given_no_one_date(opened, results, tmp_path):
    study = read_results(True, **stages(results))
    tables = dict(study.tables)
    for name in ("now", "outlook", "outlook_spi"):
        is_late = tables[name]["station_id"] == DRY
        tables[name] = tables[name].assign(as_of=tables[name]["as_of"].mask(is_late, "2010-10"))
    study = replace(study, tables=tables)
    findings, within = rain_findings(study), "within 3 months of the gauge's last reading"
    assert findings["Now"].startswith("At their last readings, from October 2010 to December 2010")
    assert within in findings["What comes next"] and "2011" not in findings["What comes next"]
    with opened(atlas_of(study, tmp_path)) as page:
        show(page, "outlook")
        assert within in page.inner_text("#legend b") and "Mar" not in page.inner_text("#panel")
        search(page, DRY)
        assert cells(page, "#outlook")[0][0] == "November 2010"


def test_the_atlas_defines_a_drought_as_the_run_does(results):
    study = read_results(True, **stages(results))
    for mckee in (False, True):
        content = atlas_content(replace(study, all_spi=replace(study.all_spi, mckee=mckee)))
        assert ("that reaches −1" in content["phrases"]["whatADroughtIs"]) == mckee


def test_the_rarest_of_many_gauges_is_put_in_proportion(results):
    study = read_results(True, **stages(results))
    for years in (20.0, 200.0):
        tables = study.tables | {"now": study.now.assign(return_period_years=years)}
        text = rain_findings(replace(study, tables=tables))["Now"]
        assert f"about {years:g} years" in text and ("so many gauges" in text) == (years > 50)


def test_without_dry_totals_or_a_drought_the_atlas_opens_on_the_levels(opened, results, tmp_path):
    study = read_results(True, **stages(results))
    lacking = [name for name in study.tables if re.search("low_rainfall|shortfall|outlook", name)]
    tables = study.tables | {name: study.tables[name].iloc[:0] for name in lacking}
    with opened(atlas_of(replace(study, tables=tables), tmp_path)) as page:
        views = page.locator(".views button:visible").all_inner_texts()
        assert views == ["Design drought", "SPI by month", "Regions"]
        assert page.inner_text("#legend b") == "50-year design magnitude (SPI-months)"
        search(page, DRY)
        assert len(cells(page, "#levels")) == 5 and not cells(page, "#dry")


def test_the_workbook_has_every_season(results):
    sheets = pd.read_excel(
        results / "tables/atlas.xlsx", None, dtype={"station_id": "str"}, engine="calamine"
    )
    seasons = sheets["low_rainfall_by_season"].query("station_id == '006' and months == 3")
    expected = table(results, "low_rainfall", station_id="006", months=3, end_month=7)
    assert seasons["to_jul_mm"].tolist() == expected["estimate_mm"].round(1).tolist()
    in_full = table(results, "low_rainfall", end_month=12)
    assert sheets["low_rainfall"]["upper_mm"].tolist() == in_full["upper_mm"].tolist()
    assert len(sheets["outlook"]) == len(read_table(results / "tables/outlook.csv"))


def test_a_large_networks_workbook_keeps_the_headline_window(results, monkeypatch):
    monkeypatch.setattr(workbook, "_MOST_ROWS_IN_FULL", 10)
    monkeypatch.setattr(workbook, "_MOST_ROWS_BY_SEASON", 10)
    names = ("low_rainfall", "shortfall_return_periods", "outlook", "stations")
    tables = {name: read_table(results / f"tables/{name}.csv") for name in names}
    file = io.BytesIO()
    workbook.write_workbook(file, tables, [Window(12, 12), Window(3, 12)], "Title", False)
    sheets = pd.read_excel(file, None, engine="calamine")
    assert set(sheets["low_rainfall"]["months"]) == {12} and "low_rainfall_by_season" not in sheets
    assert "low_rainfall has January to December. Any other" in sheets["about"]["Title"].sum()


def test_the_gis_layers_have_the_dry_totals_and_the_outlook(results):
    window = {"months": 3, "end_month": 12}
    for layer, name in (("grid", "grid_"), ("points", "point_"), ("gauges", "")):
        shown = gpd.read_file(results / "gis/atlas.gpkg", layer=layer)
        expected = table(results, f"{name}low_rainfall", return_period_years=20, **window)
        for field, column in (("20y_mm", "estimate_mm"), ("mean_mm", "mean_mm")):
            values = shown[f"rain_3m_dec_{field}"].dropna()
            np.testing.assert_allclose(values, expected[column].dropna(), atol=0.06)
    gauge = shown.set_index("station_id").loc[DRY]
    shortfall = table(results, "shortfall_return_periods", station_id=DRY, **window).iloc[1]
    assert gauge["rain_3m_dec_60percent_years"] == round(shortfall["return_period_years"], 1)
    outlook = table(results, "outlook", station_id=DRY, months_ahead=2).iloc[0]
    assert gauge["chance_ended_2m"] == pytest.approx(outlook["chance_ended"], abs=1e-3)


@pytest.mark.parametrize("name", ["regions", "grid"])
def test_geojson_rings_are_wound_as_rfc_7946_says(results, name):
    layer = gpd.read_file(results / f"gis/{name}.geojson")
    polygons = shapely.get_parts(layer.geometry)
    assert shapely.is_ccw(shapely.get_exterior_ring(polygons)).all()
    assert not any(hole.is_ccw for polygon in polygons for hole in polygon.interiors)


def test_the_gis_layers(results):
    layers = {
        name: gpd.read_file(results / "gis/atlas.gpkg", layer=name)
        for name in ("gauges", "regions", "grid", "points")
    }
    for layer in layers.values():
        assert layer.crs.to_epsg() == 4326 and layer["magnitude_50y"].dtype == float
        assert layer["synthetic"].all()
    regions = layers["regions"].union_all()
    assert regions.difference(BOUNDARY).area < 1e-4
    assert regions.area == pytest.approx(
        layers["grid"].dropna(subset="region").union_all().area, rel=0.02
    )
    chosen = {"variable": "intensity", "return_period_years": 100}
    expected = table(results, "station_return_levels", **chosen)["upper"]
    assert layers["gauges"]["intensity_100y_upper"][:14].tolist() == pytest.approx(list(expected))
    expected = table(results, "station_return_levels", **chosen)["design"]
    assert layers["gauges"]["intensity_100y_design"][:14].tolist() == pytest.approx(list(expected))
    grid = layers["grid"].dropna(subset="magnitude_50y")
    assert (
        grid["distance_km"].max() <= 30 and shapely.contains_xy(BOUNDARY, grid.lon, grid.lat).all()
    )
    assert (
        grid["magnitude_50y"].between(*layers["gauges"]["magnitude_50y"].agg(["min", "max"])).all()
    )
    assert layers["points"]["magnitude_50y"].isna().tolist() == [False, True]
