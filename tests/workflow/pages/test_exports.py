"""The workbook and the GIS layers hold the tables' numbers."""

import csv
import io
from dataclasses import replace

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import rasterio
import shapely
from pages import (
    BOUNDARY,
    DRY,
    NAMES,
    table,
)
from pyproj import Transformer

from droughtatlas.config.analysis import Drought, Frequency, LowRainfall
from droughtatlas.lowrain.windows import Window
from droughtatlas.report import workbook
from droughtatlas.report.gis.layers import gis_layers
from droughtatlas.steps.files.results import read_results
from droughtatlas.steps.files.stages import load
from droughtatlas.study.areas import AreaSettings, analyse_areas
from droughtatlas.tables import read_table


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
    workbook.write_workbook(file, tables, [Window(12, 12), Window(3, 12)], "Title", False, True)
    sheets = pd.read_excel(file, None, engine="calamine")
    assert set(sheets["low_rainfall"]["months"]) == {12} and "low_rainfall_by_season" not in sheets
    assert "low_rainfall has January to December. Any other" in sheets["about"]["Title"].sum()
    assert sheets["about"]["Title"][0].startswith("Synthetic temperatures")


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


@pytest.mark.parametrize(
    ("file", "band", "unit", "source", "column"),
    [
        ("mean_rainfall", "rain_1m_jul_mean_mm", "mm", "means", "mm_7"),
        ("dry_total", "rain_3m_dec_20y_mm", "mm", "low_rainfall", "estimate_mm"),
        ("dry_total_lower", "rain_3m_dec_20y_lower_mm", "mm", "low_rainfall", "lower_mm"),
        ("dry_total_percent", "rain_3m_dec_20y_percent", "%", "low_rainfall", "percent_of_mean"),
        ("design_level", "duration_20y_design", "months", "return_levels", "design"),
    ],
)
def test_a_geotiff_has_each_cells_value_at_its_place(results, file, band, unit, source, column):
    cells = table(results, f"grid_{source}")
    for key, value in {"months": 3, "return_period_years": 20, "variable": "duration"}.items():
        cells = cells[cells[key] == value] if key in cells else cells
    with rasterio.open(results / f"gis/{file}.tif") as raster:
        number = raster.descriptions.index(band)
        assert raster.units[number] == unit and raster.tags()["SYNTHETIC"] == "yes"
        to_map = Transformer.from_crs(4326, raster.crs, always_xy=True)
        x, y = to_map.transform(cells["lon"], cells["lat"])
        rows, columns = rasterio.transform.rowcol(raster.transform, x, y)
        np.testing.assert_allclose(raster.xy(rows, columns), [x, y], atol=5)
        pixels = raster.read(number + 1, masked=True)
    np.testing.assert_allclose(pixels[rows, columns].filled(np.nan), cells[column], rtol=1e-6)
    assert pixels.count() == cells[column].count() < pixels.size


@pytest.fixture(scope="module")
def study(results):
    stages = ("screened", "regionalized", "levels", "dry", "shapes", "area")
    return read_results(True, **{name: results / f"work/{name}.pickle" for name in stages})


def test_areas_are_a_layer_of_the_geopackage(results, study, tmp_path):
    shapes = {"far": shapely.box(123, 22, 124, 23), "valley": shapely.box(120.4, 24.4, 120.6, 24.6)}
    windows = LowRainfall(months=[3, 12], end_months=[12])
    settings = AreaSettings(Drought(), Frequency(resamples=100), windows, 30, 0, 1)
    tables = analyse_areas(load(results / "work/field.pickle"), {"farms": shapes}, settings).tables
    layer = gis_layers(replace(study, tables=study.tables | tables))["areas_farms"]
    layer.to_file(tmp_path / "a.gpkg")
    far, valley = gpd.read_file(tmp_path / "a.gpkg").itertuples()
    assert valley.geometry.equals(shapes["valley"]) and "Only 0%" in far.reason
    assert valley.now_spi_6 == tables["area_now"]["spi_6"].item() and np.isnan(far.now_spi_6)
    total = tables["area_low_rainfall"].query("months == 12 and return_period_years == 50")
    assert valley.rain_12m_dec_50y_lower_mm == round(total["lower_mm"].item(), 1)


def test_84_windows_go_in_rows(study, tmp_path):
    windows = [Window(months, end) for months in (12, 1, 2, 3, 6, 9, 24) for end in range(1, 13)]
    tables = dict(study.tables, grid_low_rainfall=study.grid_low_rainfall[:5])
    for name in ("low_rainfall", "shortfall_return_periods", "point_low_rainfall"):
        rows = study.in_headline_window(tables[name]).drop(columns=list(Window._fields))
        tables[name] = rows.merge(pd.DataFrame(windows), how="cross")
    tables["area_low_rainfall"] = tables["low_rainfall"][:0]
    layers = gis_layers(replace(study, tables=tables, main_windows=windows))
    for name in ("gauges", "points", "low_rainfall"):
        pyogrio.write_dataframe(layers[name], tmp_path / "a.gpkg", layer=name)
    assert (
        "rain_12m_jan_50y_mm" in layers["gauges"] and "rain_1m_jan_50y_mm" not in layers["gauges"]
    )
    assert len(layers["low_rainfall"]) == len(tables["low_rainfall"])
