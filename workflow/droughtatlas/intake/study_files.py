"""A study's optional files: regions, distributions, boundary, points, terrain and areas."""

from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
import shapely

from droughtatlas.config.analysis import AreaLayer, Distribution
from droughtatlas.drought.events import VARIABLES
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.cells.ids import match_ids
from droughtatlas.intake.files.small_tables import read_columns
from droughtatlas.intake.places.stations import _LAYERS, read_stations
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.wording import counted, in_natural_order, listed

_REGION_COLUMNS = ["station_id", "region"]


def read_region_table(path: Path, gauges: Iterable[str], encoding: str | None = None) -> pd.Series:
    """The region of each gauge in the file. Ids are spelt as in `gauges` where they match one."""
    given = read_columns(path, _REGION_COLUMNS, text=_REGION_COLUMNS, encoding=encoding).dropna()
    known = match_ids(given["station_id"], gauges)
    given["station_id"] = [known.get(name, name) for name in given["station_id"]]
    given = given.drop_duplicates()
    if (twice := given["station_id"].duplicated()).any():
        raise InputError(
            f"Gauge {given['station_id'][twice].iloc[0]} is in two regions.",
            "Keep one of its rows.",
            file=path,
            place=f"row {twice.idxmax()}",
        )
    return given.set_index("station_id")["region"]


def read_distribution_table(
    path: Path | None, regions: Collection[str], encoding: str | None = None
) -> dict[str, dict[str, str]]:
    """The distribution by region and variable. Each region must be among `regions`."""
    if path is None:
        return {}
    columns = ["region", "variable", "distribution"]
    table = read_columns(path, columns, text=columns, encoding=encoding).fillna("")
    known = match_ids(table["region"], regions)
    table["region"] = [known.get(name, name) for name in table["region"]]
    allowed = {"region": regions, "variable": VARIABLES, "distribution": get_args(Distribution)}
    for column, words in allowed.items():
        if column != "region":
            table[column] = table[column].str.lower()
        if (unknown := ~table[column].isin(words)).any():
            raise InputError(
                f"There is no {column} '{table[column][unknown].iloc[0]}'.",
                f"Use one of {listed(in_natural_order(words), 30)}, or remove the row.",
                file=path,
                place=f"row {unknown.idxmax()}",
            )
    if (twice := table.duplicated(["region", "variable"])).any():
        cause = "This region and variable have a row already."
        raise InputError(cause, "Keep one.", file=path, place=f"row {twice.idxmax()}")
    chosen: dict[str, dict[str, str]] = {}
    for region, variable, distribution in table[columns].itertuples(index=False):
        chosen.setdefault(region, {})[variable] = distribution
    return chosen


def read_boundary(path: Path | None, crs: str | None = None) -> np.ndarray | None:
    """The file's shapes in degrees, or None without a file."""
    if path is None:
        return None
    from droughtatlas.intake.places.geography import read_layer  # GeoPandas is slow to import

    return read_layer(path, crs).geometry.dropna().to_numpy()


def read_points(
    path: Path | None, crs: str | None = None, encoding: str | None = None
) -> tuple[pd.DataFrame | None, list[str]]:
    """The places (`point_id, name, lon, lat`), or None without a file; and notices."""
    if path is None:
        return None, []
    places, notices = read_stations(path, crs, encoding=encoding)
    if len(unusable := places[places["problem"] != ""]):
        first = unusable.iloc[0]
        remedy = "Correct its coordinates, or remove it."
        raise InputError(first["problem"], remedy, file=path, place=first["station_id"])
    if polygons := _polygons_among_points(path, crs):
        if polygons >= len(places):
            places["name"] += " (one point inside)"
        notices.append(
            say(
                "In spatial.points, {file} holds {polygons}. The results are for one point inside, "
                "and not for the whole polygon. For the rain over a catchment or a district, list "
                "the file under 'areas'.",
                file=path.name,
                polygons=counted(polygons, "polygon"),
            )
        )
    return places.rename(columns={"station_id": "point_id"}), notices


def _polygons_among_points(path: Path, crs: str | None) -> int:
    if path.suffix.lower() not in _LAYERS:
        return 0
    from droughtatlas.intake.places.geography import read_layer

    return int((shapely.area(read_layer(path, crs).geometry.to_numpy()) > 0).sum())


def read_terrain(
    path: Path | None, stations: pd.DataFrame, crs: str | None = None
) -> Terrain | None:
    """The heights around `stations`, or None without a file."""
    if path is None:
        return None
    from droughtatlas.intake.places.raster import read_raster  # rasterio is slow to import

    return read_raster(path, stations[["lon", "lat"]].dropna().to_numpy(dtype=float), crs)


def read_areas(
    layers: Mapping[str, AreaLayer], encoding: str | None = None
) -> tuple[dict[str, dict[str, shapely.Geometry]], list[str]]:
    """By layer and by name, the polygons in degrees; and notices."""
    areas, notices = {}, []
    for key, layer in layers.items():
        from droughtatlas.intake.places.geography import named_polygons, read_layer

        with located_at(file=layer.file, place=f"areas.{key}"):
            shapes = read_layer(layer.file, layer.crs, encoding, layer.layer)
            areas[key], about = named_polygons(shapes, layer.name)
        notices += prefixed(say("Areas '{name}': ", name=key), about)
    return areas, notices
