"""Vector files in any coordinate system."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from droughtatlas.errors import InputError
from droughtatlas.intake.files.decoding import encoding_of
from droughtatlas.intake.places.coordinates import crs_named, with_datum_shift

_SET_CRS = "Give the file its coordinate system in a GIS, or set 'crs'."


def read_layer(path: Path, crs: str | None = None) -> gpd.GeoDataFrame:
    """The file's one layer in EPSG:4326. `crs` overrules what the file states."""
    layer = open_layer(path, crs, "latin-1")  # any bytes pass: the shapes matter, not the names
    layer = layer.set_crs(with_datum_shift(layer.crs), allow_override=True).to_crs(4326)
    if not (np.abs(layer.total_bounds) <= (360, 90, 360, 90)).all():
        raise InputError("Its coordinates do not fit its coordinate system.", _SET_CRS, file=path)
    return layer


def read_area(path: Path, crs: str | None = None) -> shapely.Geometry:
    """The polygons of a layer as one shape, in degrees."""
    shapes = shapely.make_valid(read_layer(path, crs).geometry.dropna().to_numpy())
    polygons = shapes[shapely.area(shapes) > 0]
    if not len(polygons):
        raise InputError("It holds no polygon.", "Give the study area as polygons.", file=path)
    return shapely.union_all(polygons)


def open_layer(path: Path, crs: str | None = None, encoding: str | None = None) -> gpd.GeoDataFrame:
    """The file's one layer as it stands, with a coordinate system that fits its numbers."""
    layer = _read(path, encoding)
    if not isinstance(layer, gpd.GeoDataFrame) or np.isnan(layer.total_bounds).any():
        raise InputError("It holds no points or shapes.", "Export the layer again.", file=path)
    in_degrees = bool((np.abs(layer.total_bounds) <= 360).all())
    if crs:
        return layer.set_crs(crs_named(crs, in_degrees), allow_override=True)
    # GeoJSON is taken to be in degrees even when it is not.
    if not in_degrees and (layer.crs is None or layer.crs.is_geographic):
        cause = "Its coordinates are not degrees, and it does not say what they are."
        raise InputError(cause, _SET_CRS, file=path)
    return layer if layer.crs else layer.set_crs(4326)


def _read(path: Path, encoding: str | None) -> gpd.GeoDataFrame:
    if not path.exists():
        remedy = "Check the path; in a config it is relative to the config file."
        raise InputError("There is no such file.", remedy, file=path)
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
            if len(names) > 1:
                cause = f"It has several layers ({', '.join(names)})."
                raise InputError(cause, "Export the right one to a file of its own.", file=path)
            encoding = _dbf_encoding(path, encoding)
            return gpd.read_file(path, layer=names[0] if names else None, encoding=encoding)
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"It cannot be read as a GIS layer ({str(error).partition(';')[0]}).",
            "Give a GeoPackage, GeoJSON, or a shapefile with its .shx, .dbf and .prj beside it.",
            file=path,
        ) from None


def _dbf_encoding(path: Path, stated: str | None) -> str | None:
    """A shapefile without a .cpg does not say how its names are written."""
    table = path.with_suffix(".dbf")
    if path.suffix.lower() != ".shp" or path.with_suffix(".cpg").exists() or not table.exists():
        return None
    data = table.read_bytes()
    records = data[int.from_bytes(data[8:10], "little") :].replace(b"\0", b" ")
    return encoding_of(records, table, stated).removesuffix("-sig")
