"""The blocks of readings in a config's files, folders and globs, and the remarks on them."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.cells.values import Quantity, likely_codes
from droughtatlas.intake.files.opening import read_sheets
from droughtatlas.intake.files.preview import Taken, explained
from droughtatlas.intake.series.readings import Block
from droughtatlas.intake.series.scaling import overruled_units
from droughtatlas.intake.tables.reader import Reader
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.sources import expand, is_netcdf
from droughtatlas.timesteps.dates import STEPS, has_successive_days, period_start
from droughtatlas.timesteps.spacing import DAILY
from droughtatlas.wording import counted, listed, quoted

_NO_TABLES = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".yaml", ".yml", ".ini", ".db"}
_MOST_REMARKS = 8


def record_files(sources: Sequence[Path], but: Path | None = None) -> list[Path]:
    """The files that `sources` stand for, less the documents and the file `but` in a folder."""
    files = expand(sources)
    kept = [f for f in files if f in sources or (f != but and f.suffix.lower() not in _NO_TABLES)]
    return kept or files


def read_blocks(
    files: Sequence[Path],
    quantity: Quantity,
    layout: FileFormat,
    known_ids: Collection[str] = (),
    station_file: Path | None = None,
    wants_places: bool = False,
    study_area: Callable[[], Any] | None = None,
) -> tuple[list[Block], list[str]]:
    """A block for each sheet that has readings, in the order of `files`; and notices.

    With `wants_places`, the blocks also hold the coordinates that their files give. Of a NetCDF
    grid only the cells are read that lie in the shape, in degrees, which `study_area` returns.
    """
    reader = Reader(quantity, layout, known_ids, len(files) == 1, wants_places)
    _check_names(reader)
    no_header = _no_header(reader)
    blocks, skipped, first_sheet = [], [], None
    for file in progress(files, "Reading files", every_seconds=2):
        if is_netcdf(file):
            from droughtatlas.intake.netcdf.reader import read_netcdf

            blocks.append(read_netcdf(file, quantity, layout, known_ids, study_area))
            continue
        sheets, others = read_sheets(
            file,
            reader.known_headers,
            no_header,
            layout.encoding,
            layout.sheet,
            layout.skip_rows,
            layout.names,
        )
        first_sheet = first_sheet or sheets[0]
        blocks += [reader.read(sheet, by_sheet_name=len(sheets) > 1) for sheet in sheets]
        if file != station_file or len(others) > 1:  # one other sheet there is the station table
            skipped += [f"{file.name}: {name}" for name in others]
    if not any(np.isfinite(block.readings.value).any() for block in blocks):
        _refuse_empty(blocks[0], first_sheet, layout)
    skipped += [block.file.name for block in blocks if not block.ids]
    blocks = [block for block in blocks if block.ids]
    if quantity != "storm":
        blocks = _settled_steps(blocks)
    notices = notices_on(blocks, quantity, layout)
    if skipped:
        notices.append(
            say(
                "No {quantity} records are found in {files}.",
                quantity=say(quantity),
                files=quoted(skipped),
            )
        )
    return blocks, notices


def _refuse_empty(block: Block, sheet: Sheet | None, layout: FileFormat) -> NoReturn:
    if sheet is None:
        remedy = "Name another under 'format.columns.value', or export the file again."
        cause = f"There are no readings in the {block.shape}."
        raise InputError(cause, remedy, file=block.file, evidence=block.notices)
    cause = "There are no readings under the header."
    with explained(sheet, Taken()):
        if layout.where:
            raise sheet.error(cause, "Check the values under 'format.where'.")
        if sheet.name:
            remedy = "Check the columns; a workbook's formulas count only once Excel has saved it."
            raise sheet.error(cause, remedy)
        raise sheet.header_error(cause, "Check that the header and the columns are the right ones.")


def _check_names(reader: Reader) -> None:
    if reader.layout.names and not reader.known_headers(reader.layout.names):
        measured = "flow" if reader.quantity == "flow" else "rain"
        raise InputError(
            "'format.names' has no name for a date, year or month.",
            f"Use words such as site, date, year, month, day and {measured}.",
        )


def _no_header(reader: Reader) -> InputError:
    """The error for a file in which no header is found."""
    names, measured = reader.layout.names, "flow" if reader.quantity == "flow" else "rain"
    if not names:
        return InputError(
            "No header that names a date, year or month is found.",
            "If the header has other words, name its columns under 'format.columns'. If there is "
            f"none, give one under 'format.names', such as [site, year, month, day, {measured}]. "
            "If the file holds no records, leave it out with a pattern such as 'data/*.csv'.",
        )
    return InputError(
        f"The rows do not have the {len(names)} columns of 'format.names'.",
        "Give a name for each column, and 'note' for one that is not to be read.",
    )


def _settled_steps(blocks: list[Block]) -> list[Block]:
    """A file with just 1 March in it may be a month or a day. Its sites' other files tell."""

    def is_unsure(block: Block) -> bool:
        time = block.readings.time
        return block.step_from_dates and block.step != "day" and np.ptp(time).astype(int) < 28

    finest: dict[str, int] = {}
    for block in blocks:
        for name in () if is_unsure(block) else block.ids:
            finest[name] = min(finest.get(name, len(STEPS)), STEPS.index(block.step))
    settled = []
    for block in blocks:
        if block.step_from_dates:
            own = STEPS.index(block.step)
            others = [finest.get(name, own) for name in block.ids] if is_unsure(block) else []
            step = STEPS[min([own, *others])]
            time = period_start(block.readings.time, step)
            block = replace(block, step=step, readings=block.readings._replace(time=time))
        settled.append(block)
    return settled


def notices_on(blocks: list[Block], quantity: Quantity, layout: FileFormat) -> list[str]:
    """The remarks on all the files, with each kind of remark said once."""
    kinds: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for block in blocks:
        remarks = [*overruled_units(block, quantity, layout), *block.notices]
        remarks += _about_codes(block, quantity)
        if block.step_from_dates and (gap := regular_gap([block])):
            remarks.append(
                say(
                    "the dates are {n} days apart, and the days between them count as missing.",
                    n=gap,
                )
            )
        for remark in remarks:
            kinds[re.sub(r"\d+", "", remark)].append((block.file.name, remark))
    notices: list[str] = []
    for (name, remark), *others in kinds.values():
        text = say("In {file}, {remark}", file=name, remark=remark)
        if others:
            text = say(
                "In {file} (and much the same in {others}), {remark}",
                file=name,
                others=counted(len(others), "more table"),
                remark=remark,
            )
        notices.append(Note(text) if isinstance(remark, Note) else text)
    if (further := len(notices) - _MOST_REMARKS) > 1:
        notices[_MOST_REMARKS:] = [
            say(
                "There are {n:,} more remarks on the {quantity} files.",
                n=further,
                quantity=say(quantity),
            )
        ]
    return notices


def _about_codes(block: Block, quantity: Quantity) -> list[str]:
    if quantity == "temperature":  # its own screening finds them
        return []
    values = block.readings.value
    if quantity != "rain":  # a river may pass through any number, but peaks at it only once
        values = values[values == np.nanmax(values, initial=0)][1:]
    # In tenths or hundredths, and over a month, 999 is an ordinary depth.
    is_small = block.step != "day" or {"0.1mm", "0.01in"} & {*block.units}
    codes = likely_codes(values, least=8000 if is_small and quantity == "rain" else 800)
    if not codes:
        return []
    return [
        say(
            "{codes} is read as {quantity}; if it is a code, list it under 'format.missing'.",
            codes=listed(codes),
            quantity=say("a reading") if quantity == "storm" else say(quantity),
        )
    ]


def regular_gap(blocks: Sequence[Block]) -> int | None:
    """The days between readings that were taken for daily, if nearly all are further apart."""
    daily = [b.readings.time for b in blocks if b.spacing == DAILY]
    if not daily or (len(daily) == 1 and has_successive_days(daily[0][:3])):
        return None
    gaps = np.diff(np.unique(np.concatenate(daily))).astype(int)
    if len(gaps) < 3:
        return None
    usual = int(np.median(gaps))
    return usual if usual > 1 and (np.abs(gaps - usual) <= usual / 5).mean() > 0.8 else None
