"""When each reading of a sheet was taken: by its row, by its column, and by the file's name."""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import located_at
from droughtatlas.intake.cells.headers import bracketed, is_summary, refuse_twins, role_of
from droughtatlas.intake.cells.ids import date_in_name
from droughtatlas.intake.cells.numbers import has_number
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.dates.parsing import (
    DateError,
    named_dekad,
    names_a_third,
    parse_clock,
    parse_dates,
    parse_ordinal,
    parse_years,
)
from droughtatlas.intake.dates.step_and_calendar import Parts, timing_of
from droughtatlas.timesteps.dates import Step, first_days, month_days
from droughtatlas.units import Calendar

TIME_ROLES = ("date", "time", "year", "month", "dekad", "day", "day_of_year")

_WHOLE_DATES = re.compile(r"(?:\d{4}-\d\d-\d\d)+")
_TWO_YEARS = re.compile(r"(\d{4}) ?[-/–] ?(\d{1,4})")
_DATE_HEADER = re.compile(r"\d{6,8}|\d+([-/年]|\.\d+\.)\d.*|[A-Za-z]{3,9}[- ]\d{2,4}")


def dating_columns(roles: dict[str, int]) -> list[int]:
    """The positions of the columns whose role is a part of the time."""
    return [roles[role] for role in TIME_ROLES if role in roles]


def date_headers(header: Row) -> list[int]:
    """The positions of the headers that are dates."""
    return [i for i, text in enumerate(header) if _DATE_HEADER.fullmatch(text)]


def named_months(header: Row) -> list[int]:
    """The positions of the headers that are names of months."""
    return [
        i for i, text in enumerate(header) if parse_ordinal(text, "month") and text[0].isalpha()
    ]


def named_dekads(header: Row) -> list[int]:
    """The positions of the headers that are names of ten-day periods. Jan1 to Jan31 are days."""
    if any(named_dekad(text[:-1] + "3") for text in header if text.endswith("4")):
        return []
    return [i for i, text in enumerate(header) if named_dekad(text) or names_a_third(text)]


def period_headers(header: Row) -> list[int]:
    """The positions of the headers that are dates, or names of months or ten-day periods."""
    return date_headers(header) + named_months(header) + named_dekads(header)


def time_columns(sheet: Sheet, roles: dict[str, int]) -> dict[str, int]:
    """The columns that date a row, by what they hold: a 'month' may be 2001-03, a 'date' just 5."""
    columns = {role: roles[role] for role in TIME_ROLES if role in roles}
    if "date" in columns or {"month", "day"} <= columns.keys():
        columns.pop("day_of_year", None)
    elif "day_of_year" in columns:
        columns = {role: columns[role] for role in columns if role not in ("month", "dekad", "day")}
    elif columns.keys() == {"year", "day"} and _counts_past_a_month(sheet, columns["day"]):
        columns["day_of_year"] = columns.pop("day")
    if not columns and not sheet.header[0] and len(date_headers(sheet.header)) < 3:
        columns = {"date": 0}
    if list(columns) == ["time"]:
        columns = {"date": columns["time"]}
    elif "time" in columns and not _holds(sheet, columns["time"], lambda t: parse_clock(t) >= 0):
        del columns["time"]  # hours of sunshine, say
    for role in ("day", "dekad", "month"):
        if role in columns and "date" not in columns and not _holds_ordinals(sheet, columns[role]):
            columns["date"] = columns.pop(role)
    if "date" not in columns:
        _refuse_water_years(sheet, columns)
        return columns
    if not _holds_ordinals(sheet, columns["date"]):
        return {role: columns[role] for role in ("date", "time", "dekad") if role in columns}
    column = columns.pop("date")
    _, month, day = _named_date(sheet)
    has_month = month or "month" in columns or named_months(sheet.header)
    role = "time" if day or "day" in columns else "day" if has_month else "month"
    said = [role_of(text) for text in bracketed(sheet.header[column])]  # as in "ObsTime (month)"
    return {next((name for name in TIME_ROLES if name in said), role): column} | columns


def with_first_years(sheet: Sheet, roles: dict[str, int]) -> Sheet | None:
    """The sheet with 2001 for 2001-02, if such labels stand beside months that cross a New Year."""
    column = roles.get("year", roles.get("date", None if sheet.header[0] else 0))
    if column is None or len(sheet.header) < 7:
        return None
    numbers = [
        n for text in sheet.header if (n := parse_ordinal(text, "month") or named_dekad(text))
    ]
    if len(numbers) < 6 or numbers[0] <= numbers[-1]:
        return None
    spans = {text: _TWO_YEARS.fullmatch(text) for text in sheet.distinct(column)[0]}
    years = {text: span[1] for text, span in spans.items() if span}
    if not years or not all(str(int(s[1]) + 1).endswith(s[2]) for s in spans.values() if s):
        return None
    first = [str(years.get(text, text)) for text in sheet.column(column)]
    return sheet.renamed({column: "note"}).with_column(sheet.header[column] or "year", first)


def _counts_past_a_month(sheet: Sheet, column: int) -> bool:
    return any(parse_ordinal(text, "day_of_year") > 31 for text in sheet.distinct(column)[0])


def _refuse_water_years(sheet: Sheet, columns: dict[str, int]) -> None:
    year = sheet.header[columns["year"]] if "year" in columns else ""
    has_months = columns.keys() & {"month", "dekad", "day_of_year"}
    if has_months and re.search("water|水文", year, flags=re.I):
        cause = "A water year does not say in which calendar year a month lies."
        raise sheet.error(cause, "Add a column 'year' or 'date'.", column=columns["year"])


def _holds(sheet: Sheet, column: int, test: Callable[[str], bool]) -> bool:
    texts = sheet.texts[sheet.cells[:200, column]]
    return sum(map(test, texts)) > len(texts) / 2


def _holds_ordinals(sheet: Sheet, column: int) -> bool:
    texts = sheet.texts[sheet.cells[:200, column]]
    begins_with_dates = _WHOLE_DATES.fullmatch("".join(texts[:5]))
    return not begins_with_dates and sum(map(_vote_for_ordinal, texts)) >= 0


@lru_cache(maxsize=16_384)
def _vote_for_ordinal(text: str) -> int:
    """1 for a text like '5' or 'May', -1 for one like a whole date, and 0 for any other."""
    is_short = any(parse_ordinal(text, role) for role in ("month", "dekad"))
    return is_short - bool(re.search(r"\d{3}|\d[-/]|[- ]\d\d", text))


def _named_date(sheet: Sheet) -> tuple[int, int, int]:
    in_sheet_name = date_in_name(sheet.name or "")
    return in_sheet_name if in_sheet_name[0] else date_in_name(sheet.file.stem)


def row_parts(
    sheet: Sheet, columns: dict[str, int], layout: FileFormat
) -> tuple[Parts, np.ndarray]:
    """The parts of each row's time, and whether the row has them all."""
    parts: Parts = {}
    dated = np.ones(len(sheet.rows), dtype=bool)
    for role, column in columns.items():
        texts, index = sheet.distinct(column)
        roc = bool(re.search("民[國国]|roc", sheet.header[column], flags=re.I))
        try:
            if role == "date":
                found, valid = _stamp_parts(parse_dates(texts, layout, roc, sheet.from_1904))
            elif role == "time":
                seconds = np.array([parse_clock(text) for text in texts], dtype=np.int32)
                found, valid = {"second": seconds}, seconds >= 0
            else:
                values = (
                    parse_years(texts, layout, roc)
                    if role == "year"
                    else np.array([parse_ordinal(text, role) for text in texts])
                )
                found, valid = {role: values.astype(np.int16)}, values > 0
        except DateError as error:
            position, cause, remedy = error.args
            row = int((index == position).argmax())
            raise sheet.error(f"{texts[position]!r} {cause}", remedy, row, column) from None
        parts |= {name: values[index] for name, values in found.items()}
        dated &= valid[index]
    return parts, dated


def _stamp_parts(stamps: np.ndarray) -> tuple[Parts, np.ndarray]:
    """Among dates that name a day, one that names only its month is no date."""
    precision = np.sign(stamps[:, 0]) + np.sign(stamps[:, 1]) + np.sign(stamps[:, 2])
    finest = max(1, precision.max(initial=0))
    parts = dict(zip(("year", "month", "day")[:finest], stamps.T, strict=False))
    if stamps[:, 3].any():
        parts |= {"second": stamps[:, 3], "utc_offset": stamps[:, 4]}
    return parts, precision == finest


def column_parts(
    sheet: Sheet, free: list[int], in_rows: Parts, layout: FileFormat
) -> tuple[list[int], Parts]:
    """Those of the `free` columns whose headers give a part of the time that the rows lack."""

    def numbered(parse: Callable[[str], int]) -> dict[int, int]:
        return {i: value for i in free if (value := parse(sheet.header[i]))}

    def across(role: str, found: dict[int, int]) -> tuple[list[int], Parts]:
        return list(found), {role: np.array(list(found.values()), dtype=np.int32)}

    if not in_rows and (dates := [i for i in date_headers(sheet.header) if i in free]):
        return dates, _header_dates(sheet, dates, layout)
    thirds = {i: parse_ordinal(sheet.header[i], "dekad") for i in named_dekads(sheet.header)}
    if len(thirds) > 2 and "dekad" not in in_rows:
        has_months = max(thirds.values()) > 3
        if in_rows.keys() <= {"year"} if has_months else rows_are_months(in_rows):
            refuse_twins(sheet, list(thirds))
            return across("dekad", thirds)
    if not in_rows.keys() & {"month", "day_of_year"}:
        dekads = numbered(lambda text: 0 if named_dekad(text) else parse_ordinal(text, "dekad"))
        if len(set(dekads.values())) == len(dekads) == 36 and "day" not in in_rows:
            return across("dekad", dekads)
        months = numbered(lambda text: parse_ordinal(text, "month"))
        if (len(months) == 12 and len(dekads) <= 12) or len(named_months(sheet.header)) > 1:
            _refuse_lost_month(sheet, free, months)
            _refuse_unnamed_thirds(sheet, list(months))
            return across("month", months)
    elif rows_are_months(in_rows):
        days = numbered(lambda text: parse_ordinal(text, "day"))
        if len(set(days.values())) == 31 and "32" not in sheet.header and "second" not in in_rows:
            return across("day", days)
    if "year" not in in_rows:
        with suppress(DateError):
            years = parse_years([sheet.header[i] for i in free], layout)
            if years.any():
                return across("year", {i: y for i, y in zip(free, years, strict=True) if y})
    return [], {}


def rows_are_months(in_rows: Parts) -> bool:
    """Whether each row is dated by a month, or by the first day of one."""
    if "month" not in in_rows:
        return False
    return bool((in_rows["day"] == 1).all()) if "day" in in_rows else "dekad" not in in_rows


def _header_dates(sheet: Sheet, columns: list[int], layout: FileFormat) -> Parts:
    try:
        parts, valid = _stamp_parts(parse_dates([sheet.header[i] for i in columns], layout))
    except DateError as error:
        position, cause, remedy = error.args
        raise sheet.error(f"The header {cause}", remedy, column=columns[position]) from None
    if not valid.all():
        column = columns[valid.argmin()]
        raise sheet.header_error("The header is no date.", "Correct it.", column=column)
    return parts


def _refuse_lost_month(sheet: Sheet, free: list[int], months: dict[int, int]) -> None:
    others = [i for i in free if i not in months and not is_summary(sheet.header[i])]
    if len(set(months.values())) < 12 and others:
        remedy = "Head the months Jan to Dec, or 1 to 12."
        raise sheet.header_error("This stands among months but is none.", remedy, column=others[0])


def _refuse_unnamed_thirds(sheet: Sheet, months: list[int]) -> None:
    """A month that is merged over three columns would be read as its first ten days."""
    if set(np.diff(months)) != {3}:
        return
    between = [i for i in range(months[0], months[-1]) if i not in months]
    if not any(sheet.header[i] for i in between) and has_number(sheet, between).any(axis=0).all():
        remedy = "Head ten-day periods like Jan1, Jan2, Jan3, or 1 to 36."
        raise sheet.header_error("Each month stands over three columns of numbers.", remedy)


def completed(sheet: Sheet, in_rows: Parts, in_columns: Parts, layout: FileFormat) -> Parts:
    """The parts, shaped to broadcast over rows by columns, with what only the name can give."""
    parts = {name: values[:, None] for name, values in in_rows.items()}
    parts |= {name: values[None, :] for name, values in in_columns.items()}
    if "year" not in parts:
        needed = ["year", "month", "day"]
        if parts.keys() & {"month", "day_of_year"} or np.max(parts.get("dekad", 0)) > 3:
            needed = ["year"]
        elif parts.keys() & {"day", "dekad"}:
            needed = ["year", "month"]
        for name, value in zip(needed, _named_date(sheet), strict=False):
            if not value:
                remedy = (
                    f"Name its column under 'format.columns.{name}', or end the file's name like "
                    "-2020 or -2020-02."
                )
                raise sheet.error(f"Nothing gives the {name} of these readings.", remedy)
            parts[name] = np.array([[value]])
    if "day_of_year" in parts:
        parts |= _month_and_day(parts["year"], parts.pop("day_of_year"), layout.calendar)
    if "month" in in_columns:
        parts["year"] = parts["year"] + _years_on(sheet, in_columns["month"], layout)
    elif "dekad" in in_columns and "month" not in parts:
        months = (in_columns["dekad"] - 1) // 3 + 1
        parts["year"] = parts["year"] + _years_on(sheet, months, layout)
    if "day" in parts and (parts["day"] > 1).any():
        parts.pop("dekad", None)
    if "dekad" in parts:
        parts.setdefault("month", (parts["dekad"] - 1) // 3 + 1)
        parts["day"] = (parts["dekad"] - 1) % 3 * 10 + 1
    if "day" in parts and "month" not in parts:
        raise sheet.error("There are days but no months.", "Set 'format.columns.month'.")
    return parts


def _month_and_day(year: np.ndarray, day_of_year: np.ndarray, calendar: Calendar | None) -> Parts:
    """A day past the end of its year becomes 32 December, which is refused if it holds rain."""
    month, day = np.broadcast_arrays(np.ones_like(year), day_of_year)
    for _ in range(11):
        length = month_days(first_days(year.astype(np.int32), month), calendar)
        month, day = (
            np.where(day > length, month + 1, month),
            np.where(day > length, day - length, day),
        )
    return {"month": month, "day": day}


def _years_on(sheet: Sheet, months: np.ndarray, layout: FileFormat) -> np.ndarray:
    """With columns October to September, a row's year is that of only some of its months."""
    wraps = months[0] != 1 and (np.diff(months) % 12 <= 1).all() and months[-1] < months[0]
    if not wraps or layout.water_year == "calendar":
        return np.zeros(len(months), dtype=int)
    if layout.water_year is None:
        raise sheet.error(
            "The months run past December, so a row's year may be its first or its last.",
            "Set 'format.water_year' to start, end or calendar.",
        )
    return (months < months[0]).astype(int) - (layout.water_year == "end")


def periods(
    sheet: Sheet, days: np.ndarray, exists: np.ndarray, parts: Parts, stated: Step | None
) -> tuple[np.ndarray, Step, bool]:
    """`timing_of` for daily or coarser readings of one site, as a plain tuple.

    `days` is not needed, since `parts` give it.
    """
    with located_at(file=sheet.file):
        timing = timing_of(parts, exists, np.zeros((1, 1)), "flow", stated)
    return timing.time, timing.spacing.step, timing.step_from_dates
