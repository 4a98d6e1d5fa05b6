"""Times of day as loggers and spreadsheets write them, rewritten as 09:30."""

import re
from collections.abc import Callable

import pandas as pd

from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import number
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.dates import date_columns

_MINUTES = re.compile(r"min(ute)?s?|mi|分[鐘钟]?")


def with_plain_times(sheet: Sheet, roles: dict[str, int]) -> Sheet:
    """The sheet with 09:30 for 930, for Excel's 0.3958, and for an hour beside its minute.

    Only the times of a table with several rows a day are rewritten. In a daily table, such
    numbers may be anything, like the hours of sunshine.
    """
    column = roles.get("time")
    days = [i for i in date_columns.dating_columns(roles) if i != column]
    if column is None or not days:
        return sheet
    texts = sheet.distinct(column)[0].tolist()
    spell = _spelling(texts)
    next_header = "".join(sheet.header[column + 1 : column + 2])
    has_minutes = _MINUTES.fullmatch(headers.key(next_header)) and any(map(str.isdecimal, texts))
    if not (has_minutes or spell):
        return sheet
    clock = [column, column + 1] if has_minutes else [column]
    if "station" in roles:
        days.append(roles["station"])
    if _count_distinct(sheet, days + clock) < 1.5 * _count_distinct(sheet, days):
        return sheet
    if spell:
        times = [spell(text) for text in sheet.column(column)]
        return sheet.renamed({column: "note"}).with_column(sheet.header[column], times)
    times = [f"{hour}:{minute:0>2}" if minute else "" for hour, minute in sheet.column(clock)]
    return sheet.renamed(dict.fromkeys(clock, "note")).with_column(sheet.header[column], times)


def _count_distinct(sheet: Sheet, columns: list[int]) -> int:
    return len(pd.DataFrame(sheet.cells[:, columns]).drop_duplicates())


def _spelling(texts: list[str]) -> Callable[[str], str] | None:
    """The column is judged as a whole, since 10 may be 10:00 or 00:10."""
    numbers = [value for text in texts if (value := number(text)) is not None]
    if any(0 < value < 1 for value in numbers):
        return _from_fraction if max(numbers) <= 1 else None
    return _from_digits if any(value >= 100 for value in numbers) else None


def _from_digits(text: str) -> str:
    return f"{int(text) // 100}:{int(text) % 100:02}" if text.isdecimal() else text


def _from_fraction(text: str) -> str:
    if (fraction := number(text)) is None:
        return text
    hours, minutes = divmod(round(fraction * 24 * 60), 60)
    return f"{hours}:{minutes:02}"
