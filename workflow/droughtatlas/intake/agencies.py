"""Agency formats that no general rule can read, rewritten as tables that the reader knows."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from xml.etree import ElementTree

from droughtatlas.errors import InputError
from droughtatlas.intake.noaa import is_disowned
from droughtatlas.intake.sheet import Row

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
        "" if day[:5] == "-9999" or is_disowned(day[5], day[6]) else day[:5].strip() for day in days
    ]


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
