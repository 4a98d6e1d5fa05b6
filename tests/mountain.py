"""A made-up mountain whose true mean rain is known everywhere."""

import gauges
import numpy as np
import pandas as pd
import rasterio
from pyproj import Transformer

SEASON = np.array([3, 4, 6, 8, 12, 16, 14, 15, 10, 6, 3, 3]) / 100


def height(lon, lat):
    ridges = 2000 + 500 * np.cos(40 * (lon - 121))
    return ridges * np.exp(-((lon - 121) ** 2 + (lat - 24) ** 2) / 0.25**2)


def annual_mm(lon, lat):
    return 1200 + 0.7 * height(lon, lat) + 300 * (lon - 121)


def network(count=25, years=20, seed=0):
    """Stations, their monthly rain, and each month's ratio to its mean, which all places share."""
    rng = np.random.default_rng(seed)
    lon, lat = rng.uniform((120.65, 23.65), (121.35, 24.35), (count, 2)).T
    lon[0], lat[0] = 121, 24
    ratio = rng.gamma(4, 1, (years, 12))
    ratio = (ratio / ratio.mean(axis=0)).ravel()
    stations = pd.DataFrame({"lon": lon, "lat": lat, "elevation_m": height(lon, lat)})
    stations = stations.assign(station_id=[f"{n:03d}" for n in range(count)], problem="")
    mm = np.outer(annual_mm(lon, lat), np.tile(SEASON, years) * ratio)
    return stations, gauges.long_table(mm), ratio


def write_terrain(path, crs=4326, pixel=0.01, change=lambda metres: metres, **profile):
    west, north = Transformer.from_crs(4326, crs, always_xy=True).transform(120.5, 24.5)
    column, row = np.meshgrid(*[np.arange(100) + 0.5] * 2)
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True)
    metres = change(height(*to_degrees.transform(west + pixel * column, north - pixel * row)))
    profile |= {
        "crs": f"EPSG:{crs}",
        "transform": rasterio.Affine(pixel, 0, west, 0, -pixel, north),
    }
    with rasterio.open(path, "w", "GTiff", 100, 100, 1, dtype="float32", **profile) as raster:
        raster.write(metres, 1)
    return path
