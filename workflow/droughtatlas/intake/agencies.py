"""Agency formats that are not tables, rewritten as rows that the table readers know."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from droughtatlas.errors import InputError
from droughtatlas.intake.sheet import Row

_GHCN_LINE = re.compile(r"([A-Z]{2}[\w-]{9})(\d{4})(\d\d)([A-Z][\w*]{3})([ \d-]{4}\d.*)")


def is_ghcn(head: list[str]) -> bool:
    return any(_GHCN_LINE.match(line) for line in head[:5])


def ghcn_rows(file: Path, lines: Iterable[str]) -> Iterator[Row]:
    """GHCN-Daily: a line per month and element, then 31 times a value and its three flags."""
    yield ["station", "year", "month", "unit", *map(str, range(1, 32))]
    for number, line in enumerate(lines, start=1):
        match = _GHCN_LINE.match(line)
        if line.strip() and not (match and len(match[5]) >= 30 * 8 + 5):
            cause = "This is not a whole GHCN-Daily line."
            raise InputError(cause, "Download the file again.", file=file, place=f"row {number}")
        if match and match[4] == "PRCP":
            days = [match[5][start : start + 8].ljust(8) for start in range(0, 31 * 8, 8)]
            # P is "missing, presumed zero"; any quality flag is a check that the value failed.
            values = ["" if day[5] == "P" or day[6] != " " else day[:5] for day in days]
            yield [*match.group(1, 2, 3), "0.1mm", *values]
        else:
            yield []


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
