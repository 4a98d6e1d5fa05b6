"""A gauge network from its files: the stations, their monthly rain, and what is wrong with it."""

import datetime
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import Rainfall, SuspectCheck
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.cells.ids import match_aliases, match_ids
from droughtatlas.intake.places.stations import read_stations
from droughtatlas.intake.rain import account
from droughtatlas.intake.rain.frames import rain_block, station_table
from droughtatlas.intake.rain.monthly import monthly_totals
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.series.readings import Block, Readings, as_frame, refuse_oversize, sites_of
from droughtatlas.language import phrase, say
from droughtatlas.quality.rain import screen
from droughtatlas.quality.stationarity import trends_and_breaks
from droughtatlas.sources import expand
from droughtatlas.timesteps.dates import every_period
from droughtatlas.wording import quoted

_NO_RECORDS = phrase("In the station table, but without readings.")
_NO_STATION = phrase("In the records, but not in the station table.")


@dataclass(frozen=True)
class Network:
    """The tables of stations, monthly rain and findings, as the result tables have them."""

    stations: pd.DataFrame
    rainfall: pd.DataFrame
    quality: pd.DataFrame
    sources: list[str]
    """How the files were understood."""
    notices: list[str]


def read_network(
    settings: Rainfall,
    boundary: Path | None = None,
    boundary_crs: str | None = None,
    today: datetime.date | None = None,
) -> Network:
    """Read the station table and the rainfall records that `settings` name, and screen them.

    Parameters
    ----------
    settings
        The config's `rainfall`. Without `stations`, the records must have coordinates.
    boundary, boundary_crs
        A GIS layer and its coordinate system. Of a NetCDF grid, only the cells in it are read.
    today
        Readings dated after this day are left out. Without it, the computer's date.
    """
    assert settings.records, "a download is fetched first"
    layout, area = settings.format, _study_area(boundary, boundary_crs)
    if settings.stations is None:
        files = record_files(settings.records)
        blocks, remarks = read_blocks(files, "rain", layout, wants_places=True, study_area=area)
        stations, notices = _stations_in(blocks, settings.crs)
        return _screened(stations, blocks, layout, settings.remove, notices + remarks, today)
    station_file, *others = expand([settings.stations])
    if others:
        raise InputError("This is several files.", "Set 'stations' to one.", file=settings.stations)
    named = settings.station_columns.model_dump(exclude_none=True)
    stations, notices = read_stations(station_file, settings.crs, named, layout.encoding)
    files = record_files(settings.records, but=station_file)
    known = {*stations.station_id, *stations.name}
    blocks, remarks = read_blocks(files, "rain", layout, known, station_file, study_area=area)
    stations, blocks, renamed = _with_common_ids(stations, blocks)
    remedy = (
        "Name the columns of ids under 'station_columns' and 'format.columns', or set "
        "'format.station_pattern' for ids in file names. If the columns are variables and not "
        "gauges, name that of rain under 'format.columns.value'. The records were read like this: "
        + " ".join(account.sources(blocks)[:3])
    )
    if blocks[0].places is not None:
        remedy = "Leave out the key 'stations', since the records have their own coordinates."
    with located_at(file=station_file):
        _refuse_no_common_id(stations, blocks, remedy)
    return _screened(stations, blocks, layout, settings.remove, notices + remarks + renamed, today)


def read_own_stations(file: Path, boundary: Path | None = None) -> tuple[pd.DataFrame, list[str]]:
    """The station table of a file of rain that has its own coordinates; and notices."""
    area = _study_area(boundary, None)
    blocks, _ = read_blocks([file], "rain", FileFormat(), wants_places=True, study_area=area)
    return _stations_in(blocks, None)


def _study_area(boundary: Path | None, crs: str | None) -> Callable[[], Any] | None:
    """The boundary is read only once a grid asks for it, since the GIS libraries load slowly."""
    if boundary is None:
        return None

    @cache
    def area() -> Any:
        from droughtatlas.intake.places.geography import read_area

        return read_area(boundary, crs)

    return area


def _stations_in(blocks: list[Block], crs: str | None) -> tuple[pd.DataFrame, list[str]]:
    places = [block.places for block in blocks if block.places is not None]
    if crs or not places:
        raise InputError(
            "The key 'stations' is missing, and the records give no longitudes and latitudes.",
            "Give the station table under 'rainfall.stations'.",
            file=blocks[0].file,
        )
    with located_at(file=blocks[0].file):
        return station_table(pd.concat(places).drop_duplicates("station_id", keep="last"))


def network_from_frames(
    stations: pd.DataFrame,
    rain: pd.DataFrame,
    remove: Collection[str] = (),
    max_missing_days: int = 0,
) -> Network:
    """Screen a network that is already in memory, as `read_network` screens one from files.

    Parameters
    ----------
    stations
        `station_id` as a column or the index, and `lon` and `lat` in WGS84 degrees. The columns
        `name`, `elevation_m` and `problem` are optional.
    rain
        Monthly, ten-day, daily or finer depths in mm as floats, with a column per gauge and a
        sorted DatetimeIndex.
    remove
        The checks whose suspect values count as missing.
    max_missing_days
        The days that a month may lack.
    """
    if unknown := set(remove) - set(get_args(SuspectCheck)):
        remedy = f"Choose among {quoted(get_args(SuspectCheck))}."
        raise InputError(f"There is no check {quoted(sorted(unknown))}.", remedy, place="remove")
    with located_at(place="rain"):
        blocks = [rain_block(rain)]
    with located_at(place="stations"):
        stations, notices = station_table(stations)
        stations, blocks, renamed = _with_common_ids(stations, blocks)
        _refuse_no_common_id(stations, blocks, "Name each column of rain by its station_id.")
    layout = FileFormat(max_missing_days=max_missing_days)
    return _screened(stations, blocks, layout, remove, notices + renamed, None)


def read_monthly_rain(
    sources: list[Path], layout: FileFormat, boundary: Path | None = None
) -> tuple[pd.DataFrame, list[str]]:
    """Totals in mm, with a row for every month and a column per gauge; and notices.

    There is no station table here, so the gauges are not screened against their neighbours.
    """
    area = _study_area(boundary, None)
    blocks, notices = read_blocks(record_files(sources), "rain", layout, study_area=area)
    sites = sites_of(blocks)
    totals, found = _totals(blocks, sites, layout, None)
    starts = every_period(totals.time.min(), totals.time.max(), "month")
    rain = as_frame(totals, starts, sites, blocks)
    quality = _quality_table(pd.concat(found), sites, 0)
    notices += account.about_totals(totals, blocks, sites, layout)
    notices += account.concerns(quality, phrase("the files give"))
    return rain, notices


def _refuse_no_common_id(stations: pd.DataFrame, blocks: list[Block], remedy: str) -> None:
    sites = sites_of(blocks)
    if not stations.station_id.isin(sites).any():
        raise InputError(
            f"None of its ids ({quoted(stations.station_id, 3)}) is in the records, "
            f"which have {quoted(sites, 3)}.",
            remedy,
        )


def _screened(
    stations: pd.DataFrame,
    blocks: list[Block],
    layout: FileFormat,
    remove: Collection[str],
    notices: list[str],
    today: datetime.date | None,
) -> Network:
    sites = sites_of(blocks)
    refuse_oversize(blocks, len(sites), 1)
    totals, found = _totals(blocks, sites, layout, today)
    months = totals.time.astype("M8[M]").astype(int)
    first = months.min() // 12 * 12
    refuse_oversize(blocks, len(sites), width := months.max() // 12 * 12 + 12 - first)
    rain = np.full((len(sites), width), np.nan)
    rain[totals.site, months - first] = totals.value

    lon_lat = stations.set_index("station_id").reindex(sites)[["lon", "lat"]].to_numpy()
    read = pd.concat(found).assign(month=lambda table: table.month - first)
    quality = pd.concat([read, *screen(rain, lon_lat)], ignore_index=True)
    removed = quality.check.isin(remove)
    quality.loc[removed, "action"] = "removed"
    for site, month, length in quality.loc[removed, ["site", "month", "months"]].to_numpy():
        rain[site, month : month + length] = np.nan
    quality = pd.concat([quality, *trends_and_breaks(rain)], ignore_index=True)

    stations = _every_gauge(stations, sites, rain)
    rainfall = _dated(sites, totals.site, months).assign(
        precip_mm=rain[totals.site, months - first]
    )
    quality = _quality_table(quality, sites, first)
    notices = [
        *notices,
        *account.mismatches(stations),
        *account.about_totals(totals, blocks, sites, layout),
        *account.concerns(quality),
    ]
    return Network(stations, rainfall, quality, account.sources(blocks), notices)


def _totals(
    blocks: list[Block], sites: list[str], layout: FileFormat, today: datetime.date | None
) -> tuple[Readings, list[pd.DataFrame]]:
    totals, found = monthly_totals(blocks, sites, layout, today or datetime.date.today())
    if np.isnan(totals.value).all():
        raise account.no_whole_month(blocks)
    return totals, found


def _with_common_ids(
    stations: pd.DataFrame, blocks: list[Block]
) -> tuple[pd.DataFrame, list[Block], list[str]]:
    """Records may give a gauge by its id as Excel left it, by its name, or by its coordinates."""
    given = sites_of(blocks)
    to_table = match_ids(given, stations.station_id)
    respelt = {name: id_ for name, id_ in to_table.items() if name != id_}
    if len(to_table) < len(given):
        to_table = match_aliases(given, stations) | to_table
    # Where it was the table that Excel changed, the records know better.
    restored = {
        id_: name
        for name, id_ in respelt.items()
        if name.isdecimal() and (len(name) > len(id_) or not id_.isdecimal())
    }
    final = {name: restored.get(id_, id_) for name, id_ in to_table.items()}
    stations = (
        stations.replace({"station_id": restored, "name": restored}) if restored else stations
    )
    blocks = [replace(block, ids=[final.get(n, n) for n in block.ids]) for block in blocks]
    notice = say(
        "The ids {ids} in the records are matched to the station table apart from "
        "leading zeros and letter case. Excel drops such zeros unless the column is text.",
        ids=quoted(respelt),
    )
    return stations, blocks, [notice] if respelt else []


def _every_gauge(stations: pd.DataFrame, sites: list[str], rain: np.ndarray) -> pd.DataFrame:
    table = stations.merge(pd.DataFrame({"station_id": sites}), how="outer", sort=True)
    silent = ~table.station_id.isin(np.array(sites, dtype=object)[np.isfinite(rain).any(axis=1)])
    problem = table.problem.mask(silent & (table.problem == ""), _NO_RECORDS).fillna(_NO_STATION)
    return table.assign(name=table.name.fillna(table.station_id), problem=problem)


def _dated(sites: list[str], site: np.ndarray, months: np.ndarray) -> pd.DataFrame:
    ids = pd.array(sites, dtype="str").take(site)
    return pd.DataFrame({"station_id": ids, "year": months // 12 + 1970, "month": months % 12 + 1})


def _quality_table(found: pd.DataFrame, sites: list[str], first: int) -> pd.DataFrame:
    found = found.sort_values(["site", "month", "check", "detail"], ignore_index=True)
    where = _dated(sites, found.site.to_numpy(), found.month.to_numpy() + first)
    return where.join(found[["months", "check", "precip_mm", "action", "detail"]])
