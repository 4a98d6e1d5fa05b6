"""Taiwan's gauges, from the mirror of Central Weather Administration data that Raingel keeps."""

import datetime
import logging
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from droughtatlas.config.rainfall import Download
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.cells.values import CARRIED
from droughtatlas.intake.download.cwa_mirror import Mirror, StationYear, Step, not_downloaded
from droughtatlas.intake.download.cwa_records import Record, has_entries, has_readings
from droughtatlas.intake.download.cwa_stations import Gauge, chosen_gauges
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.wording import counted, listed

CREDIT = phrase(
    "The rainfall was observed by Taiwan's Central Weather Administration and by the agricultural "
    "weather network of its Ministry of Agriculture. It comes by way of the GitHub repositories "
    "Raingel/historical_weather and Raingel/weather_station_list, whose keeper asks you to cite "
    "Ou, J.-H., et al. (2023), Application-oriented deep learning model for early warning of rice "
    "blast in Taiwan, Ecological Informatics 73, 101950, doi:10.1016/j.ecoinf.2022.101950."
)
_RECORD_COLUMNS = ["station_id", "date", "Precp (mm)"]


@dataclass
class _Shortfalls:
    """The station-years that could not be read from a daily file."""

    absent: list[StationYear] = field(default_factory=list)
    """The mirror has no rain for these."""
    monthly_only: list[StationYear] = field(default_factory=list)
    """The mirror has only monthly totals."""
    not_fetched: list[StationYear] = field(default_factory=list)
    """The cache lacks the daily file. It may have the monthly one."""


def update_cache(download: Download, today: datetime.date) -> None:
    """Fetch what the cache lacks. What may still change is fetched again once a month.

    Parameters
    ----------
    download
        The gauges, the mirror and the cache. A local copy of the mirror is read where it is.
    today
        The present date.
    """
    mirror = Mirror(download, today)
    mirror.fetch_station_list()
    parts = [part for gauge in _gauges(mirror) for part in _station_years(gauge, download)]
    try:
        mirror.fetch(parts, "daily")
    except InputError as error:
        # A cache of monthly files alone is still of use, and `write_plain_files` warns about it.
        asked_for = [part for part in parts if part.station.is_asked_for]
        if not asked_for or any(mirror.is_due(part, "monthly") for part in asked_for):
            raise
        logging.getLogger("droughtatlas").warning("%s The run uses the cached totals.", error)
        return
    without_days = [part for part in parts if not has_entries(mirror.cells(part, "daily"))]
    mirror.fetch(without_days, "monthly")


def write_plain_files(
    download: Download,
    today: datetime.date,
    stations: Path,
    records: Path,
    days: Path | None = None,
) -> list[str]:
    """Gather the cache, or the local copy, in tables that the general reader takes.

    Parameters
    ----------
    download
        The gauges, the mirror and the cache. Nothing is fetched.
    today
        The present date. Its month is left out.
    stations
        The station table to write, with a row per gauge.
    records
        The monthly totals to write, in mm. A month that lacks a day is left blank.
    days
        Where to write the days of the blank months, in mm, so that the reader can apply its rule
        for incomplete months and list them. The file is empty if there are none.

    Returns
    -------
    The credit, notes and warnings.
    """
    mirror, shortfalls = Mirror(download, today), _Shortfalls()
    gauges = _gauges(mirror)
    month_rows, day_rows, part_month_count = [], [], 0
    for gauge in progress(gauges, "Reading gauges"):
        gauge_id = gauge.main_station.station_id
        totals, part_months = _record(gauge, mirror, shortfalls).months()
        month_rows += [(gauge_id, month, mm) for month, mm in totals.items()]
        for readings in part_months.values():
            day_rows += [(gauge_id, day, _as_cell(mm)) for day, mm in readings.items()]
        part_month_count += len(part_months)
    if not month_rows:
        remedy = "Check 'download.records_url' and 'download.years'."
        raise InputError("No records are found here.", remedy, file=download.records_url)

    _station_table(gauges).to_csv(stations, index=False)
    pd.DataFrame(month_rows, columns=_RECORD_COLUMNS).to_csv(records, index=False)
    notices = [Note(say(CREDIT)), *_join_notices(gauges), *_shortfall_notices(shortfalls)]
    if days:
        table = pd.DataFrame(day_rows, columns=_RECORD_COLUMNS)
        table.to_csv(days, index=False, header=bool(day_rows))
    elif part_month_count:
        months = counted(part_month_count, "month")
        notices.append(
            Note(
                say(
                    "The download leaves out {months} without a reading for every day.",
                    months=months,
                )
            )
        )
    return notices


def _gauges(mirror: Mirror) -> list[Gauge]:
    data = mirror.station_list()
    with located_at(file=mirror.download.stations_url):
        return chosen_gauges(data, mirror.download, mirror.today)


def _station_years(gauge: Gauge, download: Download) -> list[StationYear]:
    first, last = download.years or (datetime.MINYEAR, datetime.MAXYEAR)
    return [
        StationYear(station, year)
        for station in gauge.stations
        for year in range(max(first, station.opened.year), min(last, station.last_day.year) + 1)
    ]


def _record(gauge: Gauge, mirror: Mirror, shortfalls: _Shortfalls) -> Record:
    """Read each year from its daily file, or else from its monthly one, and note which."""
    record = Record()
    for part in _station_years(gauge, mirror.download):
        daily = list(mirror.cells(part, "daily"))
        if has_entries(daily):
            record.add_days(daily, part.station)
            continue
        if part.station.is_asked_for and not mirror.has(part, "monthly"):
            step: Step = "monthly" if mirror.has(part, "daily") else "daily"
            raise not_downloaded(mirror.path(part, step))
        monthly = list(mirror.cells(part, "monthly"))
        record.add_totals(monthly, part.station)
        if not mirror.has(part, "daily"):
            shortfalls.not_fetched.append(part)
        elif has_readings(monthly):
            shortfalls.monthly_only.append(part)
        else:
            shortfalls.absent.append(part)
    return record


def _as_cell(mm: float) -> float | str:
    return "&" if mm == CARRIED else mm


def _station_table(gauges: list[Gauge]) -> pd.DataFrame:
    table = pd.DataFrame([vars(gauge.main_station) for gauge in gauges])
    return table[["station_id", "name", "lon", "lat", "elevation_m"]].assign(
        joined=[_joined_ids(gauge) if len(gauge.stations) > 1 else "" for gauge in gauges]
    )


def _joined_ids(gauge: Gauge) -> str:
    return " + ".join(station.station_id for station in gauge.stations)


def _join_notices(gauges: list[Gauge]) -> list[str]:
    joined = [_joined_ids(gauge) for gauge in gauges if len(gauge.stations) > 1]
    if not joined:
        return []
    return [
        Note(
            say(
                "Stations that were renumbered are joined at {gauges}: {ids}. "
                "work/download/stations.csv lists them all.",
                gauges=counted(len(joined), "gauge"),
                ids=listed(joined, most=3),
            )
        )
    ]


def _shortfall_notices(shortfalls: _Shortfalls) -> list[str]:
    def told(text: str, parts: list[StationYear]) -> list[str]:
        each = (say("{gauge} in {year}", gauge=p.station.station_id, year=p.year) for p in parts)
        years = counted(len(parts), "gauge-year")
        return [say(text, years=years, examples=listed(each, most=3))] if parts else []

    absent = phrase("The source lacks {years} ({examples}); each is a gap.")
    monthly_only = phrase(
        "The source has no daily readings for {years} ({examples}), so its monthly totals are "
        "used. A month with missing days may then look like a drought. Compare their dry months "
        "with nearby gauges."
    )
    not_fetched = phrase(
        "The daily files of {years} ({examples}) are not downloaded yet, so monthly totals are "
        "used where the cache has them. A month with missing days may then look like a drought. "
        "To fetch the files, use 'droughtatlas run CONFIG --forcerun download_rainfall'."
    )
    return [
        *map(Note, told(absent, shortfalls.absent)),
        *told(monthly_only, shortfalls.monthly_only),
        *told(not_fetched, shortfalls.not_fetched),
    ]
