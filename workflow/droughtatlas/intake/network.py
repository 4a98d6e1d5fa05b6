"""A gauge network from its files: the stations, their monthly rain, and what is wrong with it."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import Rainfall, SuspectCheck
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.frames import rain_block, station_table
from droughtatlas.intake.ids import cell_id, match_ids
from droughtatlas.intake.monthly import monthly_totals
from droughtatlas.intake.quality import screen
from droughtatlas.intake.readings import Block, Readings, refuse_oversize, sites_of
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.stationarity import trends_and_breaks
from droughtatlas.intake.stations import read_stations
from droughtatlas.sources import expand
from droughtatlas.timesteps.dates import every_period
from droughtatlas.timesteps.spacing import time_index
from droughtatlas.wording import counted, quoted

_NO_RECORDS = "In the station table, but without readings."
_NO_STATION = "In the records, but not in the station table."


@dataclass(frozen=True)
class Network:
    stations: pd.DataFrame
    rainfall: pd.DataFrame
    quality: pd.DataFrame
    sources: list[str]
    """How the files were understood."""
    notices: list[str]


def read_network(settings: Rainfall) -> Network:
    """Read the station table and the rainfall records that `settings` name, and screen them."""
    assert settings.stations and settings.records, "a download is fetched first"
    layout, (station_file, *others) = settings.format, expand([settings.stations])
    if others:
        raise InputError("This is several files.", "Set 'stations' to one.", file=settings.stations)
    named = settings.station_columns.model_dump(exclude_none=True)
    stations, notices = read_stations(station_file, settings.crs, named, layout.encoding)
    files = record_files(settings.records, but=station_file)
    known = {*stations.station_id, *stations.name}
    blocks, remarks = read_blocks(files, "rain", layout, known, station_file)
    stations, blocks, renamed = _with_common_ids(stations, blocks)
    remedy = (
        "Name the columns of ids under 'station_columns' and 'format.columns', "
        "or set 'format.station_pattern' for ids in file names."
    )
    with located_at(file=station_file):
        _refuse_no_common_id(stations, blocks, remedy)
    return _screened(stations, blocks, layout, settings.remove, notices + remarks + renamed)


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
        Daily, ten-day or monthly depths in mm as floats, with a column per gauge and a sorted
        DatetimeIndex.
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
    return _screened(stations, blocks, layout, remove, notices + renamed)


def read_monthly_rain(sources: list[Path], layout: FileFormat) -> tuple[pd.DataFrame, list[str]]:
    """Totals in mm, with a row for every month and a column per gauge; and notices.

    There is no station table here, so the gauges are not screened against their neighbours.
    """
    blocks, notices = read_blocks(record_files(sources), "rain", layout)
    sites = sites_of(blocks)
    totals, found = monthly_totals(blocks, sites, layout)
    starts = every_period(totals.time.min(), totals.time.max(), "month")
    refuse_oversize(blocks, len(sites), len(starts))
    rain = np.full((len(starts), len(sites)), np.nan)
    rain[np.searchsorted(starts, totals.time), totals.site] = totals.value
    quality = _quality_table(pd.concat(found), sites, 0)
    notices += _holes(totals) + _concerns(quality, "the files give")
    return pd.DataFrame(rain, index=time_index(starts), columns=sites), notices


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
) -> Network:
    sites = sites_of(blocks)
    refuse_oversize(blocks, len(sites), 1)
    totals, found = monthly_totals(blocks, sites, layout)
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
    notices = notices + _mismatches(stations) + _holes(totals) + _concerns(quality)
    return Network(stations, rainfall, quality, _sources(blocks), notices)


def _with_common_ids(
    stations: pd.DataFrame, blocks: list[Block]
) -> tuple[pd.DataFrame, list[Block], list[str]]:
    """Records may give a gauge by its id as Excel left it, by its name, or by its coordinates."""
    given = sites_of(blocks)
    to_table = match_ids(given, stations.station_id)
    respelt = {name: id_ for name, id_ in to_table.items() if name != id_}
    if len(to_table) < len(given):
        cells = pd.Series(map(cell_id, stations.lon, stations.lat))
        for aliases in (stations.name, cells):
            unique = stations.station_id.set_axis(aliases)[
                ~aliases.duplicated(keep=False).to_numpy()
            ]
            to_table = {name: unique[name] for name in given if name in unique} | to_table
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
    notice = (
        f"The ids {quoted(respelt)} in the records are matched to the station table apart from "
        "leading zeros and letter case. Excel drops such zeros unless the column is text."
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


def _mismatches(stations: pd.DataFrame) -> list[str]:
    unusable = stations[stations.problem != ""].groupby("problem").station_id
    return [f"{problem[:-1]}, and so left out: {quoted(ids)}." for problem, ids in unusable]


def _holes(totals: Readings) -> list[str]:
    years = np.unique(totals.time[np.isfinite(totals.value)].astype("M8[Y]"))
    return [
        f"No gauge has a reading between {years[i]} and {years[i + 1]}. Is a year mistyped?"
        for i in np.flatnonzero(np.diff(years).astype(int) > 20)
    ]


def _concerns(quality: pd.DataFrame, where: str = "tables/quality.csv has") -> list[str]:
    suspect = quality.check.isin(get_args(SuspectCheck))
    kinds = {
        "Suspect rainfall is kept, unless 'rainfall.remove' lists its check": (
            suspect & (quality.action == "kept")
        ),
        "Suspect rainfall is removed, as configured": quality.action == "removed",
        "Negative rainfall counts as missing": quality.check == "negative",
        "Files differ, and the configured one wins": quality.check == "conflict",
        "Months that lack a few days are scaled up from the rest": quality.action == "estimated",
        "Months that lack more days than 'format.max_missing_days' count as missing": (
            (quality.check == "incomplete") & (quality.action == "missing")
        ),
        "Rainfall is far off that of the neighbours, as if in another unit": quality.check
        == "scale",
        "Annual rainfall has a trend or a break, while return levels assume a steady climate": (
            quality.check.isin(["trend", "break"])
        ),
    }
    return [
        f"{sentence}: {where} {counted(rows.sum(), 'finding')} "
        f"at {counted(quality.station_id[rows].nunique(), 'gauge')}."
        for sentence, rows in kinds.items()
        if rows.any()
    ]


def _sources(blocks: list[Block]) -> list[str]:
    def kind(block: Block) -> str:
        units = " and ".join(sorted({unit or "mm (no unit is stated)" for unit in block.units}))
        return f"{block.shape}, a value per {block.step}, in {units}"

    counts, examples = Counter(map(kind, blocks)), {kind(b): b.file.name for b in blocks[::-1]}
    return [
        f"{examples[text]}{f' and {count - 1:,} more' * (count > 1)}: {text}."
        for text, count in counts.items()
    ]
