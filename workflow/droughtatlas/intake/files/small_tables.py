"""Small plain tables, such as statistics and regions, however they were saved."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.ids import as_written
from droughtatlas.intake.cells.numbers import MISSING_MARKS, number, read_numbers
from droughtatlas.intake.cells.sheet import HeaderTest, Row, Sheet
from droughtatlas.intake.dates.parsing import parse_ordinal
from droughtatlas.intake.files.notes import is_unsplit, refuse_spilt_cells
from droughtatlas.intake.files.opening import read_sheets
from droughtatlas.wording import quoted


def read_columns(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    text: Sequence[str] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """The named columns, indexed by row number: `text` as text, others as floats, blanks as NaN.

    A header may differ in case and punctuation, or be another word: '站號' for 'station_id'.
    """

    def find(row: Row) -> dict[str, int]:
        return _find_columns(row, [*required, *optional])

    def test(row: Row) -> list[int]:
        return list(find(row).values()) if find(row).keys() >= set(required) else []

    missing = InputError(f"No header with {quoted(required, 12)} is found.", "Head the columns so.")
    sheet = read_one_sheet(path, test, missing, encoding)
    columns = find(sheet.header)
    headers.refuse_twins(sheet, list(columns.values()))
    numeric = [i for name, i in columns.items() if name not in text]
    sheet = without_notes(sheet, numeric)
    table = {}
    for name, column in columns.items():
        if name in text:
            cells = as_written(sheet.column(column))
            table[name] = pd.array([cell or None for cell in cells], "str")
        else:
            marks = {**MISSING_MARKS, **(headers.MONTH_NAMES if name == "month" else {})}
            table[name] = read_numbers(sheet, [column], marks, decimal_of(sheet))[:, 0]
    return pd.DataFrame(table, index=sheet.rows.astype(int))


def _find_columns(header: Row, names: list[str]) -> dict[str, int]:
    exact = {name: found[0] for name in names if (found := headers.positions(header, name))}
    roles = {
        role: i for role, i in headers.find_roles(header, {}).items() if i not in exact.values()
    }
    found_at = {name: exact.get(name, roles.get(str(headers.role_of(name)))) for name in names}
    return {name: position for name, position in found_at.items() if position is not None}


def read_one_sheet(
    path: Path, test: HeaderTest, missing: InputError, encoding: str | None
) -> Sheet:
    """Of a workbook, the worksheet with the most known headers."""
    sheets, _ = read_sheets(path, test, missing, encoding)
    sheets.sort(key=lambda sheet: -len(test(sheet.header)))
    if len(sheets) > 1 and len(test(sheets[1].header)) == len(test(sheets[0].header)):
        cause = f"The sheets '{sheets[0].name}' and '{sheets[1].name}' both hold such a table."
        raise InputError(cause, "Keep one in the workbook.", file=path)
    return sheets[0]


def without_notes(sheet: Sheet, numeric: list[int]) -> Sheet:
    """Less the unit row under the header, totals, and notes that fill one cell at the foot."""
    for position in np.flatnonzero(~sheet.cells[:, 1:].any(axis=1)).tolist():
        if is_unsplit(sheet.row(position)[0]):
            remedy = "Separate its cells as in the header."
            raise sheet.error("This row does not fit the columns.", remedy, position)
    keep = np.ones(len(sheet.rows), dtype=bool)
    for position in reversed(range(len(keep))):
        filled = [cell for cell in sheet.row(position) if cell]
        is_note = len(filled) == 1 and re.search(r"^\W|[ :：]", filled[0])
        if not (is_note or headers.is_summary(filled[0])):
            break
        keep[position] = False
    if len(keep) > 1 and _is_unit_row(sheet.row(0), numeric):
        keep[0] = False
    if not keep.any():
        raise sheet.error("There are no rows under the header.", "Add them.")
    sheet = sheet.where(keep)
    refuse_spilt_cells(sheet)
    return sheet


def _is_unit_row(row: list[str], numeric: list[int]) -> bool:
    """Words where numbers belong, which are not just marks for missing values or month names."""
    filled = [i for i, cell in enumerate(row) if headers.plain(cell) not in MISSING_MARKS]
    words = [row[i] for i in filled if i in numeric]
    is_value = (re.search(r"^[-+.]?\d|\d\d", w) or parse_ordinal(w, "month") for w in words)
    return not filled or (bool(words) and not any(is_value))


def decimal_of(sheet: Sheet) -> str | None:
    """Between semicolons, the mark that the whole table uses, since one column may not show it."""
    if sheet.separator != ";":
        return None
    figures = "".join(text for text in sheet.texts if text.lstrip("-")[:1].isdigit())
    marks = [mark for mark in ".," if mark in figures]
    # 15.037 may be thousands. Degrees may not, nor a number such as 0.125 or 12.5.
    shows_point = any(number(t, ".") is not None and number(t, ",") is None for t in sheet.texts)
    has_degrees = {"lon", "lat", "lat_lon"} & set(map(headers.role_of, sheet.header))
    if marks == ["."] and not (shows_point or has_degrees):
        return None
    return marks[0] if len(marks) == 1 else None
