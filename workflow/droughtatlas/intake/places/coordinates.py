"""Coordinate systems, and the way from each to WGS84 longitude and latitude."""

import re

import numpy as np
from pyproj import CRS, Transformer
from pyproj.crs import BoundCRS
from pyproj.crs.coordinate_operation import ToWGS84Transformation
from pyproj.exceptions import ProjError

from droughtatlas.errors import InputError

_TAIWAN = {"TWD97": (3824, 3826), "TWD67": (3821, 3828)}
# PROJ has no shift for TWD67, and would leave every point about 850 m to the west.
_TWD67_SHIFT_M = (-752, -358, -179)


def crs_named(name: str, in_degrees: bool) -> CRS:
    """TWD97 and TWD67 stand for the main island's TM2 grid, or for degrees on those datums."""
    if codes := _TAIWAN.get(name.upper()):
        return CRS(codes[0] if in_degrees else codes[1])
    try:
        return CRS(name)
    except ProjError:
        cause = f"'{name}' is no coordinate system."
        raise InputError(cause, "Set 'crs' to TWD97, TWD67 or a code like EPSG:32719.") from None


def with_datum_shift(crs: CRS) -> CRS:
    """`crs`, with the shift to WGS84 if its datum is TWD67."""
    datum = crs.datum.name if crs.datum else ""
    if crs.is_bound or not re.search(r"Taiwan.Datum.1967|TWD.?(19)?67", datum):
        return crs
    return BoundCRS(crs, "EPSG:4326", ToWGS84Transformation(crs.geodetic_crs, *_TWD67_SHIFT_M))


def to_lon_lat(x: np.ndarray, y: np.ndarray, crs: CRS) -> np.ndarray:
    """Rows of longitude and latitude; NaN for a point far outside the system's area of use."""
    try:
        transformer = Transformer.from_crs(with_datum_shift(crs), 4326, always_xy=True)
    except ProjError:
        cause = f"'{crs.name}' cannot be turned into longitude and latitude."
        raise InputError(cause, "Set 'crs' to a system that can.") from None
    lon, lat = np.array(transformer.transform(x.tolist(), y.tolist()))
    inside = np.isfinite(lon) & (np.abs(lat) <= 90)
    if crs.area_of_use:
        west, south, east, north = crs.area_of_use.bounds
        inside &= (lat >= south - 5) & (lat <= north + 5)
        inside &= west > east or (lon >= west - 10) & (lon <= east + 10)
    return np.where(inside[:, None], np.c_[lon, lat], np.nan)
