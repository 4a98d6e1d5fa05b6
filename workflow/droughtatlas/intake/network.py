"""A gauge network from its files: the stations, their monthly rain, and what is wrong with it."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np
import pandas as pd

from droughtatlas.config.rainfall import Rainfall, SuspectCheck
from droughtatlas.errors import InputError
from droughtatlas.intake.ids import cell_id, match_ids
from droughtatlas.intake.monthly import monthly_totals
from droughtatlas.intake.quality import screen
from droughtatlas.intake.readings import Block, Readings, quoted, refuse_oversize
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.stationarity import trends_and_breaks
from droughtatlas.intake.stations import read_stations
from droughtatlas.sources import expand
from droughtatlas.wording import counted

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
    sites = sorted({name for block in blocks for name in block.ids})
    if stations.station_id.isin(sites).sum() == 0:
        raise InputError(
            f"None of its ids ({quoted(stations.station_id, 3)}) is in the records, "
            f"which have {quoted(sites, 3)}.",
            "Name the columns of ids under 'station_columns' and 'format.columns', "
            "or set 'format.station_pattern' for ids in file names.",
            file=station_file,
        )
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
    removed = quality.check.isin(settings.remove)
    quality.loc[removed, "action"] = "removed"
    for site, month, length in quality.loc[removed, ["site", "month", "months"]].to_numpy():
        rain[site, month : month + length] = np.nan
    quality = pd.concat([quality, *trends_and_breaks(rain)], ignore_index=True)

    stations = _every_gauge(stations, sites, rain)
    rainfall = _dated(sites, totals.site, months).assign(
        precip_mm=rain[totals.site, months - first]
    )
    quality = _quality_table(quality, sites, first)
    notices += remarks + renamed + _mismatches(stations) + _holes(totals) + _concerns(quality)
    return Network(stations, rainfall, quality, _sources(blocks), notices)


def _with_common_ids(
    stations: pd.DataFrame, blocks: list[Block]
) -> tuple[pd.DataFrame, list[Block], list[str]]:
    """Records may give a gauge by its id as Excel left it, by its name, or by its coordinates."""
    given = sorted({name for block in blocks for name in block.ids})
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


def _concerns(quality: pd.DataFrame) -> list[str]:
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
        f"{sentence}: tables/quality.csv has {counted(rows.sum(), 'finding')} "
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
