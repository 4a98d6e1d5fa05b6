"""An operator's rule curves: a row for each month or ten-day period, and a column per curve."""

import re
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.reservoirs import Sizing
from droughtatlas.errors import InputError
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import MISSING_MARKS, has_number, read_numbers
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.dates.parsing import DateError, parse_dates, parse_ordinal
from droughtatlas.intake.files.notes import with_merged_cells
from droughtatlas.intake.files.small_tables import decimal_of, read_one_sheet, without_notes
from droughtatlas.timesteps.year import period_name

Settings = TypeVar("Settings", bound=Sizing)
_LEVEL = re.compile(r"(el\.? ?)?(m|ft|feet|met(er|re)s?|公尺|米)( ?a\.?s\.?l\.?)?")
_LAYOUT = (
    "Give 12 or 36 rows, with a column 'month', 'dekad' (1 to 36), both, or 'day' (MM-DD), and "
    "then a column for each curve."
)


def with_rule_curves(settings: Settings) -> Settings:
    """The settings with the curves themselves in place of the file that they name."""
    existing = settings.existing
    if not existing or not isinstance(existing.rule_curves, Path):
        return settings
    read = existing.model_copy(update={"rule_curves": read_rule_curves(existing.rule_curves)})
    return settings.model_copy(update={"existing": read})


def read_rule_curves(path: Path) -> dict[str, list[float]]:
    """Each curve's 12 or 36 storages from January, by its header. Rows may be in any order."""
    missing = InputError("No header with a month or a ten-day period is found.", _LAYOUT)
    sheet = read_one_sheet(path, lambda row: list(_time_columns(row).values()), missing, None)
    times = _time_columns(sheet.header)
    columns = [
        column
        for column, header in enumerate(sheet.header)
        if column not in times.values()
        and headers.role_of(header) != "note"
        and (header or has_number(sheet, column).any())
    ]
    if unnamed := [column for column in columns if not sheet.header[column]]:
        raise sheet.error("This column has no header.", "Name its curve.", column=unnamed[0])
    if not columns:
        raise sheet.error("There is no column for a curve.", _LAYOUT)
    headers.refuse_twins(sheet, columns)
    _refuse_other_measures(sheet, columns)
    sheet = without_notes(sheet, columns)
    storages = read_numbers(sheet, columns, MISSING_MARKS, decimal_of(sheet))
    if np.isnan(storages).any():
        row, column = np.argwhere(np.isnan(storages))[0]
        raise sheet.error("The storage is missing.", "Fill it in.", row, columns[column])
    in_order = storages[np.argsort(_periods(sheet, times))]
    return {sheet.header[c]: curve.tolist() for c, curve in zip(columns, in_order.T, strict=True)}


def _time_columns(header: Row) -> dict[str, int]:
    roles = headers.find_roles(header, {})
    found = {role: at for role, at in roles.items() if role in ("month", "dekad", "day", "date")}
    if periods := headers.positions(header, "period"):
        found["period"] = periods[0]
    return found


def _refuse_other_measures(sheet: Sheet, columns: list[int]) -> None:
    """Operators also publish their curves as water levels, or as shares of the capacity."""
    for column in columns:
        header = sheet.header[column]
        if "%" in headers.plain(header) or any(map(_LEVEL.fullmatch, headers.bracketed(header))):
            cause = "This is a water level or a percentage, and not a storage."
            raise sheet.error(cause, "Convert it to the unit of 'capacity'.", column=column)


def _periods(sheet: Sheet, times: dict[str, int]) -> np.ndarray:
    """The period of each row, from 0. Each period of the year must be there once."""
    count = len(sheet.rows)
    if count not in (12, 36):
        raise sheet.error(f"It has {count:,} rows of storages.", _LAYOUT)
    periods = []
    for row, cells in enumerate(_labels(sheet, times)):
        period = _period(cells, count)
        if period is None:
            kind = "month" if count == 12 else "ten-day period"
            raise sheet.error(f"This row does not name a {kind}.", _LAYOUT, row)
        if period in periods:
            cause = f"This is the second row for {period_name(period, count)}."
            raise sheet.error(cause, "Give each period once.", row)
        periods.append(period)
    return np.array(periods)


def _labels(sheet: Sheet, times: dict[str, int]) -> list[dict[str, str]]:
    """Each row's month, ten-day period and day, as far as it gives them."""
    for column in times.values():
        texts = sheet.column(column).tolist()
        are_ordinals = any(parse_ordinal(text, "dekad") for text in texts)
        if not are_ordinals and (dates := _dates(texts)):
            return [{"month": str(month), "day": str(day or "")} for month, day in dates]
    if "month" in times:
        sheet = with_merged_cells(sheet, [times["month"]])
    rows = sheet.column([*times.values()])
    return [dict(zip(times, row, strict=True)) for row in rows]


def _dates(texts: list[str]) -> list[list[int]]:
    """The month and day of texts like 01-11, 11-Jan and 11/01/2001; none if they name no days.

    Only one order of day and month puts every date at the start of a period.
    """
    readings: list[np.ndarray] = []
    for order in (None, "mdy", "dmy"):
        with suppress(DateError):
            layout = FileFormat(date_order=order, years="ce")
            readings.append(
                parse_dates([_with_year(text, order) for text in texts], layout)[:, 1:3]
            )
    if not readings:
        return []
    best = max(readings, key=lambda dates: np.isin(dates[:, 1], (1, 11, 21)).sum())
    return best.tolist() if best[:, 1].any() else []


def _with_year(text: str, order: str | None) -> str:
    if re.search(r"\d{4}|年|\w+\W\w+\W\d", text):
        return text
    if "月" in text:
        return f"2001年{text}"
    parts = re.findall(r"\w+", text)
    return "-".join(["2001", *(parts[::-1] if order == "dmy" else parts)])


def _period(cells: dict[str, str], count: int) -> int | None:
    day = cells.get("day") or cells.get("date") or ""
    month = parse_ordinal(cells.get("month", ""), "month")
    number = parse_ordinal(cells.get("dekad") or cells.get("period") or "", "dekad")
    if day:
        number = {1: 1, 11: 2, 21: 3}.get(parse_ordinal(day, "day"), 0)
        if number == 0 or month == 0 or (count == 12 and number > 1):
            return None
    if "month" not in cells and not day:
        return number - 1 if 1 <= number <= count else None
    if month == 0:
        return None
    if count == 12:
        return month - 1
    # Beside a month, ten-day periods may be counted within it or through the year.
    if 1 <= number <= 3 or (number - 1) // 3 == month - 1:
        return 3 * (month - 1) + (number - 1) % 3
    return None
