"""The rain in the mirror's files, each of which holds one year of one station.

The agency's monthly total is the sum of whatever days have a reading, and its flag does not tell
a whole month from a part. So the days are counted and summed here.
"""

import calendar
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from droughtatlas.errors import InputError
from droughtatlas.intake.cells.values import CARRIED, MARKS
from droughtatlas.intake.download.cwa_stations import Station

_RAIN_COLUMN = "precp"
_DATE = re.compile(r"(?P<date>\d{4}-(0[1-9]|1[0-2])(-[0-3]\d)?)([ T][\d:]*)?(,|$)")
_NO_ENTRY = ("", "-99.8")
"""The mirror fills with these what the agency does not give."""
_CODES = dict.fromkeys((-9.8, -9998), 0.0) | dict.fromkeys((-9.6, -999.6, -9996), CARRIED)
"""Traces, and rain that a later reading counts. Any other negative number is a missing reading."""


class Cell(NamedTuple):
    """The rain of one row, as it is written. Some files have a date twice."""

    date: str
    text: str


def is_table(data: bytes) -> bool:
    """Whether a server's answer can be a table. A proxy's page or a JSON error is not."""
    return not data.lstrip().startswith((b"<", b"{"))


def rain_cells(data: bytes, year: int) -> Iterator[Cell]:
    """The rain column of a daily or monthly file. A station without a rain gauge has none."""
    # The mirror quotes no cell. Splitting only as far as the rain spares some 200 other columns.
    lines = data.decode("utf-8-sig", "replace").replace('"', "").splitlines()
    rows = ((number, line) for number, line in enumerate(lines, start=1) if line.strip(", "))
    _, header = next(rows, (0, ""))
    names = [name.strip().lower() for name in header.split(",")]
    column = names.index(_RAIN_COLUMN) if _RAIN_COLUMN in names else None
    year_text = str(year)
    for number, line in rows:
        date = _DATE.match(line)
        if not date or line.count(",") != len(names) - 1:
            raise InputError(
                f"A row must start with a date like {year}-01-31 and a comma, and fit the header.",
                "Delete the file and fetch it again. If it stays so, empty it to leave a gap.",
                place=f"row {number}",
            )
        # Some files end with a row of the next year.
        if column is not None and line.startswith(year_text):
            yield Cell(date["date"], line.split(",", column + 1)[column].strip())


def has_entries(cells: Iterable[Cell]) -> bool:
    """Whether the agency says anything about the rain, if only that the gauge was broken."""
    return any(cell.text not in _NO_ENTRY for cell in cells)


def has_readings(cells: Iterable[Cell]) -> bool:
    """Whether any cell holds an amount of rain."""
    return any(_millimetres(cell.text) >= 0 for cell in cells)


@dataclass
class Record:
    """One gauge's rain in mm. Add its stations oldest first: a newer reading replaces an older."""

    days: dict[str, float] = field(default_factory=dict)
    """By `YYYY-MM-DD`. NaN is missing, and `CARRIED` is counted in a later reading."""
    uncounted: dict[str, float] = field(default_factory=dict)
    """The agency's totals by `YYYY-MM`, for the years without a daily file."""

    def add_days(self, cells: Sequence[Cell], station: Station) -> None:
        """Take the days of a daily file on which the station was open."""
        first, last = station.opened.isoformat(), station.last_day.isoformat()
        for day, text in cells:
            if first <= day <= last:
                _enter(self.days, day, text)

    def add_totals(self, cells: Sequence[Cell], station: Station) -> None:
        """Take the totals of a monthly file, less those that are likely to cover part of a month.

        These are the months of opening and closing, and the last of a file that ends early.
        """
        first, last = station.opened.isoformat(), station.last_day.isoformat()
        last_in_file = max((cell.date[:7] for cell in cells), default="")
        for date, text in cells:
            month = date[:7]
            days = _days_of(month)
            may_be_running = month == last_in_file and not month.endswith("-12")
            if first <= days[0] and days[-1] <= last and not may_be_running:
                _enter(self.uncounted, month, text)

    def months(self) -> tuple[dict[str, float], dict[str, dict[str, float]]]:
        """The total of each month, and the days of those months that cannot simply be summed.

        Such a month lacks a day, or has rain that was read on a later day. Its total is NaN.
        """
        totals = {month: mm if mm >= 0 else math.nan for month, mm in self.uncounted.items()}
        part_months = {}
        last_reading = math.nan
        for month in sorted({day[:7] for day in self.days}):
            days = {day: self.days.get(day, math.nan) for day in _days_of(month)}
            readings = list(days.values())
            if all(mm >= 0 for mm in readings) and last_reading != CARRIED:
                totals[month] = round(math.fsum(readings), 2)
            else:
                totals[month] = math.nan
                if not all(map(math.isnan, readings)):
                    part_months[month] = days
            last_reading = readings[-1]
        return dict(sorted(totals.items())), part_months


def _enter(readings: dict[str, float], date: str, text: str) -> None:
    """The last reading for a date wins, but a missing one replaces nothing."""
    mm = _millimetres(text)
    if date not in readings or not math.isnan(mm):
        readings[date] = mm


def _millimetres(text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        return MARKS["rain"].get(text.lower(), math.nan)
    return value if 0 <= value < math.inf else _CODES.get(value, math.nan)


def _days_of(month: str) -> list[str]:
    _, length = calendar.monthrange(int(month[:4]), int(month[5:]))
    return [f"{month}-{day:02}" for day in range(1, length + 1)]
