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


def gis_layers(results: Results) -> dict[str, gpd.GeoDataFrame]:
    """The layers by name. Low rainfall is given for the main windows."""
    windows = pd.DataFrame(results.main_windows)
    rain = _rain_fields(results.low_rainfall.merge(windows), "station_id")
    rain = rain.join(_shortfall_fields(results.shortfall_return_periods.merge(windows)))
    if results.has_levels:
        gauges, regions = _gauges(results, rain), _regions(results)
        grid = _places(results.grid_return_levels, "cell")
        points = _places(results.point_return_levels, "point_id")
    else:
        gauges, regions = results.gauges.join(rain), pd.DataFrame(index=pd.Index([], name="region"))
        grid = results.shapes.cells.set_index("cell")
        points = results.points.set_index("point_id").sort_index()
    grid = grid.join(_rain_fields(results.grid_low_rainfall, "cell"))
    layers = {
        "gauges": _points(gauges),
        "regions": _layer(regions, list(results.shapes.regions.values())),
        "grid": _layer(grid, results.shapes.squares),
    }
    if len(points):
        points = points.join(_rain_fields(results.point_low_rainfall.merge(windows), "point_id"))
        layers["points"] = _points(results.beside_area(points))
    return {name: layer.assign(synthetic=results.synthetic) for name, layer in layers.items()}


def with_one_window(layer: gpd.GeoDataFrame, window: Window) -> gpd.GeoDataFrame:
    """Without the other windows' fields, for GeoJSON, which repeats each name in each feature."""
    is_rain = layer.columns.str.match(r"rain_\d")
    return layer.loc[:, ~is_rain | layer.columns.str.startswith(_window_name(*window))]


def _gauges(results: Results, rain: pd.DataFrame) -> pd.DataFrame:
    now = results.now.set_index("station_id").add_prefix("now_")
    now = now.astype(dict.fromkeys(["now_stale", "now_in_drought", "now_after_gap"], "boolean"))
    gauges = results.gauges.join(now)
    gauges = gauges.join(_level_fields(results.station_return_levels, "station_id"))
    return gauges.join(rain).join(_outlook_fields(results.outlook))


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
        f"{variable}_{years:g}y{_BOUNDS[bound]}".replace(".", "_")
        for bound, variable, years in levels.columns
    ]
    return levels


def _rain_fields(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Fields such as ``rain_12m_dec_mean_mm`` and ``rain_12m_dec_50y_mm``, to 0.1 mm."""
    fields = {}
    for (months, end_month), rows in table.groupby(["months", "end_month"]):
        window = _window_name(months, end_month)
        fields[f"{window}_mean_mm"] = rows.groupby(key)["mean_mm"].first()
        for years, totals in rows.set_index(key).groupby("return_period_years"):
            for column, values in totals.filter(list(_DRY_TOTALS)).items():
                fields[f"{window}_{years:g}y_{_DRY_TOTALS[column]}".replace(".", "_")] = values
    return pd.DataFrame(fields, dtype=float).round(1)


def _shortfall_fields(table: pd.DataFrame) -> pd.DataFrame:
    """Fields such as ``rain_12m_dec_60percent_years``."""
    groups = table.set_index("station_id").groupby(["months", "end_month", "percent_of_mean"])
    fields = {
        f"{_window_name(months, end_month)}_{percent:g}percent_years".replace(".", "_"): periods
        for (months, end_month, percent), periods in groups["return_period_years"]
    }
    return pd.DataFrame(fields, dtype=float).round(1)


def _outlook_fields(outlook: pd.DataFrame) -> pd.DataFrame:
    """Fields such as ``chance_ended_3m``. They exist, empty, when no gauge is in drought."""
    fields = {}
    for ahead in range(1, MONTHS_AHEAD + 1):
        rows = outlook[outlook["months_ahead"] == ahead].set_index("station_id")
        fields[f"chance_ended_{ahead}m"] = rows["chance_ended"].astype(float).round(3)
        fields[f"rain_needed_{ahead}m_mm"] = rows["rain_needed_mm"].astype(float).round(1)
    return pd.DataFrame(fields)


def _window_name(months: int, end_month: int) -> str:
    return f"rain_{months}m_{MONTHS[end_month - 1][:3].lower()}"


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
