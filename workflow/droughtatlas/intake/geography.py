"""Vector files in any coordinate system."""

from pathlib import Path

import geopandas as gpd


def read_layer(path: Path, crs: str | None = None) -> gpd.GeoDataFrame:
    layer = gpd.read_file(path)
    return (layer.set_crs(crs, allow_override=True) if crs else layer).to_crs(4326)
