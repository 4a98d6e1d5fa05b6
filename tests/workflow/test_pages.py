"""The atlas, the report, the GIS layers and the workbook show the tables' numbers, as text."""

import csv

import gauges
import geopandas as gpd
import numpy as np
import openpyxl
import pytest
import shapely
from browser import opened
from project import run

from droughtatlas.tables import read_table

NAMES = [
    "</script><img src=x onerror=alert(1)>",
    "`${alert(2)}`",
    '=HYPERLINK("x")',
    "{{ 7 * 7 }} {% raw %} $x^$",
    "臺北 <!--",
]
BOUNDARY = shapely.box(120.25, 23.6, 121.3, 24.8)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    stations, rainfall = gauges.network(15, groups=2)
    stations.loc[: len(NAMES) - 1, "name"] = NAMES
    rainfall = rainfall[(rainfall["station_id"] != "014") | (rainfall["year"] < 1980)]
    rainfall = rainfall[(rainfall["station_id"] != "013") | (rainfall["year"] < 2008)]
    config = gauges.write_network(folder, stations, rainfall)
    gpd.GeoSeries([BOUNDARY.segmentize(0.01)], crs=4326).to_crs(3826).to_file(folder / "area.shp")
    (folder / "points.csv").write_text("id,name,lon,lat\np1,Dam,120.52,24.5\np2,Far,123,22\n")
    config["rainfall"]["synthetic"] = True
    config["spatial"] = {"boundary": "area.shp", "points": "points.csv", "max_distance_km": 30}
    config["report"] = {"title": "A <b>title</b>", "figure_formats": ["svg", "pdf", "png"]}
    return run(folder, config).results


def table(results, name, **equal):
    rows = read_table(results / f"tables/{name}.csv")
    return rows[(rows[list(equal)] == list(equal.values())).all(axis=1)]


def cells(page, selector):
    rows = page.locator(f"{selector} tbody tr").all()
    return [row.locator("td").all_inner_texts() for row in rows]


def level_cells(levels):
    texts = [f"{r.estimate:.2f}\n{r.lower:.2f}–{r.upper:.2f}" for r in levels.itertuples()]
    return np.reshape(texts, (-1, 5))


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")


def tooltip(page, gauge):
    page.locator(f'[data-gauge="{gauge}"]').dispatch_event("mouseover")
    return page.locator(".leaflet-tooltip").last.inner_text()


def test_the_selectors_show_the_tables_levels(results):
    with opened(results / "atlas.html") as page:
        assert "Synthetic" in page.inner_text("header")
        page.select_option("#variable", label="Duration")
        page.select_option("#period", label="20 years")
        chosen = {"variable": "duration", "return_period_years": 20}
        assert [row[2:] for row in cells(page, "#overview")] == [
            [f"{r.estimate:.2f}", f"{r.lower:.2f}–{r.upper:.2f}"]
            for r in table(results, "return_levels", **chosen).itertuples()
        ]
        assert page.inner_text("#legend b") == "20-year duration (months)"
        levels = table(results, "station_return_levels", **chosen).set_index("station_id")
        assert tooltip(page, "006").endswith(f": {levels.loc['006', 'estimate']:.2f}")
        swatches = page.locator("#legend .swatch:not(.round)").all()
        highest = page.get_attribute(f'[data-gauge="{levels["estimate"].idxmax()}"]', "fill")
        assert highest in swatches[0].get_attribute("style")


def test_the_slider_replays_the_tables_spi(results):
    with opened(results / "atlas.html") as page:
        spi = table(results, "spi", station_id="007").reset_index()
        for month, colour in ((spi["spi"].idxmin(), "#8C510A"), (spi["spi"].idxmax(), "#01665E")):
            page.fill("#month", str(month))
            label = f"{spi['year'][month]}-{spi['month'][month]:02d}"
            assert page.inner_text("#month-label") == label
            assert tooltip(page, "007").endswith(f"SPI-3 in {label}: {spi['spi'][month]:.2f}")
            assert page.get_attribute('[data-gauge="007"]', "fill") == colour
        page.fill("#month", "0")
        page.click("#play")
        page.locator("#month-label", has_not_text="1971-01").wait_for()


@pytest.mark.parametrize("width", [1280, 390])
def test_a_click_on_a_gauge_shows_its_numbers(results, width):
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


def test_a_click_on_a_region_shows_its_verdicts(results):
    with opened(results / "atlas.html") as page:
        box = page.locator(".region-name span", has_text="2").bounding_box()
        page.mouse.click(box["x"] - 25, box["y"] + 25)
        assert page.inner_text("#panel h2") == "Region 2"
        assert [row[1:] for row in cells(page, "#tests")] == [
            [f"{test.h1:.2f}", test.verdict, test.distribution.upper()]
            for test in table(results, "region_tests", region="2").itertuples()
        ]
        levels = level_cells(table(results, "return_levels", region="2"))
        assert [row[1:] for row in cells(page, "#levels")] == levels.T.tolist()


def test_search_finds_stale_and_excluded_gauges(results):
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


def test_names_stay_text_in_the_pages(results):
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
    workbook = openpyxl.load_workbook(results / "tables/atlas.xlsx")
    names = workbook["stations"]["B"][1:6]
    assert [(cell.value, cell.data_type) for cell in names] == [(name, "s") for name in NAMES]
    assert (
        workbook["stations"]["A2"].value == "000" and "Synthetic" in workbook["about"]["A2"].value
    )
    assert workbook["return_levels"]["E2"].value == table(results, "return_levels")["estimate"][0]
    assert gpd.read_file(results / "gis/gauges.geojson")["name"][:5].tolist() == NAMES


def test_the_report(results):
    with opened(results / "report.html") as page:
        headings = ["Findings", "Warnings", "Rainfall droughts synthetic data"]
        assert page.locator("h2").all_inner_texts() == [*headings, "Settings and provenance"]
        levels = table(results, "return_levels", variable="magnitude")
        shown = cells(page, ".table:has-text('Magnitude in SPI-months')")
        assert [row[1:] for row in shown] == level_cells(levels).tolist()
        fifty = levels.loc[levels["return_period_years"] == 50, "estimate"]
        assert f"to {fifty.max():.1f} in region" in page.inner_text("#findings")
        assert "(Far), with no gauge within 30 km" in page.inner_text("#warnings")
        assert "of the study area is over 30 km from a gauge" in page.inner_text("#warnings")
        drawn = page.evaluate("[...document.images].filter(image => image.naturalWidth).length")
    for kind in ("svg", "pdf", "png"):
        assert len(list((results / "figures").glob(f"*.{kind}"))) == drawn == 9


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
    assert regions.area == pytest.approx(layers["grid"].union_all().area, rel=0.02)
    chosen = {"variable": "intensity", "return_period_years": 100}
    expected = table(results, "station_return_levels", **chosen)["upper"]
    assert layers["gauges"]["intensity_100y_upper"][:14].tolist() == expected.tolist()
    grid = layers["grid"]
    assert (
        grid["distance_km"].max() <= 30 and shapely.contains_xy(BOUNDARY, grid.lon, grid.lat).all()
    )
    assert (
        grid["magnitude_50y"].between(*layers["gauges"]["magnitude_50y"].agg(["min", "max"])).all()
    )
    assert layers["points"]["magnitude_50y"].isna().tolist() == [False, True]
