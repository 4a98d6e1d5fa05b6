"""Numbered columns such as Dia1 to Dia31, which may be days, months or hours, or else sites.

A month's total may stand beside its days. Only they show whether it is of the whole month.
"""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.headers import plain
from droughtatlas.intake.cells.numbers import MISSING_MARKS, number
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.cells.values import likely_codes
from droughtatlas.intake.dates import date_columns
from droughtatlas.intake.dates.step_and_calendar import Parts
from droughtatlas.language import say
from droughtatlas.timesteps.dates import first_days, month_days, period_days
from droughtatlas.wording import counted, listed

_NUMBERED = re.compile(r"(\D*)(\d+)(\D*|:00)")
_BLANKS = ("", "-", "--", "–", "—", ".")
_ROUNDING = 0.02


class Series(NamedTuple):
    """Columns whose headers differ only in a number, for which `pattern` has a star."""

    pattern: str
    columns: list[int]
    parts: Parts


def numbered_series(sheet: Sheet, free: list[int], in_rows: Parts) -> list[Series]:
    """Each set of columns that is numbered through all the parts of a row's period."""
    if len(free) < 12:
        return []
    families: dict[str, dict[int, int]] = defaultdict(dict)
    for column in free:
        if match := _NUMBERED.fullmatch(sheet.header[column]):
            families[f"{match[1]}*{match[3]}"][column] = int(match[2])
    return [
        Series(pattern, list(numbers), parts)
        for pattern, numbers in families.items()
        if (parts := _parts_of(list(numbers.values()), in_rows))
    ]


def _parts_of(numbers: list[int], in_rows: Parts) -> Parts:
    values, in_order = np.array(numbers, dtype=np.int32), sorted(numbers)
    if in_order == [*range(1, 32)] and date_columns.rows_are_months(in_rows):
        return {"day": values}
    if in_order == [*range(1, 13)] and in_rows.keys() == {"year"}:
        return {"month": values}
    if in_order == [*range(1, 37)] and in_rows.keys() == {"year"}:
        return {"dekad": values}
    is_daily = in_rows.keys() & {"day", "day_of_year"} and "second" not in in_rows
    if in_order in ([*range(24)], [*range(1, 25)]) and is_daily:
        return {"second": values * 3600}
    return {}


def cannot_be_sites(sheet: Sheet, series: Series, in_rows: Parts) -> bool:
    """Whether the columns show themselves as parts of time, in a table without ids."""
    if "second" in series.parts:
        return series.pattern == "*:00" or headers.role_of(series.pattern) == "time"
    if "day" not in series.parts or "year" not in in_rows:
        return any(headers.names_quantity(series.pattern, kind) for kind in ("rain", "flow")) and (
            len(headers.key(series.pattern)) > 1
        )
    months = first_days(in_rows["year"].astype(np.int32), in_rows["month"])
    no_such_day = series.parts["day"] > period_days(months, "month")[:, None]
    # A site would have readings of its own there. A day has one filler, such as a blank.
    return len(np.unique(sheet.cells[:, series.columns][no_such_day])) == 1


def is_sum_of(sheet: Sheet, column: int, days: Series) -> bool:
    """Whether in most wet rows `column` holds the sum of the days."""
    totals = _depths(sheet, [column])[:, 0]
    is_sum = np.isclose(np.nansum(_depths(sheet, days.columns), axis=1), totals, rtol=_ROUNDING)
    return bool(is_sum[totals > 0].sum() > (totals > 0).sum() / 2)


def drop_part_months(
    sheet: Sheet, column: int, days: Series, parts: Parts, totals: np.ndarray, layout: FileFormat
) -> list[str]:
    """Blank each of `totals` that is only the sum of some of its days, and return a remark.

    A total that is above the sum of its days has another source, and stays.
    """
    depths = _depths(sheet, days.columns)
    months = np.broadcast_to(first_days(parts["year"].astype(int), parts["month"]), totals.shape)
    exists = days.parts["day"] <= month_days(months, layout.calendar)
    lacks_days = (_are_missing(sheet, days, depths, layout) & exists).any(axis=1)
    is_bare_sum = totals[:, 0] <= np.nansum(depths, axis=1) * (1 + _ROUNDING)
    is_part = lacks_days & is_bare_sum & (totals[:, 0] >= 0)
    totals[is_part] = np.nan
    if not is_part.any():
        return []
    return [
        say(
            "'{total}' is taken for missing in {rows} ({numbers}), where days are missing. To read "
            "the days instead, set 'format.columns.value' to '{days}'.",
            total=sheet.header[column],
            rows=counted(is_part.sum(), "row"),
            numbers=listed(sheet.rows[is_part]),
            days=days.pattern,
        )
    ]


def _depths(sheet: Sheet, columns: list[int]) -> np.ndarray:
    """The cells as numbers, with NaN for any other text and for a code such as -99 or 999."""
    texts, index = sheet.distinct(columns)
    values = np.array([number(text) for text in texts], dtype=float)
    is_code = (values < 0) | np.isin(values, [*map(float, likely_codes(values))])
    return np.where(is_code, np.nan, values)[index]


def _are_missing(sheet: Sheet, days: Series, depths: np.ndarray, layout: FileFormat) -> np.ndarray:
    """In a table that never writes a zero, a blank or a dash is a dry day."""
    texts, index = sheet.distinct(days.columns)
    dry = {*layout.trace, *(() if (depths == 0).any() else _BLANKS)}
    is_dry = np.array([text in dry for text in texts])[index]
    is_listed = np.array([text in layout.missing for text in texts])[index]
    is_mark = np.array([plain(text) in MISSING_MARKS for text in texts])[index]
    is_code = np.array([number(text) is not None for text in texts])[index] & np.isnan(depths)
    return is_listed | ((is_mark | is_code) & ~is_dry)
