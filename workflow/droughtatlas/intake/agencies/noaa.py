"""NOAA's files, rewritten as plain tables: with their unit, their flags and their totals.

GHCN-Daily comes as fixed lines (.dly), or as CSV with a column per element or a row per day and
element. Rain is PRCP, and a total over several days is MDPR, with the number of its days in DAPR.
"""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.dates.parsing import DateError, parse_dates

ROW_NAMES = ("ID", "DATE", "ELEMENT", "DATA_VALUE", "M_FLAG", "Q_FLAG", "S_FLAG", "OBS_TIME")
"""The header of the form with a row per element. NOAA's own server leaves it out."""

# A country, a network's code, and eight signs that are digits in most networks.
_GHCN_ID = re.compile(r"(GHCND:)?[A-Z]{2}([A-Z]\d{8}|[01][\w-]{8}|[RS]0\w{7})")
_ROW = re.compile(rf"{_GHCN_ID.pattern},\d{{8}},\w{{4}},-?\d+(,[^,]*){{4}}")
_COMMON_ELEMENTS = ("PRCP", "MDPR", "TMAX", "TMIN", "TAVG", "SNOW")
_ENOUGH_DEPTHS = 10
"""Of depths in inches, so many would all end in 0 once in ten billion files."""
_GHCN_LINE = re.compile(r"([A-Z]{2}[\w-]{9})(\d{4})(\d\d)([A-Z][\w*]{3})([ \d-]{4}\d.*)")


def is_disowned(measurement_flag: str, quality_flag: str) -> bool:
    """P is "missing, presumed zero"; any quality flag is a check that the value failed."""
    return measurement_flag == "P" or bool(quality_flag.strip())


def lacks_its_header(first_line: str) -> bool:
    """Whether a file begins with a row of GHCN-Daily, and so needs `ROW_NAMES`."""
    return bool(_ROW.fullmatch(first_line))


def plain_rain_table(sheet: Sheet, layout: FileFormat, date: int | None) -> Sheet:
    """The sheet as a plain table of rain. One that is not NOAA's comes back as it is.

    `date` is the position of the column of dates.
    """
    if date is None or not len(sheet.rows):
        return sheet
    if _has_element_columns(sheet):
        return _from_columns(sheet, date, layout)
    if (element := _column_of_elements(sheet)) is not None:
        return _from_rows(sheet, date, element, layout)
    return sheet


def _has_ghcn_id(sheet: Sheet) -> bool:
    return any(map(_GHCN_ID.fullmatch, sheet.row(0)))


def _states_a_unit(sheet: Sheet) -> bool:
    in_titles = any(headers.units_in_note(" ".join(row)) for row in sheet.titles)
    return in_titles or "unit" in map(headers.role_of, sheet.header)


def _has_element_columns(sheet: Sheet) -> bool:
    header = {text.upper() for text in sheet.header}
    if not {"DATE", "PRCP"} <= header or _states_a_unit(sheet):
        return False
    return "PRCP_ATTRIBUTES" in header or _has_ghcn_id(sheet)


def _from_columns(sheet: Sheet, date: int, layout: FileFormat) -> Sheet:
    """GHCN-Daily holds whole tenths of a mm. NOAA's other services give decimals: mm or inches."""
    at = {text.upper(): position for position, text in enumerate(sheet.header)}
    is_daily = _are_days(sheet.distinct(date)[0].tolist(), layout)
    rain = _usable_cells(sheet, at, "PRCP") if is_daily else sheet.cells[:, at["PRCP"]]
    cells, renamed = sheet.cells.copy(), {}
    if "MDPR" in at and "DAPR" in at:
        totals, counts = _usable_cells(sheet, at, "MDPR"), _usable_cells(sheet, at, "DAPR")
        is_total = (totals > 0) & (counts > 0)
        rain = np.where(is_total, totals, rain)
        cells[:, at["DAPR"]] = np.where(is_total, counts, 0)
        renamed[at["DAPR"]] = "days covered"
    cells[:, at["PRCP"]] = rain
    depths = sheet.distinct(at["PRCP"])[0]
    if is_daily and not any(re.search("[.,]", text) for text in depths):
        renamed[at["PRCP"]] = "PRCP (0.1 mm)"
    elif not (layout.unit or layout.scale or _are_millimetres(depths)):
        raise sheet.error(
            "NOAA uses this header both for inches and for millimetres.",
            "Set 'format.unit' to in or mm. Inches have two decimals, and millimetres one.",
            column=at["PRCP"],
        )
    return replace(sheet, cells=cells).renamed(renamed)


def _are_days(dates: list[str], layout: FileFormat) -> bool:
    """Whether distinct dates stand for days. A spreadsheet may write a month as its first day."""
    try:
        stamps = parse_dates(dates, layout)
    except DateError:
        return True  # the reader will say what is wrong with them
    days = stamps[stamps[:, 2] > 0]
    is_one_a_month = len(days) > 1 and len(np.unique(days[:, :2], axis=0)) == len(days)
    return len(days) > 0 and not is_one_a_month


def _are_millimetres(depths: np.ndarray) -> bool:
    """Whether there are many depths with one decimal, and none with the two of inches."""
    decimals = [len(found[0]) - 1 for text in depths if (found := re.search(r"[.,]\d+", text))]
    return len(decimals) >= _ENOUGH_DEPTHS and max(decimals) == 1


def _usable_cells(sheet: Sheet, at: dict[str, int], element: str) -> np.ndarray:
    """An element's cells, blank where its code or its flags say that it was not measured."""
    unusable = sheet.column(at[element]) == "99.99"
    if (column := at.get(f"{element}_ATTRIBUTES")) is not None:
        texts, index = sheet.distinct(column)
        # In the Global Summary of the Day, H and I mark a zero that stands for no report.
        flagged = [t in ("H", "I") or is_disowned(*f"{t},".split(",")[:2]) for t in texts]
        unusable |= np.array(flagged)[index]
    return np.where(unusable, 0, sheet.cells[:, at[element]])


def _column_of_elements(sheet: Sheet) -> int | None:
    """The column of codes such as PRCP and TMAX. Their values stand in the next one."""
    if ("element", "datavalue") in pairwise(names := [*map(headers.compact, sheet.header)]):
        return names.index("element")
    first = sheet.row(0)
    for column, code in enumerate(first[:-1]):
        fits = len(code) == 4 and code.isupper() and first[column + 1].lstrip("-").isdecimal()
        if fits and np.isin(sheet.distinct(column)[0], _COMMON_ELEMENTS).any():
            return column
    return None


def _from_rows(sheet: Sheet, date: int, element: int, layout: FileFormat) -> Sheet:
    """Without GHCN's ids or header, the rows are rewritten only if the config asks for PRCP."""
    value = element + 1
    named = {
        column: wanted
        for name, wanted in layout.where.items()
        for column in headers.positions(sheet.header, name)
    }
    asked = [code.upper() for code in named.get(element, [])]
    is_ghcn = _has_ghcn_id(sheet) or headers.compact(sheet.header[value]) == "datavalue"
    if asked != ["PRCP"] and (asked or not is_ghcn):
        return sheet
    ids = [i for i, text in enumerate(sheet.header) if _names_site(text, layout)]
    sheet, days_covered = _rows_of_rain(sheet, [*ids, date], element)
    label = sheet.header[value] if layout.columns.value else "value"
    has_unit = _states_a_unit(sheet) or headers.unit_in_header(sheet.header[value])
    if has_unit:
        label = sheet.header[value]
    elif is_ghcn and not any(re.search("[.,]0*[1-9]", t) for t in sheet.distinct(value)[0]):
        label += " (0.1 mm)"
    unread = [
        i
        for i, text in enumerate(sheet.header)
        if i not in (*ids, date, *named) and headers.role_of(text) in (None, "time")
    ]
    sheet = sheet.renamed(dict.fromkeys(unread, "note") | {value: label})
    return sheet.with_column("days covered", days_covered)


def _names_site(header: str, layout: FileFormat) -> bool:
    return header == layout.columns.station or headers.role_of(header) in ("station", "name")


def _rows_of_rain(sheet: Sheet, day_columns: list[int], element: int) -> tuple[Sheet, list[str]]:
    """The rows of PRCP, with each total of MDPR in its day's place; and the days that each covers.

    `day_columns` tell one gauge's day from another.
    """
    value = element + 1
    sheet = sheet.where(np.isin(sheet.column(element), ("PRCP", "MDPR", "DAPR")))
    sheet = replace(sheet, cells=sheet.cells.copy())
    sheet.cells[_disowned_rows(sheet, value), value] = 0
    codes, texts = sheet.column(element), sheet.column(value)
    day = pd.DataFrame(sheet.cells[:, day_columns]).groupby([*range(len(day_columns))]).ngroup()
    counts = dict(zip(day[codes == "DAPR"], texts[codes == "DAPR"], strict=True))
    is_total = (codes == "MDPR") & (texts != "") & day.isin([d for d in counts if counts[d]])
    is_daily = (codes == "PRCP") & ~day.isin(day[is_total])
    days_covered = day.map(counts).where(is_total, "")
    keep = (is_total | is_daily).to_numpy()
    if (codes == "PRCP").any():  # so that `where` keeps the totals too
        sheet.cells[:, element] = sheet.cells[(codes == "PRCP").argmax(), element]
    return sheet.where(keep), days_covered[keep].tolist()


def _disowned_rows(sheet: Sheet, value: int) -> np.ndarray:
    """Under other headers, flags are known by their place, if the row has all of NOAA's fields."""
    named = [headers.positions(sheet.header, name) for name in ("M_FLAG", "Q_FLAG")]
    has_all_fields = len(sheet.header) - value == len(ROW_NAMES) - ROW_NAMES.index("DATA_VALUE")
    if has_all_fields and not any(named):
        texts, _ = sheet.distinct([value + 1, value + 2])
        if all(re.fullmatch("[A-Z]?", text) for text in texts):
            named = [[value + 1], [value + 2]]
    flags = [sheet.column(found[0]) if found else [""] * len(sheet.rows) for found in named]
    return np.array([*map(is_disowned, *flags)], dtype=bool)


def is_ghcn(head: list[str]) -> bool:
    """Whether the first lines of a file are those of GHCN-Daily's .dly format."""
    return any(_GHCN_LINE.match(line) for line in head[:5])


def ghcn_rows(file: Path, lines: Iterable[str]) -> Iterator[Row]:
    """GHCN-Daily: a line per month and element, then 31 times a value and its three flags.

    A total over several days (MDPR) takes its day's place, with the number of its days (DAPR).
    """
    days = range(1, 32)
    yield [
        "station",
        "year",
        "month",
        "unit",
        *map(str, days),
        *map("days covered {}".format, days),
    ]
    matches = [_ghcn_line(file, number, line) for number, line in enumerate(lines, start=1)]
    elements = {match.group(1, 2, 3, 4): match[5] for match in matches if match}
    for match in matches:
        month = match.group(1, 2, 3) if match else ()
        # A month may have totals over several days and no line of daily rain.
        leading = "PRCP" if (*month, "PRCP") in elements else "MDPR"
        if not match or match[4] != leading:
            yield []
            continue
        rain = _ghcn_days(match[5] if leading == "PRCP" else "")
        totals, counts = (_ghcn_days(elements.get((*month, e), "")) for e in ("MDPR", "DAPR"))
        covered = [count if total else "" for total, count in zip(totals, counts, strict=True)]
        values = [t if count else r for r, t, count in zip(rain, totals, covered, strict=True)]
        yield [*month, "0.1mm", *values, *covered]


def _ghcn_line(file: Path, number: int, line: str) -> re.Match[str] | None:
    match = _GHCN_LINE.match(line)
    if line.strip() and not (match and len(match[5]) >= 30 * 8 + 5):
        cause = "This is not a whole GHCN-Daily line."
        raise InputError(cause, "Download the file again.", file=file, place=f"row {number}")
    return match


def _ghcn_days(text: str) -> list[str]:
    """The 31 values of a line, blank where there is none that can be used."""
    days = [text[start : start + 8].ljust(8) for start in range(0, 31 * 8, 8)]
    return [
        "" if day[:5] == "-9999" or is_disowned(day[5], day[6]) else day[:5].strip() for day in days
    ]
