"""An operator's rule curves: a row per month, ten-day period or day, and a column per curve."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.lakes import Lake
from droughtatlas.config.reservoirs import Existing, Sizing
from droughtatlas.config.systems import Layout
from droughtatlas.config.volumes import Measure
from droughtatlas.errors import InputError
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import MISSING_MARKS, has_number
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.dates.parsing import DateError, parse_dates, parse_ordinal
from droughtatlas.intake.files.notes import with_merged_cells
from droughtatlas.intake.files.small_tables import read_one_sheet, without_notes
from droughtatlas.intake.levels import PLAIN, complete_numbers, read_levels, unit_of
from droughtatlas.timesteps.year import DAYS, period_name
from droughtatlas.units import LEVEL_IN_M

Settings = TypeVar("Settings", bound=Sizing | Layout)
_LAYOUT = (
    "Give 12 or 36 rows with a column 'month', 'dekad' (1 to 36) or both, or any number of rows "
    "with a column 'day' (MM-DD). Then give a column for each curve."
)
_MOST_DAYS_BETWEEN = 153
"""Where five months have no row, the file is more likely cut off than the curve straight."""


def with_rule_curves(settings: Settings) -> Settings:
    """The settings with the curves and the levels themselves in place of the files they name."""
    layout = getattr(settings, "format", PLAIN)

    def read(reader: Callable[..., object], given: object) -> object:
        """`format` is that of the inflow, so it only helps where a file cannot be read without."""
        if not isinstance(given, Path):
            return given
        try:
            return reader(given)
        except InputError:
            if not (layout.decimal or layout.encoding):
                raise
            return reader(given, layout=layout)

    def with_curves(rules: Existing | Layout, has_levels: bool) -> Any:
        curves = read(partial(read_rule_curves, has_levels=has_levels), rules.rule_curves)
        return rules.model_copy(update={"rule_curves": curves}) if curves else rules

    def with_levels(lake: Lake) -> Any:
        levels = read(read_levels, lake.levels)
        return lake.model_copy(update={"levels": levels}) if levels else lake

    if isinstance(settings, Layout):
        found = with_curves(settings, any(node.levels for node in settings.nodes))
        return found.model_copy(update={"nodes": list(map(with_levels, settings.nodes))})
    found = with_levels(settings)
    if not settings.existing:
        return found
    existing = with_curves(settings.existing, bool(settings.levels))
    return found.model_copy(update={"existing": existing})


def read_rule_curves(
    path: Path, has_levels: bool = False, layout: FileFormat = PLAIN
) -> dict[str, list[float]]:
    """Each curve's 12, 36 or 365 values from January, by its name. Rows may be in any order.

    A value is a `Measure` where the file states its unit. Water levels are refused, unless the
    reservoir `has_levels` to turn them into storages.
    """
    missing = InputError("No header with a month, a ten-day period or a day is found.", _LAYOUT)
    sheet = read_one_sheet(
        path, lambda row: list(_time_columns(row).values()), missing, layout.encoding
    )
    times = _time_columns(sheet.header)
    others = [
        column
        for column, header in enumerate(sheet.header)
        if column not in times.values()
        and headers.role_of(header) != "note"
        and (header or has_number(sheet, column).any())
    ]
    labels = [column for column in others if _holds_labels(sheet, column)]
    columns = [column for column in others if column not in labels]
    if unnamed := [column for column in columns if not sheet.header[column]]:
        raise sheet.error("This column has no header.", "Name its curve.", column=unnamed[0])
    if not columns:
        raise sheet.error("There is no column for a curve.", _LAYOUT)
    headers.refuse_twins(sheet, columns)
    units = [_unit(sheet, column, has_levels) for column in columns]
    sheet = without_notes(sheet, columns)
    values, curves = complete_numbers(sheet, columns, layout.decimal), {}
    for name, rows in _stacked_curves(sheet, times, labels if len(columns) == 1 else []).items():
        through_year = _from_january(sheet.where(rows), times, values[rows])
        for column, unit, curve in zip(columns, units, through_year.T.tolist(), strict=True):
            curves[name or sheet.header[column]] = [Measure(v, unit) if unit else v for v in curve]
    return curves


def _time_columns(header: Row) -> dict[str, int]:
    roles, wanted = headers.find_roles(header, {}), ("month", "dekad", "day", "date", "day_of_year")
    found = {role: at for role, at in roles.items() if role in wanted}
    if periods := headers.positions(header, "period"):
        found["period"] = periods[0]
    return found


def _holds_labels(sheet: Sheet, column: int) -> bool:
    """Whether a column has only words or dates, which no curve has."""
    texts = {headers.plain(text) for text in sheet.column(column)} - set(MISSING_MARKS)
    has_unit = any(re.fullmatch(r"[\d.,]+ ?(%|m|ft|(1e\d)?m3)", text) for text in texts)
    return bool(texts) and not has_unit and not has_number(sheet, column).any()


def _unit(sheet: Sheet, column: int, has_levels: bool) -> str | None:
    """Operators also publish their curves as water levels, or as shares of the capacity."""
    in_percent = any(headers.plain(text).endswith("%") for text in sheet.column(column))
    unit = "%" if in_percent else unit_of(sheet, column)
    if unit in LEVEL_IN_M and not has_levels:
        remedy = "Give the reservoir's table of level and storage as 'levels', or give storages."
        raise sheet.error("This is a water level, and not a storage.", remedy, column=column)
    return unit


def _stacked_curves(
    sheet: Sheet, times: dict[str, int], labels: list[int]
) -> dict[str, np.ndarray]:
    """The rows of each curve, where they stand below one another and a column names them."""
    dates = list(map(tuple, sheet.column([*times.values()])))
    for column in labels if len(set(dates)) < len(dates) else ():
        names = with_merged_cells(sheet, [column]).column(column)
        tells_apart = len(set(zip(names, dates, strict=True))) == len(dates)
        if tells_apart and len(set(names)) <= len(names) / 2:
            return {name: names == name for name in dict.fromkeys(names)}
    return {"": np.ones(len(dates), dtype=bool)}


def _from_january(sheet: Sheet, times: dict[str, int], values: np.ndarray) -> np.ndarray:
    """The rows by month or ten-day period. Rows on other days are joined up, day by day."""
    count, labels = len(sheet.rows), _labels(sheet, times)
    periods = [_period(cells, count) if count in (12, 36) else None for cells in labels]
    days = _days(labels)
    if None in periods and any(day is not None for day in days):
        known = _each_once(sheet, days, "day of the year", lambda _: "this day")
        longest = np.diff(np.sort(known), append=known.min() + 365).max()
        if longest > _MOST_DAYS_BETWEEN:
            cause = f"There is no row for {longest:.0f} days on end."
            raise sheet.error(cause, "Give the whole year, with a row at least every five months.")
        return np.transpose([np.interp(range(365), known, curve, period=365) for curve in values.T])
    if count not in (12, 36):
        raise sheet.error(f"It has {count:,} rows of storages.", _LAYOUT)
    kind = "month" if count == 12 else "ten-day period"
    return values[np.argsort(_each_once(sheet, periods, kind, partial(period_name, periods=count)))]


def _each_once(
    sheet: Sheet, times: Sequence[float | None], kind: str, name: Callable[[Any], str]
) -> np.ndarray:
    for row, time in enumerate(times):
        if time is None:
            raise sheet.error(f"This row does not name a {kind}.", _LAYOUT, row)
        if time in times[:row]:
            cause = f"This is the second row for {name(time)}."
            raise sheet.error(cause, f"Give each {kind} once.", row)
    return np.array(times)


def _days(labels: list[dict[str, str]]) -> list[float | None]:
    """Each row's day of a common year, from 0. 29 February lies between its neighbours."""
    before = np.cumsum(DAYS["month"]) - DAYS["month"]
    texts = [
        cells.get("day_of_year") or cells.get("day") or cells.get("date", "") for cells in labels
    ]
    numbers = [parse_ordinal(text, "day_of_year") for text in texts]
    days: list[float | None] = []
    for cells, number in zip(labels, numbers, strict=True):
        month = parse_ordinal(cells.get("month", ""), "month")
        if "day_of_year" in cells or "month" not in cells:
            leap = 0 if 366 not in numbers or number < 60 else 0.5 if number == 60 else 1
            days.append(number - 1 - leap if 1 <= number <= 366 else None)
        elif (month, number) == (2, 29):
            days.append(58.5)
        else:
            exists = 1 <= month <= 12 and 1 <= number <= DAYS["month"][month - 1]
            days.append(before[month - 1] + number - 1 if exists else None)
    return days


def _labels(sheet: Sheet, times: dict[str, int]) -> list[dict[str, str]]:
    """Each row's month, ten-day period and day, as far as it gives them."""
    for column in times.values():
        texts = sheet.column(column).tolist()
        are_ordinals = any(
            parse_ordinal(text, "dekad") or (text.isdigit() and len(text) < 4) for text in texts
        )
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
        return f"2000年{text}"
    parts = re.findall(r"\w+", text)
    return "-".join(["2000", *(parts[::-1] if order == "dmy" else parts)])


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
