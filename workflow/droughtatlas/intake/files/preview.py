"""Show a user how a file was split and what was taken for what, when it is not understood."""

import csv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice

from droughtatlas.errors import InputError
from droughtatlas.intake.cells.sheet import HEAD_ROWS, HeaderError, Row, Sheet, clean
from droughtatlas.intake.files.aligned import words
from droughtatlas.wording import quoted

_ROWS, _CELLS, _LETTERS = 4, 14, 40


@dataclass
class Taken:
    """The columns that the reader has chosen so far."""

    date: Sequence[int] = ()
    site: int | None = None
    value: Sequence[int] = ()


@contextmanager
def explained(sheet: Sheet, taken: Taken) -> Iterator[None]:
    """Add the sheet's first rows, and the choices in `taken`, to an error from the block."""
    try:
        yield
    except InputError as error:
        first = range(min(_ROWS - 1, len(sheet.rows)))
        site = [] if taken.site is None else [taken.site]
        date, site_name, value = (
            quoted([sheet.header[i] or f"column {i + 1}" for i in columns], 4) or "no column"
            for columns in (taken.date, site, taken.value)
        )
        lines = [
            "The table was split like this:",
            _shown("header", sheet.header),
            *(_shown(f"row {sheet.rows[i]}", sheet.row(i)) for i in first),
            f"Taken for the date: {date}. For the site: {site_name}. For the value: {value}.",
        ]
        if isinstance(error, HeaderError):
            error.remedy += (
                " To leave the file as it is, list a header for each column under 'format.names', "
                f"and set 'format.skip_rows' to the lines above the data ({_lines_above(sheet)})."
            )
        raise _with_lines(error, lines).located(file=sheet.file) from None


def _lines_above(sheet: Sheet) -> int:
    """The lines before the first that has a number or a date, and is no comment."""
    for position, number in enumerate(sheet.rows[:HEAD_ROWS]):
        cells = sheet.row(position)
        is_comment = cells[0].startswith("#") or (sheet.separator == ";" and not cells[0])
        if not is_comment and any(cell[-1:].isdigit() for cell in cells):
            return int(number) - 1
    return len(sheet.titles) + 1


def with_first_rows(error: InputError, rows: Iterable[Row]) -> InputError:
    """The error for a file in which no header is found, with its first rows that are no comment."""
    numbered = [(n, cells) for n, row in enumerate(rows, 1) if any(cells := [*map(clean, row)])]
    if not numbered:
        return InputError("The file is empty.", "Export it again, or remove it.")
    plain = [(n, cells) for n, cells in numbered if not cells[0].startswith("#")]
    shown = [_shown(f"row {n}", cells) for n, cells in islice(plain or numbered, _ROWS)]
    closing = "None of these rows was recognized as the header."
    return _with_lines(error, ["The file was split like this:", *shown, closing])


def likeliest_split(lines: list[str], separators: str) -> list[Row]:
    """The lines as cells, by the first separator that stands in most of them, or else by spaces."""
    filled = [line for line in lines if line.strip() and not line.startswith("#")]
    for separator in separators:
        if sum(separator in line for line in filled) > len(filled) / 2:
            return [split_line(line, separator) for line in lines]
    return [words(line) for line in lines]


def split_line(line: str, separator: str) -> Row:
    """The cells of one line, whatever its quotation marks."""
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _shown(label: str, cells: Row) -> str:
    texts = ["".join(filter(str.isprintable, cell[:_LETTERS])) for cell in cells[:_CELLS]]
    if len(cells) > _CELLS:
        texts.append(f"and {len(cells) - _CELLS:,} more")
    return f"  {label:>7}: {' | '.join(texts)}"


def _with_lines(error: InputError, lines: list[str]) -> InputError:
    return InputError(error.cause, error.remedy, file=error.file, place=error.place, evidence=lines)
