"""Agency formats that no general rule can read, rewritten as tables that the reader knows."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from droughtatlas.errors import InputError
from droughtatlas.intake.headers import role_of, units_in_note
from droughtatlas.intake.sheet import Row, Sheet

_GHCN_LINE = re.compile(r"([A-Z]{2}[\w-]{9})(\d{4})(\d\d)([A-Z][\w*]{3})([ \d-]{4}\d.*)")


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
        "" if day[:5] == "-9999" or _is_disowned(day[5], day[6]) else day[:5].strip()
        for day in days
    ]


def _is_disowned(measurement_flag: str, quality_flag: str) -> bool:
    """P is "missing, presumed zero"; any quality flag is a check that the value failed."""
    return measurement_flag == "P" or bool(quality_flag.strip())


def is_noaa_table(sheet: Sheet) -> bool:
    """Whether this is one of NOAA's CSV files, with rain under PRCP and no unit added to it."""
    header = [text.upper() for text in sheet.header]
    if not ({"DATE", "PRCP"} <= {*header} and len(sheet.rows)):
        return False
    if "unit" in map(role_of, header) or any(units_in_note(" ".join(row)) for row in sheet.titles):
        return False
    has_ghcn_id = any(re.fullmatch(r"(GHCND:)?[A-Z]{2}\w{5}\d{4}", cell) for cell in sheet.row(0))
    return has_ghcn_id or "PRCP_ATTRIBUTES" in header


def plain_noaa_table(sheet: Sheet, unit_is_given: bool) -> Sheet:
    """NOAA's CSV with its unit in the header, and its flags and several-day totals applied.

    GHCN-Daily's own files hold whole tenths of a mm. Under the same header, NOAA's other
    services give decimals, in mm or in inches.
    """
    at = {text.upper(): position for position, text in enumerate(sheet.header)}
    is_daily = any(len(date) > len("2001-01") for date in sheet.distinct(at["DATE"])[0])
    rain = _usable_cells(sheet, at, "PRCP") if is_daily else sheet.cells[:, at["PRCP"]]
    cells, headers = sheet.cells.copy(), {}
    if "MDPR" in at and "DAPR" in at:
        totals, counts = _usable_cells(sheet, at, "MDPR"), _usable_cells(sheet, at, "DAPR")
        is_total = (totals > 0) & (counts > 0)
        rain = np.where(is_total, totals, rain)
        cells[:, at["DAPR"]] = np.where(is_total, counts, 0)
        headers[at["DAPR"]] = "days covered"
    cells[:, at["PRCP"]] = rain
    has_decimals = any(re.search("[.,]", text) for text in sheet.distinct(at["PRCP"])[0])
    if is_daily and not has_decimals:
        headers[at["PRCP"]] = "PRCP (0.1 mm)"
    elif not unit_is_given:
        raise sheet.error(
            "NOAA uses this header both for inches and for millimetres.",
            "Set 'format.unit' to in or mm. Inches have two decimals, and millimetres one.",
            column=at["PRCP"],
        )
    return replace(sheet, cells=cells).renamed(headers)


def _usable_cells(sheet: Sheet, at: dict[str, int], element: str) -> np.ndarray:
    """An element's cells, blank where its code or its flags say that it was not measured."""
    unusable = sheet.column(at[element]) == "99.99"
    if (column := at.get(f"{element}_ATTRIBUTES")) is not None:
        texts, index = sheet.distinct(column)
        # In the Global Summary of the Day, H and I mark a zero that stands for no report.
        flagged = [t in ("H", "I") or _is_disowned(*f"{t},".split(",")[:2]) for t in texts]
        unusable |= np.array(flagged)[index]
    return np.where(unusable, 0, sheet.cells[:, at[element]])


def cwa_xml_rows(file: Path, data: bytes) -> Iterator[Row]:
    """The Central Weather Administration's monthly open data: months, stations, elements."""
    remedy = "Of XML, only the Central Weather Administration's monthly report is read."
    try:
        root = ElementTree.fromstring(data.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise InputError(f"The XML is broken ({error}).", remedy, file=file) from None
    rows = [
        [
            location.findtext("{*}stationId", ""),
            month.findtext("{*}dataTime", ""),
            element.findtext("{*}elementValue/{*}value", ""),
        ]
        for month in root.iterfind(".//{*}time")
        for location in month.iterfind("{*}location")
        for element in location.iterfind("{*}weatherElement")
        if element.findtext("{*}elementName", "").strip() == "降水量"
    ]
    if not rows:
        raise InputError("No monthly rainfall (降水量) is found in it.", remedy, file=file)
    return iter([["station", "date", "降水量(mm)"], *rows])
