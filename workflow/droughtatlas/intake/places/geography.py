"""Vector files in any coordinate system."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.files.decoding import encoding_of
from droughtatlas.intake.places.coordinates import crs_named, with_datum_shift
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.wording import in_natural_order, quoted

_SET_CRS = "Give the file its coordinate system in a GIS, or set 'crs'."
_APART_DEGREES = 0.05


def read_layer(
    path: Path, crs: str | None = None, encoding: str | None = "latin-1", name: str | None = None
) -> gpd.GeoDataFrame:
    """The file's one layer, or that of this `name`, in EPSG:4326. `crs` overrules the file's.

    Under the usual `encoding` any bytes pass, which serves where only the shapes matter.
    """
    with located_at(file=path):
        return in_degrees(open_layer(path, crs, encoding, name))


def in_degrees(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The layer in EPSG:4326. One without a coordinate system is taken to be in that."""
    if not isinstance(layer, gpd.GeoDataFrame):
        raise InputError(f"This is a {type(layer).__name__}.", "Give a GeoDataFrame or a path.")
    crs = with_datum_shift(layer.crs) if layer.crs else 4326
    layer = layer.set_crs(crs, allow_override=True).to_crs(4326)
    if not (np.abs(layer.total_bounds) <= (360, 90, 360, 90)).all():
        raise InputError("Its coordinates do not fit its coordinate system.", _SET_CRS)
    return layer


def read_area(path: Path, crs: str | None = None) -> shapely.Geometry:
    """The polygons of a layer as one shape, in degrees."""
    shapes = shapely.make_valid(read_layer(path, crs).geometry.dropna().to_numpy())
    polygons = shapes[shapely.area(shapes) > 0]
    if not len(polygons):
        raise InputError("It holds no polygon.", "Give the study area as polygons.", file=path)
    return shapely.union_all(polygons)


def named_polygons(
    layer: gpd.GeoDataFrame, name: str | None
) -> tuple[dict[str, shapely.Geometry], list[str]]:
    """The polygons of a layer in degrees, by their attribute `name`; and notices."""
    name = _name_attribute(layer, name)
    shapes = shapely.make_valid(shapely.force_2d(layer.geometry.to_numpy()))
    is_polygon = shapely.area(shapes) > 0
    if not is_polygon.any():
        raise InputError("It holds no polygon.", "Give areas as polygons, not as points or lines.")
    names = pd.Series(layer[name]).convert_dtypes().astype("str").fillna("").str.strip().to_numpy()
    if len(nameless := np.flatnonzero(is_polygon & (names == ""))):
        remedy = "Fill it in, or set 'name' to another attribute."
        raise InputError(f"Its '{name}' is empty.", remedy, place=f"feature {nameless[0] + 1}")
    parts = pd.Series(shapes[is_polygon]).groupby(names[is_polygon]).agg(list)
    notices: list[str] = []
    if not is_polygon.all():
        others = quoted(dict.fromkeys(label or say("no name") for label in names[~is_polygon]))
        notices.append(say("Features that are not polygons are left out: {names}.", names=others))
    joined = [label for label, polygons in parts.items() if len(polygons) > 1]
    if apart := [label for label in joined if _lie_apart(parts[label])]:
        text = say(
            "Polygons that lie apart have one name, and are taken as one area: {names}. If they "
            "are different places, set 'name' to an attribute that tells them apart.",
            names=quoted(apart),
        )
        notices.append(text)
    if joined := [label for label in joined if label not in apart]:
        text = say("Polygons of one name are taken as one area: {names}.", names=quoted(joined))
        notices.append(Note(text))
    return {label: _whole(parts[label]) for label in in_natural_order(parts.index)}, notices


def _lie_apart(shapes: list[shapely.Geometry]) -> bool:
    """Two towns may both have an East District. A county's islets are closer to each other."""
    around = shapely.buffer(shapely.envelope(shapes), _APART_DEGREES / 2)
    return bool(shapely.get_num_geometries(shapely.union_all(around)) > 1)


def _whole(shapes: list[shapely.Geometry]) -> shapely.Geometry:
    """Without the stray lines that mending a polygon can leave."""
    parts = shapely.get_parts(shapely.get_parts(shapely.union_all(shapes)))
    return shapely.MultiPolygon([part for part in parts if part.area > 0])


def _name_attribute(layer: gpd.GeoDataFrame, name: str | None) -> str:
    attributes = [str(column) for column in layer.columns if column != layer.geometry.name]
    if name in attributes:
        return str(name)
    alike = [other for other in attributes if other.lower() == (name or "name").lower()]
    if alike or (name is None and len(attributes) == 1):
        return (alike or attributes)[0]
    if not attributes:
        raise InputError("Its polygons have no attributes.", "Give each a name in a GIS.")
    cause = f"There is no attribute '{name}'." if name else "No attribute is called 'name'."
    raise InputError(cause, f"Set 'name' to one of {quoted(attributes, 12)}.")


def open_layer(
    path: Path, crs: str | None = None, encoding: str | None = None, name: str | None = None
) -> gpd.GeoDataFrame:
    """As `read_layer`, but as it stands, with a coordinate system that fits its numbers."""
    layer = _read(path, encoding, name)
    if not isinstance(layer, gpd.GeoDataFrame) or np.isnan(layer.total_bounds).any():
        raise InputError("It holds no points or shapes.", "Export the layer again.", file=path)
    are_degrees = bool((np.abs(layer.total_bounds) <= 360).all())
    if crs:
        return layer.set_crs(crs_named(crs, are_degrees), allow_override=True)
    # GeoJSON is taken to be in degrees even when it is not.
    if not are_degrees and (layer.crs is None or layer.crs.is_geographic):
        cause = "Its coordinates are not degrees, and it does not say what they are."
        raise InputError(cause, _SET_CRS, file=path)
    return layer if layer.crs else layer.set_crs(4326)


def _read(path: Path, encoding: str | None, name: str | None) -> gpd.GeoDataFrame:
    if not path.exists():
        remedy = "Check the path; in a config it is relative to the config file."
        raise InputError("There is no such file.", remedy, file=path)
    try:
        with warnings.catch_warnings(action="ignore"):
            name, encoding = _layer_name(path, name), _dbf_encoding(path, encoding)
            # An outline that was typed by hand often does not end where it began.
            return gpd.read_file(path, layer=name, encoding=encoding, on_invalid="fix")
    except InputError:
        raise
    except (RuntimeError, ValueError, shapely.errors.GEOSException) as error:
        raise InputError(
            f"It cannot be read as a GIS layer ({str(error).partition(';')[0]}).",
            "Give a GeoPackage, GeoJSON, or a shapefile with its .shx, .dbf and .prj beside it.",
            file=path,
        ) from None


def _layer_name(path: Path, asked: str | None) -> str | None:
    names = [name for name, geometry in pyogrio.list_layers(path) if geometry]
    if asked and asked not in names:
        remedy = f"Set 'layer' to one of {quoted(names, 12)}."
        raise InputError(f"It has no layer '{asked}'.", remedy, file=path)
    if not asked and len(names) > 1:
        remedy = "Export the right one to a file of its own. For areas, 'layer' can name it."
        raise InputError(f"It has several layers ({', '.join(names)}).", remedy, file=path)
    return asked or next(iter(names), None)


def _dbf_encoding(path: Path, stated: str | None) -> str | None:
    """A shapefile without a .cpg does not say how its names are written."""
    table = path.with_suffix(".dbf")
    if path.suffix.lower() != ".shp" or path.with_suffix(".cpg").exists() or not table.exists():
        return None
    data = table.read_bytes()
    records = data[int.from_bytes(data[8:10], "little") :].replace(b"\0", b" ")
    return encoding_of(records, table, stated).removesuffix("-sig")
