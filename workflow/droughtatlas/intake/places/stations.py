"""Tables of places: the gauges, or a user's ungauged points."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError, located_at
from droughtatlas.intake import limits
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.ids import as_written, cell_id
from droughtatlas.intake.cells.numbers import MISSING_MARKS, read_numbers
from droughtatlas.intake.cells.sheet import Row, Sheet, build_sheet
from droughtatlas.intake.files.small_tables import decimal_of, read_one_sheet, without_notes
from droughtatlas.intake.places.angles import degrees_of, latitude_and_longitude
from droughtatlas.language import phrase, say
from droughtatlas.wording import quoted

_LAYERS = {".geojson", ".json", ".gpkg", ".shp", ".zip", ".fgb", ".kml"}
_NO_HEADER = InputError(
    "No header that names a longitude and a latitude is found.",
    "Head the columns station_id, name, lon, lat, or name them under 'station_columns'.",
)
_FAR_DEGREES = 10


def read_stations(
    path: Path,
    crs: str | None = None,
    columns: Mapping[str, str] | None = None,
    encoding: str | None = None,
) -> tuple[pd.DataFrame, list[str]]:
    """The places sorted by id, and notices.

    The columns are station_id, name, lon, lat (WGS84), elevation_m, and problem, which is "" or
    why the place cannot be used. `columns` gives the headers of station, name, lon, lat and
    elevation where they are not the usual words.
    """
    named = dict(columns or {})
    with located_at(file=path):
        read = _from_layer if path.suffix.lower() in _LAYERS else _from_table
        sheet, xy, system = read(path, crs, named, encoding)
        lon_lat, swapped = placed_on_earth(xy, system)
    roles = headers.find_roles(sheet.header, named)
    if absent := [r for r, name in named.items() if not headers.positions(sheet.header, name)]:
        remedy = f"Set 'station_columns.{absent[0]}' to one of {quoted(sheet.header, 12)}."
        raise sheet.error(f"There is no column '{named[absent[0]]}'.", remedy)
    if np.isnan(lon_lat).all():
        raise sheet.error("No place has coordinates that fit.", "Check them, and the key 'crs'.")
    ids = _ids(sheet, roles, xy)
    names = as_written(sheet.column(roles["name"])) if "name" in roles else ids
    table = pd.DataFrame(
        {
            "station_id": ids,
            "name": [name or id_ for name, id_ in zip(names, ids, strict=True)],
            "lon": lon_lat[:, 0],
            "lat": lon_lat[:, 1],
            "elevation_m": _elevations(sheet, roles.get("elevation")),
            "problem": coordinate_problems(xy, lon_lat),
        }
    )
    notices = []
    if swapped.any():
        who = quoted(sorted(table.station_id[swapped]))
        notices.append(
            say(
                "In {file}, the two coordinates of {names} were swapped, and are put back.",
                file=path.name,
                names=who,
            )
        )
    return _one_per_id(sheet, table), notices


def coordinate_problems(given: np.ndarray, lon_lat: np.ndarray) -> np.ndarray:
    """For each place, why its coordinates cannot be used; "" where they can."""
    return np.select(
        [np.isnan(given).any(axis=1), np.isnan(lon_lat[:, 0])],
        [
            phrase("Without coordinates."),
            phrase("With coordinates outside their coordinate system."),
        ],
        "",
    )


def _from_table(
    path: Path, crs: str | None, named: dict[str, str], encoding: str | None
) -> tuple[Sheet, np.ndarray, Any]:
    def test(row: Row) -> list[int]:
        roles = headers.find_roles(row, named)
        return list(roles.values()) if {"lon", "lat"} <= roles.keys() or "lat_lon" in roles else []

    sheet = read_one_sheet(path, test, _NO_HEADER, encoding)
    roles = headers.find_roles(sheet.header, named)
    pair = [roles[role] if role in roles else roles["lat_lon"] for role in ("lon", "lat")]
    headers.refuse_twins(sheet, pair)
    if pair[0] == pair[1]:
        sheet = _with_split_coordinates(without_notes(sheet, []), pair[0])
        pair = [len(sheet.header) - 2, len(sheet.header) - 1]
    else:
        sheet = without_notes(sheet, pair)
    xy = _coordinates(sheet, pair)
    in_degrees = (np.abs(xy) > 360).sum() <= np.isfinite(xy).sum() / 2
    datum = re.search(r"twd[69]7", headers.compact(sheet.header[pair[0]]))
    if name := crs or (datum and datum[0]):
        from droughtatlas.intake.places.coordinates import crs_named

        return sheet, xy, crs_named(name, in_degrees)
    if not in_degrees:
        remedy = "Set 'crs' to TWD97, TWD67 or a code like EPSG:32719."
        raise sheet.error("The coordinates are not degrees.", remedy, 0, pair[0])
    return sheet, xy, None


def _with_split_coordinates(sheet: Sheet, column: int) -> Sheet:
    """The sheet with two more columns, longitude and latitude, from one that holds both."""
    header = headers.compact(sheet.header[column])
    lon_first = bool(re.search("lo?ng?.*lat|[經经].*[緯纬]", header))
    lats, lons = [], []
    for row, text in enumerate(sheet.column(column)):
        is_blank = headers.plain(text) in MISSING_MARKS
        pair = ("", "") if is_blank else latitude_and_longitude(headers.plain(text), lon_first)
        if pair is None:
            remedy = "Write it like '57.2, 9.5' or '57 12 N 9 30 E', or give each its own column."
            raise sheet.error(f"{text!r} is not a latitude and a longitude.", remedy, row, column)
        lats.append(pair[0])
        lons.append(pair[1])
    name = sheet.header[column]
    return sheet.with_column(f"{name} (east)", lons).with_column(f"{name} (north)", lats)


def _coordinates(sheet: Sheet, pair: list[int]) -> np.ndarray:
    texts = [headers.plain(text) for text in sheet.distinct(pair)[0]]
    angles = {text: angle for text in texts if (angle := degrees_of(text)) is not None}
    xy = read_numbers(sheet, pair, MISSING_MARKS | angles, decimal_of(sheet))
    xy[(xy == 0).all(axis=1) | np.isin(xy, (-999, -999.9, -9999)).any(axis=1)] = np.nan
    return xy


def places_in_records(
    sheet: Sheet, roles: dict[str, int], ids: list[str], site: np.ndarray
) -> pd.DataFrame | None:
    """The stations of a table of readings that has coordinates, each as in its last row.

    `site` is each row's position among `ids`. Without coordinates the result is None.
    """
    if not {"lon", "lat"} <= roles.keys():
        return None
    of_row = pd.Series(np.broadcast_to(site, len(sheet.rows)))
    is_last = ~of_row.duplicated(keep="last").to_numpy()
    sheet = sheet.where(is_last)
    lon, lat = _coordinates(sheet, [roles["lon"], roles["lat"]]).T
    table = {"station_id": [ids[i] for i in of_row[is_last]], "lon": lon, "lat": lat}
    return pd.DataFrame(table).assign(elevation_m=_elevations(sheet, roles.get("elevation")))


def _from_layer(
    path: Path, crs: str | None, named: dict[str, str], encoding: str | None
) -> tuple[Sheet, np.ndarray, Any]:
    from droughtatlas.intake.places.geography import open_layer

    layer = open_layer(path, crs, encoding)
    points = layer.geometry.representative_point()
    fields = pd.DataFrame(layer.drop(columns=layer.geometry.name)).convert_dtypes()
    cells = fields.astype("str").fillna("").to_numpy().tolist()
    # The last column keeps a feature without attributes from passing for a blank row.
    sheet = build_sheet(path, None, [[*fields.columns, ""], *([*row, "."] for row in cells)], 0)
    return sheet, np.c_[points.x, points.y], layer.crs


def placed_on_earth(xy: np.ndarray, crs: Any) -> tuple[np.ndarray, np.ndarray]:
    """Longitude and latitude, and which points make sense only with x and y exchanged."""

    def converted(x: np.ndarray, y: np.ndarray) -> np.ndarray:
        if crs is None or crs.to_epsg() == 4326:
            fits = (x >= -180) & (x <= 360) & (np.abs(y) <= 90)
            return np.where(fits[:, None], np.c_[np.where(x > 180, x - 360, x), y], np.nan)
        from droughtatlas.intake.places.coordinates import to_lon_lat

        return to_lon_lat(x, y, crs)

    given, exchanged = converted(*xy.T), converted(*xy.T[::-1])
    swapped = np.isnan(given[:, 0]) & np.isfinite(exchanged[:, 0])
    placed = np.where(swapped[:, None], exchanged, given)
    known = placed[np.isfinite(placed[:, 0])]
    if len(known) >= 4:
        # Far from most of the network as given, and in the midst of it when exchanged.
        low, high = np.quantile(known, [0.2, 0.8], axis=0, method="nearest")

        def distance(points: np.ndarray) -> np.ndarray:
            return np.abs(points - np.clip(points, low, high)).max(axis=1)

        scale = np.maximum(distance(exchanged), np.max(high - low) / 5)
        swapped |= (distance(given) > np.maximum(_FAR_DEGREES, 2 * scale)) & (scale < _FAR_DEGREES)
    return np.where(swapped[:, None], exchanged, given), swapped


def _ids(sheet: Sheet, roles: dict[str, int], xy: np.ndarray) -> list[str]:
    if len(xy) > limits.GAUGES:
        raise sheet.error(f"It lists over {limits.GAUGES:,} places.", "Split the network.")
    column = roles.get("station", roles.get("name"))
    if column is None:
        return [cell_id(*place) for place in xy]
    headers.refuse_twins(sheet, [column])
    if not sheet.cells[:, column].all():
        raise sheet.error(
            "The id is missing.", "Fill it in.", int(sheet.cells[:, column].argmin()), column
        )
    return as_written(sheet.column(column))


def _elevations(sheet: Sheet, column: int | None) -> np.ndarray:
    if column is None:
        return np.full(len(sheet.rows), np.nan)
    heights = read_numbers(sheet, [column], decimal=decimal_of(sheet))[:, 0]
    if re.search(r"(ft|feet)$", headers.compact(sheet.header[column])):
        heights = heights * 0.3048
    on_land = (heights > -500) & (heights < 9000) & ~np.isin(heights, (-99, -99.9))
    return np.where(on_land, heights, np.nan)


def _one_per_id(sheet: Sheet, table: pd.DataFrame) -> pd.DataFrame:
    table = table.drop_duplicates()
    if (twice := table.station_id.duplicated()).any():
        row = twice.idxmax()
        first = sheet.rows[(table.station_id == table.station_id[row]).idxmax()]
        cause = f"'{table.station_id[row]}' is also in row {first}, with other details."
        raise sheet.error(cause, "Keep one row for each id.", row)
    return table.sort_values("station_id", ignore_index=True)
