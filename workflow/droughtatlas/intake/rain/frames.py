"""A caller's frames of stations and rain, in the forms that the file readers give."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake.places.stations import coordinate_problems, placed_on_earth
from droughtatlas.intake.series.readings import Block, Readings
from droughtatlas.language import say
from droughtatlas.timesteps.completeness import rain_periods
from droughtatlas.wording import quoted


def rain_block(rain: pd.DataFrame) -> Block:
    """A frame of depths in mm, with a column per gauge, as if it were read from a file."""
    values = rain.to_numpy(dtype=float)
    if np.isnan(values).all():
        raise InputError("Every reading is missing.", "Give at least one.")
    starts, spacing = rain_periods(rain.index.to_numpy())
    ids = [str(name) for name in rain.columns]
    readings = Readings.of_table(starts, values)
    units: list[str | None] = ["mm" for _ in ids]
    name, shape = Path("the frame"), "a column per gauge"
    return Block(
        name, None, ids, units, readings, spacing.step, shape=shape, seconds=spacing.seconds
    )


def station_table(stations: object) -> tuple[pd.DataFrame, list[str]]:
    """A frame of stations, checked and with the columns of `read_stations`; and notices."""
    given = _with_required_columns(stations)
    ids = _ids(given.station_id)
    xy = np.column_stack([_numbers(given, "lon"), _numbers(given, "lat")])
    lon_lat, swapped = placed_on_earth(xy, None)
    if np.isnan(lon_lat).all():
        raise InputError("No station has coordinates that fit.", "Give WGS84 degrees.")
    names, problems = _texts(given, "name"), _texts(given, "problem")
    table = pd.DataFrame(
        {
            "station_id": ids,
            "name": names.where(names != "", ids),
            "lon": lon_lat[:, 0],
            "lat": lon_lat[:, 1],
            "elevation_m": _numbers(given, "elevation_m"),
            "problem": problems.where(problems != "", coordinate_problems(xy, lon_lat)),
        }
    )
    notices = []
    if swapped.any():
        who = quoted(sorted(ids[swapped]))
        notices.append(say("The two coordinates of {who} were swapped, and are put back.", who=who))
    return table.sort_values("station_id", ignore_index=True), notices


def _with_required_columns(stations: Any) -> pd.DataFrame:
    remedy = "Give a DataFrame with station_id (as a column or the index), lon and lat."
    if not isinstance(stations, pd.DataFrame):
        raise InputError(f"This is a {type(stations).__name__}.", remedy)
    if stations.empty:
        raise InputError("It is empty.", remedy)
    if stations.columns.has_duplicates:
        twice = stations.columns[stations.columns.duplicated()][0]
        raise InputError(f"Two columns are named '{twice}'.", "Rename one.")
    # An index of whole numbers that has no name only counts the rows.
    index_has_ids = stations.index.name or not pd.api.types.is_integer_dtype(stations.index)
    if "station_id" not in stations and index_has_ids:
        stations = stations.assign(station_id=stations.index)
    if absent := [name for name in ("station_id", "lon", "lat") if name not in stations]:
        raise InputError(f"It lacks {quoted(absent)}.", remedy)
    return stations.reset_index(drop=True)


def _ids(column: pd.Series) -> pd.Series:
    ids = column.astype("str").fillna("")
    if (ids == "").any():
        raise InputError("A station has no id.", "Fill it in.")
    if ids.duplicated().any():
        twice = ids[ids.duplicated()].iloc[0]
        raise InputError(f"'{twice}' is in it twice.", "Keep one row for each id.")
    return ids


def _texts(stations: pd.DataFrame, name: str) -> pd.Series:
    return stations.reindex(columns=[name])[name].astype("str").fillna("")


def _numbers(stations: pd.DataFrame, name: str) -> np.ndarray:
    column = stations.reindex(columns=[name])[name]
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    bad = column.notna() & ~np.isfinite(numbers)
    if bad.any():
        cause = f"'{column[bad].iloc[0]}' in the column '{name}' is not a number."
        raise InputError(cause, "Correct it, or use NaN.")
    return numbers
