"""The blocks of readings in a config's files, folders and globs."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.files import read_sheets
from droughtatlas.intake.layouts import Reader
from droughtatlas.intake.readings import Block
from droughtatlas.intake.values import Quantity
from droughtatlas.progress import progress
from droughtatlas.sources import expand
from droughtatlas.timesteps.dates import STEPS, period_start
from droughtatlas.wording import quoted

_NO_TABLES = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".yaml", ".yml", ".ini", ".db"}
_NO_HEADER = InputError(
    "No header that names a date, year or month is found.",
    "Add one, or name the columns under 'format.columns'. If the file holds no records, "
    "leave it out with a pattern such as 'data/*.csv'.",
)


def record_files(sources: Sequence[Path], but: Path | None = None) -> list[Path]:
    """A folder may also hold documents, and the station table."""
    files = expand(sources)
    kept = [f for f in files if f in sources or (f != but and f.suffix.lower() not in _NO_TABLES)]
    return kept or files


def read_blocks(
    files: Sequence[Path],
    quantity: Quantity,
    layout: FileFormat,
    known_ids: Collection[str] = (),
    station_file: Path | None = None,
) -> tuple[list[Block], list[str]]:
    """A block for each sheet that has readings, in the order of `files`; and notices."""
    reader = Reader(quantity, layout, known_ids, one_file=len(files) == 1)
    blocks, skipped = [], []
    for file in progress(files, "Reading files"):
        sheets, others = read_sheets(
            file, reader.known_headers, _NO_HEADER, layout.encoding, layout.sheet
        )
        blocks += [reader.read(sheet, by_sheet_name=len(sheets) > 1) for sheet in sheets]
        if file != station_file or others[1:]:  # one other sheet there is the station table
            skipped += [f"{file.name}: {name}" for name in others]
    skipped += [block.file.name for block in blocks if not block.ids]
    blocks = [block for block in blocks if block.ids]
    if not any(np.isfinite(block.readings.value).any() for block in blocks):
        remedy = "Check the columns; a workbook's formulas count only once Excel has saved it."
        raise InputError("There are no readings under the header.", remedy, file=files[0])
    notices = list(dict.fromkeys(notice for block in blocks for notice in block.notices))
    if len(notices) > 3:
        notices[3:] = [f"There are {len(notices) - 3:,} more such remarks on the {quantity} files."]
    if skipped:
        notices.append(f"No {quantity} records are found in {quoted(skipped)}.")
    return (blocks if quantity == "storm" else _settled_steps(blocks)), notices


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
