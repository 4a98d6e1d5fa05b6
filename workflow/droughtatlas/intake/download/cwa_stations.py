"""The Central Weather Administration's station list, and the gauges that are chosen from it.

The agency gives a station a new id when it changes the instruments. Here a *station* is one id,
and a *gauge* is the stations that followed each other at one place.
"""

import datetime
import io
from dataclasses import dataclass

import pandas as pd
from pyproj import Geod

from droughtatlas.config.rainfall import Download
from droughtatlas.errors import InputError
from droughtatlas.wording import quoted

_COLUMNS = {
    "站號": "station_id",
    "站名": "name",
    "經度": "lon",
    "緯度": "lat",
    "海拔高度(m)": "elevation_m",
    "資料起始日期": "opened",
    "撤站日期": "closed",
}
_OPTIONAL_COLUMNS = {"原站號": "old_id", "新站號": "new_id"}
_YEAR_DAYS = 365.25
_EARTH = Geod(ellps="WGS84")


@dataclass(frozen=True)
class Station:
    """A row of the list. `lon` and `lat` are in WGS84 degrees."""

    station_id: str
    name: str
    lon: float
    lat: float
    elevation_m: float
    opened: datetime.date
    last_day: datetime.date
    """The day that it closed, or the end of the last full month if that is earlier."""
    is_asked_for: bool
    """Whether the config chooses it by itself, and not only as a part of a longer record."""


@dataclass(frozen=True)
class Gauge:
    """The stations that make up one record, oldest first."""

    stations: list[Station]

    @property
    def main_station(self) -> Station:
        """The one that gives the gauge its id and place. A later renumbering does not change it."""
        asked_for = [station for station in self.stations if station.is_asked_for]
        return (asked_for or self.stations)[0]


def is_station_list(data: bytes) -> bool:
    """Whether a file starts with the header of the station list."""
    header = data.partition(b"\n")[0].decode("utf-8-sig", "replace")
    return set(_COLUMNS) <= {name.strip('"\r') for name in header.split(",")}


def chosen_gauges(station_list: bytes, download: Download, today: datetime.date) -> list[Gauge]:
    """The gauges that `download` asks for. The choice is the same on every day of a month."""
    table = _read_list(station_list)
    if unknown := sorted(set(download.stations) - set(table.station_id)):
        cause = f"The station list has no {quoted(unknown)} with an opening date."
        raise InputError(cause, "Correct 'download.stations'.", file=download.stations_url)

    end_of_last_month = pd.Timestamp(today.replace(day=1) - datetime.timedelta(days=1))
    last_day = table.closed.fillna(end_of_last_month).clip(upper=end_of_last_month)
    if download.stations:
        is_asked_for = table.station_id.isin(download.stations)
    else:
        is_asked_for = (
            (last_day - table.opened).dt.days + 1
        ) / _YEAR_DAYS > download.min_years_open
    rows = table[["station_id", "name", "lon", "lat", "elevation_m"]].assign(
        opened=table.opened.dt.date, last_day=last_day.dt.date, is_asked_for=is_asked_for
    )
    stations = {row["station_id"]: Station(**row) for row in rows.to_dict("records")}

    successors = _successors(table, stations, download.join_within_m)
    gauges = [gauge for gauge in _joined(stations, successors) if _is_chosen(gauge, download)]
    if not gauges:
        raise InputError("No station has been open so long.", "Lower 'download.min_years_open'.")
    return gauges


def _read_list(data: bytes) -> pd.DataFrame:
    names = _COLUMNS | _OPTIONAL_COLUMNS
    try:
        table = pd.read_csv(io.BytesIO(data), dtype="str", index_col=False)
    except ValueError as error:
        cause = f"The station list cannot be read ({str(error).strip()})."
        raise InputError(cause, "Fetch the file again.") from None
    table = table.reindex(columns=list(names)).rename(columns=names)
    for column in ("lon", "lat", "elevation_m"):
        table[column] = pd.to_numeric(table[column], errors="coerce")
    for column in ("opened", "closed"):
        table[column] = _dates(table[column])
    has_safe_id = table.station_id.str.fullmatch("[A-Za-z0-9]+")  # it becomes part of a path
    return table[has_safe_id & table.opened.notna()].drop_duplicates("station_id")


def _dates(texts: pd.Series) -> pd.Series:
    """One odd date must not stop everyone's download. Many show that the file was changed."""
    dates = pd.to_datetime(texts, format="ISO8601", errors="coerce")
    unreadable = texts[texts.notna() & dates.isna()]
    if len(unreadable) > dates.count():
        cause = f"The station list has dates like '{unreadable.iloc[0]}', not like 2001-01-31."
        raise InputError(cause, "Use the mirror's own file, not one that a spreadsheet saved.")
    return dates


def _successors(
    table: pd.DataFrame, stations: dict[str, Station], within_m: float | None
) -> dict[str, str]:
    """The new id for each old one. Either row may name the other, and each is used only once."""
    if within_m is None:
        return {}
    pairs = [
        *zip(table.station_id, table.new_id, strict=True),
        *zip(table.old_id, table.station_id, strict=True),
    ]
    successors: dict[str, str] = {}
    for old_id, new_id in pairs:
        if old_id not in stations or new_id not in stations:
            continue
        old, new = stations[old_id], stations[new_id]
        _, _, metres = _EARTH.inv(old.lon, old.lat, new.lon, new.lat)
        is_free = old_id not in successors and new_id not in successors.values()
        # The list has a station that names itself as its successor.
        makes_a_circle = old_id in _ids_from(new_id, successors)
        if metres <= within_m and is_free and not makes_a_circle:
            successors[old_id] = new_id
    return successors


def _ids_from(first: str, successors: dict[str, str]) -> list[str]:
    ids = [first]
    while ids[-1] in successors:
        ids.append(successors[ids[-1]])
    return ids


def _joined(stations: dict[str, Station], successors: dict[str, str]) -> list[Gauge]:
    later_ids = set(successors.values())
    return [
        Gauge([stations[station_id] for station_id in _ids_from(first, successors)])
        for first in stations
        if first not in later_ids
    ]


def _is_chosen(gauge: Gauge, download: Download) -> bool:
    if gauge.main_station.is_asked_for:
        return True
    opened = min(station.opened for station in gauge.stations)
    last_day = max(station.last_day for station in gauge.stations)
    years_open = ((last_day - opened).days + 1) / _YEAR_DAYS
    return not download.stations and years_open > download.min_years_open
