"""Taiwan's gauges, from the mirror of Central Weather Administration data that Raingel keeps."""

import csv
import datetime
import hashlib
import io
from pathlib import Path
from typing import Any

import pandas as pd

from droughtatlas.config.rainfall import Download
from droughtatlas.errors import InputError
from droughtatlas.intake.download import fetch_all
from droughtatlas.intake.readings import quoted
from droughtatlas.wording import counted

CREDIT = (
    "The rainfall was observed by Taiwan's Central Weather Administration and by the agricultural "
    "weather network of its Ministry of Agriculture. It comes by way of the GitHub repositories "
    "Raingel/historical_weather and Raingel/weather_station_list."
)
_COLUMNS = {
    "站號": "station_id",
    "站名": "name",
    "經度": "lon",
    "緯度": "lat",
    "海拔高度(m)": "elevation_m",
    "資料起始日期": "opened",
    "撤站日期": "closed",
}


def update_cache(download: Download, today: datetime.date) -> None:
    """Fetch what the cache lacks. What may still change is fetched again once a month."""
    patience = download.retries, download.wait_seconds
    station_list = _list_path(download)
    if _is_due(station_list, today.year, today) or not station_list.stat().st_size:
        fetch_all({download.stations_url: station_list}, _is_station_list, *patience)
    due = {
        f"{download.records_url.rstrip('/')}/{path.parent.name}/{path.name}": path
        for station in _stations(download, today).itertuples()
        for year, path in _year_paths(download, station, today).items()
        if _is_due(path, year, today)
    }
    fetch_all(due, _is_table, *patience)


def write_plain_files(
    download: Download, today: datetime.date, stations: Path, records: Path
) -> list[str]:
    """The cache as one station table and one long record. Returns the credit, and warnings."""
    table, rows, absent = _stations(download, today), [], 0
    for station in table.itertuples():
        years = [_months(path) for path in _year_paths(download, station, today).values()]
        absent += sum(not months for months in years)
        months = _whole_months(sorted(month for year in years for month in year), station, today)
        rows += [(station.station_id, *month) for month in months]
    if not rows:
        remedy = "Check 'download.records_url' and 'download.years'."
        raise InputError("No records are found here.", remedy, file=download.records_url)
    table.drop(columns=["opened", "closed"]).to_csv(stations, index=False)
    # Under its own header, the column is read with the agency's codes for traces and faults.
    pd.DataFrame(rows, columns=["station_id", "date", "Precp (mm)"]).to_csv(records, index=False)
    gaps = f"The source lacks {counted(absent, 'gauge-year')}; each counts as a gap."
    return [CREDIT, gaps] if absent else [CREDIT]


def _folder(download: Download, url: str) -> Path:
    """A folder per address, so that what a mistyped one lacked is not taken to be absent."""
    return Path(download.cache, hashlib.sha256(url.encode()).hexdigest()[:8])


def _list_path(download: Download) -> Path:
    return _folder(download, download.stations_url) / "stations.csv"


def _year_paths(download: Download, station: Any, today: datetime.date) -> dict[int, Path]:
    first, last = download.years or (0, today.year)
    last = min(last, today.year, today.year if pd.isna(station.closed) else station.closed.year)
    name = station.station_id
    folder = _folder(download, download.records_url) / name
    years = range(max(first, station.opened.year), last + 1)
    return {year: folder / f"{name}_{year}_monthly.csv" for year in years}


def _is_due(path: Path, year: int, today: datetime.date) -> bool:
    """A year's file is final from the February after it."""
    if not path.exists():
        return True
    fetched = datetime.date.fromtimestamp(path.stat().st_mtime)
    return fetched < min(datetime.date(year + 1, 2, 1), today.replace(day=1))


def _is_station_list(data: bytes) -> bool:
    return set(_COLUMNS) <= set(next(iter(_rows(data)), []))


def _is_table(data: bytes) -> bool:
    """A page that a proxy sends in its place is not."""
    return not data.lstrip().startswith((b"<", b"{"))


def _rows(data: bytes) -> list[list[str]]:
    lines = data.decode("utf-8-sig", "replace").splitlines()
    return [row for row in csv.reader(lines) if row]


def _cached(path: Path) -> bytes:
    if not path.exists():
        remedy = "Fetch it with 'droughtatlas run CONFIG', which carries on from the cache."
        raise InputError("This is not downloaded yet.", remedy, file=path)
    return path.read_bytes()


def _stations(download: Download, today: datetime.date) -> pd.DataFrame:
    if not (data := _cached(_list_path(download))):
        remedy = "Check 'download.stations_url'."
        raise InputError("The server has no such file.", remedy, file=download.stations_url)
    table = pd.read_csv(io.BytesIO(data), dtype="str")[list(_COLUMNS)].rename(columns=_COLUMNS)
    for column in ("opened", "closed"):
        table[column] = pd.to_datetime(table[column], format="ISO8601", errors="coerce")
    # An id becomes part of a path.
    table = table[table.station_id.str.fullmatch("[A-Za-z0-9]+") & table.opened.notna()]
    years_open = (table.closed.fillna(pd.Timestamp(today)) - table.opened).dt.days / 365.25
    if unknown := sorted(set(download.stations) - set(table.station_id)):
        cause = f"The station list has no {quoted(unknown)} with an opening date."
        raise InputError(cause, "Correct 'download.stations'.", file=download.stations_url)
    chosen = (
        table.station_id.isin(download.stations)
        if download.stations
        else years_open > download.min_years_open
    )
    if not chosen.any():
        raise InputError("No station has been open so long.", "Lower 'download.min_years_open'.")
    return table[chosen].drop_duplicates("station_id")


def _months(path: Path) -> list[tuple[str, str]]:
    """Each month and its rain as written. A station that measured none has no such column."""
    header, *rows = _rows(_cached(path)) or [[]]
    if "Precp" not in header:
        return []
    if any(len(row) != len(header) for row in rows):
        raise InputError("Its rows do not fit its header.", "Delete it, and run again.", file=path)
    column = header.index("Precp")
    return [(row[0][:7], row[column]) for row in rows]


def _whole_months(
    months: list[tuple[str, str]], station: Any, today: datetime.date
) -> list[tuple[str, str]]:
    """The mirror totals a month as far as it has come, and a part would pass for a drought.

    So the months of opening and closing go, and the last, unless that is a past December.
    """
    before = f"{station.opened - pd.Timedelta(days=1):%Y-%m}"
    after = today
    if pd.notna(station.closed):
        after = min(today, (station.closed + pd.Timedelta(days=1)).date())
    if months and not months[-1][0].endswith("-12"):
        months = months[:-1]
    return [month for month in months if before < month[0] < f"{after:%Y-%m}"]
