"""The XML of Taiwan's Central Weather Administration, rewritten as a plain table."""

from collections.abc import Iterator
from pathlib import Path
from xml.etree import ElementTree

from droughtatlas.errors import InputError
from droughtatlas.intake.cells.sheet import Row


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
