"""The results as GIS layers in WGS 84, with a plain numeric field for each level."""

import geopandas as gpd
import pandas as pd

from droughtatlas.drought.events import VARIABLES
from droughtatlas.report.results import Results, wide

CRS = "EPSG:4326"
_BOUNDS = {"estimate": "", "lower": "_lower", "upper": "_upper"}


def gis_layers(results: Results) -> dict[str, gpd.GeoDataFrame]:
    now = results.now.set_index("station_id").add_prefix("now_")
    now = now.astype({"now_stale": "boolean", "now_in_drought": "boolean"})
    gauges = results.gauges.join(now)
    gauges = gauges.join(_level_fields(results.station_return_levels, "station_id"))

    tests = results.region_tests.pivot(index="region", columns="variable")
    regions = pd.DataFrame({"stations": tests["stations", "magnitude"]})
    for field in ("h1", "verdict", "distribution"):
        regions[[f"{variable}_{field}" for variable in VARIABLES]] = tests[field][list(VARIABLES)]
    regions = regions.join(_level_fields(results.return_levels, "region")).loc[results.regions]

    layers = {
        "gauges": _points(gauges),
        "regions": _layer(regions, list(results.shapes.regions.values())),
        "grid": _layer(_places(results.grid_return_levels, "cell"), results.shapes.squares),
    }
    if not results.point_return_levels.empty:
        layers["points"] = _points(
            results.beside_area(_places(results.point_return_levels, "point_id"))
        )
    return {name: layer.assign(synthetic=results.synthetic) for name, layer in layers.items()}


def _level_fields(table: pd.DataFrame, key: str) -> pd.DataFrame:
    """Fields such as ``magnitude_50y`` and ``magnitude_50y_lower``."""
    levels = wide(table, key, [bound for bound in _BOUNDS if bound in table]).astype(float)
    levels.columns = [
        f"{variable}_{years:g}y{_BOUNDS[bound]}".replace(".", "_")
        for bound, variable, years in levels.columns
    ]
    return levels


def _places(table: pd.DataFrame, key: str) -> pd.DataFrame:
    places = table.drop_duplicates(key).set_index(key).sort_index()
    places = places.filter(["name", "lon", "lat", "region", "nearest_station", "distance_km"])
    return places.join(_level_fields(table, key))


def _points(table: pd.DataFrame) -> gpd.GeoDataFrame:
    layer = _layer(table, gpd.points_from_xy(table["lon"], table["lat"]))
    layer.loc[layer["lon"].isna() | layer["lat"].isna(), "geometry"] = None
    return layer


def _layer(table: pd.DataFrame, geometry: object) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(table.reset_index(), geometry=geometry, crs=CRS)
