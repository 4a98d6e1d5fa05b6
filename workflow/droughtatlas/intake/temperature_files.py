"""Which files and columns hold the mean, the maximum and the minimum temperature."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.temperature import Kind, Temperature
from droughtatlas.errors import InputError
from droughtatlas.intake.cells import degrees, headers
from droughtatlas.intake.cells.numbers import has_number
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.files.opening import read_sheets
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.series.readings import Block
from droughtatlas.intake.tables.reader import Reader
from droughtatlas.language import say
from droughtatlas.sources import is_netcdf
from droughtatlas.wording import listed, quoted

Blocks = dict[Kind, list[Block]]

_TIME_OF_EXTREME = re.compile(
    "t(emp)?(max|min)(time|date|day)|最[高低][氣气][溫温]([時时][間间]|日期)"
)


def temperature_blocks(settings: Temperature, known: Collection[str]) -> tuple[Blocks, list[str]]:
    """The readings of each kind, in their own units; and notices. `known` has the stations' ids."""
    blocks: Blocks = defaultdict(list)
    notices, with_records = [], set()
    for kind, files, layout in _parts(settings, known):
        found, remarks = read_blocks(files, "temperature", layout, known)
        notices += remarks
        for block in found:
            if kind not in ("mean", *settings.selections) and _has_records(block, layout, known):
                with_records.add(block.file.name)
            else:
                blocks[kind].append(replace(block, ids=[*map(degrees.without_unit, block.ids)]))
    if with_records:
        notices.append(
            say(
                "The maximum and minimum in {files} are not used. They are the hottest and coldest "
                "moment of each month, and evaporation needs those of each day.",
                files=listed(sorted(with_records), 3),
            )
        )
    if unstated := {b.file.name for found in blocks.values() for b in found if None in b.units}:
        notices.append(
            say(
                "No unit is stated in {files}, so the temperatures are taken to be in °C. Set "
                "'format.unit' to C, F or K.",
                files=listed(sorted(unstated), 3),
            )
        )
    if "mean" not in blocks and len(blocks) < 2:
        raise InputError(
            f"Only the {next(iter(blocks), 'most extreme')} temperature is found.",
            "Give the mean, or both the daily maximum and minimum. 'temperature.maximum' and "
            "'temperature.minimum' say where each stands.",
            file=files[0],
        )
    return dict(blocks), list(dict.fromkeys(notices))


def _parts(
    settings: Temperature, known: Collection[str]
) -> Iterator[tuple[Kind, list[Path], FileFormat]]:
    """The reader takes one quantity at a time. These are the calls that it needs."""
    layout, selections = settings.format, settings.selections
    for kind, chosen in selections.items():
        own = layout.model_copy(
            update={"where": layout.where | chosen.where, "sheet": chosen.sheet or layout.sheet}
        )
        alike = defaultdict(list)
        for file in record_files(chosen.records or settings.records or []):
            columns = [chosen.column] if chosen.column else _columns(file, own, known).get(kind)
            alike[tuple(columns or own.columns.value)].append(file)
        yield from ((kind, files, _reading(own, columns)) for columns, files in alike.items())
    if settings.records and all(chosen.records for chosen in selections.values()):
        groups = defaultdict(list)
        for file in record_files(settings.records):
            for kind, columns in _columns(file, layout, known).items():
                if kind not in selections:
                    groups[kind, tuple(columns)].append(file)
        for (kind, names), files in groups.items():
            yield kind, files, _reading(layout, names)


def _reading(layout: FileFormat, names: Sequence[str]) -> FileFormat:
    return layout.model_copy(
        update={"columns": layout.columns.model_copy(update={"value": list(names)})}
    )


def _columns(file: Path, layout: FileFormat, known: Collection[str]) -> dict[Kind, list[str]]:
    """The header of each kind of temperature in a file. None is given for a column per gauge."""
    names, titles = _headers(file, layout, known)
    names = [name for name in layout.columns.value or names if name not in known]
    rows = [text for texts in layout.where.values() for text in texts]
    # A column called "temperature" in tmax.csv holds the maximum.
    otherwise = degrees.kind_in([*rows, *titles, file.stem]) or "mean"
    found: dict[Kind, list[str]] = defaultdict(list)
    for name in names:
        if kind := degrees.kind_of(name):
            found[kind].append(name)
    if found.keys() == {"mean"}:
        found = {otherwise: found["mean"]}
    for kind, alike in found.items():
        if len(alike) > 1:
            raise InputError(
                f"Each of {quoted(alike)} may be the {kind} temperature.",
                f"Name one under 'temperature.{kind}.column'.",
                file=file,
            )
    is_rain = any(headers.names_quantity(n, "rain") for n in names if headers.key(n) != "value")
    if is_rain and not found:
        raise InputError(
            f"It has rain, but none of {quoted(names, 12)} is known as a temperature.",
            "Name the column under 'temperature.mean.column', or under 'maximum' and 'minimum'.",
            file=file,
        )
    return dict(found) or {otherwise: layout.columns.value}


def _has_records(block: Block, layout: FileFormat, known: Collection[str]) -> bool:
    """A month's maximum that comes with its date is that of one day, as in the CWA's reports."""
    sheets = _sheets(block.file, layout, known) if block.step != "day" else []
    return any(_TIME_OF_EXTREME.fullmatch(headers.key(name)) for s in sheets for name in s.header)


def _headers(file: Path, layout: FileFormat, known: Collection[str]) -> tuple[list[str], list[str]]:
    """The headers that stand over numbers, and the name of a lone worksheet."""
    if is_netcdf(file):
        with suppress(ImportError, OSError):
            import netCDF4

            with netCDF4.Dataset(file.absolute()) as dataset:
                return [n for n, v in dataset.variables.items() if n not in v.dimensions], []
    sheets = _sheets(file, layout, known)
    if any("days covered 31" in sheet.header for sheet in sheets):
        raise InputError(
            "Only the rain is read from GHCN-Daily's fixed lines.",
            "Give NOAA's CSV file of the station, with the columns TMAX and TMIN.",
            file=file,
        )
    names = [name for s in sheets for i, name in enumerate(s.header) if has_number(s, i).any()]
    return list(dict.fromkeys(names)), [sheets[0].name or ""] if len(sheets) == 1 else []


def _sheets(file: Path, how: FileFormat, known: Collection[str]) -> list[Sheet]:
    """None where the file cannot be read. `read_blocks` will say why."""
    test, unread = Reader("temperature", how, known).known_headers, InputError("", "")
    with suppress(InputError):
        if not is_netcdf(file):
            return read_sheets(
                file, test, unread, how.encoding, how.sheet, how.skip_rows, how.names
            )[0]
    return []
