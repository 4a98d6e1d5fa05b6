"""The results as GIS layers in WGS 84, with a plain numeric field for each level."""

import geopandas as gpd
import pandas as pd
import shapely

from droughtatlas.drought.events import VARIABLES
from droughtatlas.drought.outlook import MONTHS_AHEAD
from droughtatlas.lowrain.windows import Window
from droughtatlas.report.phrases import MONTHS
from droughtatlas.report.results import Results, wide

CRS = "EPSG:4326"
_BOUNDS = {"estimate": "", "lower": "_lower", "upper": "_upper", "design": "_design"}
_DRY_TOTALS = {
    "estimate_mm": "mm",
    "lower_mm": "lower_mm",
    "upper_mm": "upper_mm",
    "percent_of_mean": "percent",
}
_MOST_COLUMNS = 2000
"""In a table of a GeoPackage."""
_IN_ROWS = ("low_rainfall", "shortfall_return_periods", "point_low_rainfall", "area_low_rainfall")


def gis_layers(results: Results) -> dict[str, pd.DataFrame]:
    """The layers by name. Low rainfall is given for the main windows.

    If those are too many for columns, the layers have the first, and plain tables have them all.
    """
    if results.has_levels:
        gauges, regions = _gauges(results), _regions(results)
        grid = _places(results.grid_return_levels, "cell")
        points = _places(results.point_return_levels, "point_id")
    else:
        gauges, regions = results.gauges, pd.DataFrame(index=pd.Index([], name="region"))
        grid = results.shapes.cells.set_index("cell")
        points = results.points.set_index("point_id").sort_index()
    means = results.gauge_means.set_index("station_id")[["mean_mm", "expected_mm", "disagrees"]]
    gauges = gauges.join(means.astype({"disagrees": "boolean"}).add_prefix("annual_"))

    main = pd.DataFrame(results.main_windows)
    room = _MOST_COLUMNS - len([*gauges, "fid", "station_id", "geometry", "synthetic"])
    fits = len(main) * _fields_per_window(results) <= room
    windows = main if fits else main[:1]
    gauges = gauges.join(_rain_fields(results.low_rainfall.merge(windows), "station_id"))
    gauges = gauges.join(_shortfall_fields(results.shortfall_return_periods.merge(windows)))
    # The grid's intervals would double its size, and are in the GeoTIFFs.
    of_cells = results.grid_low_rainfall.drop(columns=["lower_mm", "upper_mm"]).merge(windows)
    too_wide = results.grid_means.set_index("cell")["too_wide"].astype("boolean")
    layers = {
        "gauges": _points(gauges),
        "regions": _layer(regions, list(results.shapes.regions.values())),
        "grid": _layer(
            grid.join(_rain_fields(of_cells, "cell")).join(too_wide), results.shapes.squares
        ),
    }
    if len(points):
        points = points.join(_rain_fields(results.point_low_rainfall.merge(windows), "point_id"))
        layers["points"] = _points(results.beside_area(points))
    for name in results.areas["layer"].unique() if "areas" in results.tables else ():
        layers[f"areas_{name}"] = _areas(results, name, windows)
    for name in () if fits else _IN_ROWS:
        if len(rows := results.tables[name].merge(main)):
            layers[name] = rows
    return {name: layer.assign(synthetic=results.synthetic) for name, layer in layers.items()}


def _fields_per_window(results: Results) -> int:
    """In the widest layer, which is the gauges'."""
    percents = results.shortfall_return_periods["percent_of_mean"].nunique()
    return 1 + len(_DRY_TOTALS) * len(results.rain_periods) + percents


def with_one_window(layer: gpd.GeoDataFrame, window: Window) -> gpd.GeoDataFrame:
    """Without the other windows' fields, for GeoJSON, which repeats each name in each feature."""
    is_rain = layer.columns.str.match(r"rain_\d")
    return layer.loc[:, ~is_rain | layer.columns.str.startswith(window_name(*window))]


def _gauges(results: Results) -> pd.DataFrame:
    gauges = results.gauges.join(_now_fields(results.now, "station_id"))
    gauges = gauges.join(_level_fields(results.station_return_levels, "station_id"))
    return gauges.join(_outlook_fields(results.outlook, "station_id"))


def _areas(results: Results, layer: str, windows: pd.DataFrame) -> gpd.GeoDataFrame:
    def rows(name: str) -> pd.DataFrame:
        table = results.tables[name]
        return table[table["layer"] == layer].drop(columns="layer")

    areas = rows("areas").set_index("area").join(_now_fields(rows("area_now"), "area"))
    areas = areas.join(_outlook_fields(rows("area_outlook"), "area"))
    areas = areas.join(_rain_fields(rows("area_low_rainfall").merge(windows), "area"))
    return _layer(areas, rows("area_shapes")["geometry"].to_numpy())


def _now_fields(now: pd.DataFrame, key: str) -> pd.DataFrame:
    now = now.astype(dict.fromkeys(["stale", "in_drought", "after_gap"], "boolean"))
    return now.set_index(key).add_prefix("now_")


def _regions(results: Results) -> pd.DataFrame:
    tests = results.region_tests.pivot(index="region", columns="variable")
    regions = pd.DataFrame({"stations": tests["stations", "magnitude"]})
    for field in ("h1", "verdict", "distribution"):
        regions[[f"{variable}_{field}" for variable in VARIABLES]] = tests[field][list(VARIABLES)]
    return regions.join(_level_fields(results.return_levels, "region")).loc[results.regions]


def _level_fields(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Fields such as ``magnitude_50y`` and ``magnitude_50y_lower``."""
    levels = wide(table, key, [bound for bound in _BOUNDS if bound in table]).astype(float)
    levels.columns = [
        level_name(variable, years) + _BOUNDS[bound] for bound, variable, years in levels.columns
    ]
    return levels


def _rain_fields(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Fields such as ``rain_12m_dec_mean_mm`` and ``rain_12m_dec_50y_mm``, to 0.1 mm."""
    fields = {}
    for (months, end_month), rows in table.groupby(["months", "end_month"]):
        window = window_name(months, end_month)
        fields[f"{window}_mean_mm"] = rows.groupby(key)["mean_mm"].first()
        for years, totals in rows.set_index(key).groupby("return_period_years"):
            for column, values in totals.filter(list(_DRY_TOTALS)).items():
                fields[f"{level_name(window, years)}_{_DRY_TOTALS[column]}"] = values
    return pd.DataFrame(fields, dtype=float).round(1)


def _shortfall_fields(table: pd.DataFrame) -> pd.DataFrame:
    """Fields such as ``rain_12m_dec_60percent_years``."""
    groups = table.set_index("station_id").groupby(["months", "end_month", "percent_of_mean"])
    fields = {
        f"{window_name(months, end_month)}_{percent:g}percent_years".replace(".", "_"): periods
        for (months, end_month, percent), periods in groups["return_period_years"]
    }
    return pd.DataFrame(fields, dtype=float).round(1)


def _outlook_fields(outlook: pd.DataFrame, key: str) -> pd.DataFrame:
    """Fields such as ``chance_ended_3m``. They exist, empty, when no gauge is in drought."""
    fields = {}
    for ahead in range(1, MONTHS_AHEAD + 1):
        rows = outlook[outlook["months_ahead"] == ahead].set_index(key)
        fields[f"chance_ended_{ahead}m"] = rows["chance_ended"].astype(float).round(3)
        fields[f"rain_needed_{ahead}m_mm"] = rows["rain_needed_mm"].astype(float).round(1)
    return pd.DataFrame(fields)


def window_name(months: int, end_month: int) -> str:
    """As in ``rain_12m_dec``."""
    return f"rain_{months}m_{MONTHS[end_month - 1][:3].lower()}"


def level_name(of: str, years: float) -> str:
    """As in ``magnitude_50y`` and ``magnitude_2_5y``."""
    return f"{of}_{years:g}y".replace(".", "_")


def _places(table: pd.DataFrame, key: str) -> pd.DataFrame:
    places = table.drop_duplicates(key).set_index(key).sort_index()
    places = places.filter(["name", "lon", "lat", "region", "nearest_station", "distance_km"])
    return places.join(_level_fields(table, key))


def _points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    layer = _layer(table, gpd.points_from_xy(table["lon"], table["lat"]))
    layer.loc[layer["lon"].isna() | layer["lat"].isna(), "geometry"] = None
    return layer


def _layer(table: pd.DataFrame, geometry: object) -> gpd.GeoDataFrame:
    """Outer rings run counterclockwise and holes clockwise, as RFC 7946 asks of GeoJSON."""
    geometry = shapely.orient_polygons(geometry)
    return gpd.GeoDataFrame(table.reset_index(), geometry=geometry, crs=CRS)
