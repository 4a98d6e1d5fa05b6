"""A raster of heights in any coordinate system."""

import warnings
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.windows import Window

from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.places.coordinates import crs_named, with_datum_shift
from droughtatlas.spatial.terrain import Terrain, pixels_of

_AROUND_KM = 250
"""So much is read around the gauges."""
_FINEST_KM, _MOST_PIXELS = 1.0, 1500
"""Rain follows the mountain, not each ravine. A finer or a larger raster is averaged."""
_SAMPLES = 3
"""Along each side of an averaged pixel."""
_KM_PER_DEGREE = 111.2
_HIGHEST_M = 9000
_NO_DATA = (-9999, -32767, -32768)


def read_raster(path: Path, lon_lat: np.ndarray, crs: str | None = None) -> Terrain:
    """The heights around the gauges at `lon_lat`. `crs` serves a raster that states none."""
    with located_at(file=path), warnings.catch_warnings(action="ignore"):
        if not path.exists():
            remedy = "Check the path; in a config it is relative to the config file."
            raise InputError("There is no such file.", remedy)
        try:
            with rasterio.open(path) as raster:
                terrain = _around(raster, lon_lat, crs)
        except RasterioError:
            cause = "It cannot be read as a raster."
            raise InputError(cause, "Export the heights from a GIS as a GeoTIFF.") from None
        if np.isnan(terrain.heights).all():
            raise InputError("It has no height near the gauges.", "Give a raster that covers them.")
        if (top := np.nanmax(terrain.heights)) > _HIGHEST_M:
            remedy = "Give the heights in metres, and state the value that marks no data."
            raise InputError(f"It has a height of {top:,.0f}, and no mountain is so high.", remedy)
    return terrain


def _around(raster: rasterio.DatasetReader, lon_lat: np.ndarray, named: str | None) -> Terrain:
    if raster.count != 1:
        cause = f"It has {raster.count} bands, as a picture or a time series has."
        raise InputError(cause, "Give a GeoTIFF with one band, of heights in metres.")
    crs = _crs(raster, named)
    unit_km = _KM_PER_DEGREE if crs.is_geographic else crs.axis_info[0].unit_conversion_factor / 1e3
    pixel_km = max(raster.res) * unit_km
    to_pixels = np.reshape(~raster.transform, (3, 3))[:2]
    gauges, size = pixels_of(lon_lat, crs, to_pixels).T, np.array([raster.width, raster.height])
    on_raster = gauges[((gauges >= 0) & (gauges <= size)).all(axis=1)]
    if not len(on_raster):
        remedy = "Check its coordinate system, or give a raster that covers them."
        raise InputError("None of the gauges lies on it.", remedy)
    first = np.maximum(on_raster.min(axis=0) - _AROUND_KM / pixel_km, 0).astype(int)
    extent = np.minimum(on_raster.max(axis=0) + _AROUND_KM / pixel_km + 1, size).astype(int) - first

    coarser = max(_FINEST_KM / pixel_km, np.sqrt(extent.prod()) / _MOST_PIXELS, 1)
    samples = _SAMPLES if coarser > 1 else 1
    columns, rows = shape = np.ceil(extent / coarser).astype(int)
    read = raster.read(
        1,
        window=Window(*first, *extent),
        out_shape=(rows * samples, columns * samples),
        masked=True,
    ).astype(np.float32)
    read = np.ma.masked_where(np.isin(read.data, _NO_DATA) | ~(read.data > -1e6), read)
    # Where the raster shows the floor of the sea, the rain falls on its surface.
    metres = np.ma.maximum(read * raster.scales[0] + raster.offsets[0], 0)
    heights = metres.reshape(rows, samples, columns, samples).mean(axis=(1, 3)).filled(np.nan)
    to_pixels[:, 2] -= first
    return Terrain(heights, crs, to_pixels * (shape / extent)[:, None], pixel_km * coarser)


def _crs(raster: rasterio.DatasetReader, named: str | None) -> CRS:
    if raster.crs:
        return with_datum_shift(CRS(raster.crs).to_2d())
    in_degrees = bool((np.abs(raster.bounds) <= 360).all())
    if raster.transform.is_identity or not (named or in_degrees):
        remedy = "Give it its place and its coordinate system in a GIS, or set 'spatial.crs'."
        raise InputError("It does not say where on Earth it lies.", remedy)
    return CRS(4326) if in_degrees else with_datum_shift(crs_named(named or "", in_degrees))
