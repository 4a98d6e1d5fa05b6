"""A table as it stands in a file: text cells under a header, with their row numbers."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, count, islice, repeat
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake import limits

Row = Sequence[str]
HeaderTest = Callable[[Row], list[int]]
"""The positions of the headers that a reader knows; none if the row cannot be its header."""

HEAD_ROWS = 1000
_CELLS_AT_ONCE = 1500
_PLAIN = re.compile(r"[0-9A-Za-z_.,:/+-]*")
_INVISIBLE = re.compile("[\0\x1a\u200b\ufeff]")


class HeaderError(InputError):
    """An error that other headers would mend. For records, `format.names` can give them."""


@dataclass(frozen=True)
class Sheet:
    """Cells are positions in `texts`, so each distinct text is parsed once. 0 is a blank cell."""

    file: Path
    name: str | None
    titles: list[list[str]]
    header: list[str]
    cells: np.ndarray
    texts: np.ndarray
    rows: np.ndarray
    separator: str | None = None
    from_1904: bool = False
    """Whether the workbook counts its days from 1904, as old Macs did."""

    def column(self, position: int | list[int]) -> np.ndarray:
        """The texts in one column, or in several."""
        return self.texts[self.cells[:, position]]

    def row(self, position: int) -> list[str]:
        """The texts in one row."""
        return list(self.texts[self.cells[position]])

    def distinct(self, columns: int | list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The distinct texts in `columns`, and for each cell its position among them."""
        cells = self.cells[:, columns]
        if len(self.texts) <= 10 * cells.size:  # then marking the texts is quicker than hashing
            is_used = np.zeros(len(self.texts), dtype=bool)
            is_used[cells] = True
            return self.texts[is_used], is_used.cumsum(dtype=np.int32)[cells] - 1
        index, codes = pd.factorize(cells.ravel())
        return self.texts[codes], index.astype(np.int32).reshape(cells.shape)

    def where(self, keep: np.ndarray) -> "Sheet":
        """The sheet with only the rows for which `keep` is true."""
        return self if keep.all() else replace(self, cells=self.cells[keep], rows=self.rows[keep])

    def renamed(self, headers: dict[int, str]) -> "Sheet":
        """The sheet with other headers for the columns at these positions."""
        return replace(self, header=[headers.get(i, text) for i, text in enumerate(self.header)])

    def with_column(self, header: str, cells: Sequence[str]) -> "Sheet":
        """The sheet with one more column at its right."""
        index, texts = pd.factorize(np.array(cells, dtype=object))
        codes = np.where(texts[index] == "", 0, len(self.texts) + index)
        return replace(
            self,
            header=[*self.header, header],
            cells=np.column_stack([self.cells, codes]),
            texts=np.concatenate([self.texts, texts]),
        )

    def with_text(self, rows: np.ndarray, column: int, text: str) -> "Sheet":
        """The sheet with `text` in one column of the rows for which `rows` is true."""
        cells = self.cells.copy()
        cells[rows, column] = len(self.texts)
        return replace(self, cells=cells, texts=np.append(self.texts, text))

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """A cell's place in words, with the row numbered as in the file."""
        parts = [
            self.name and f"sheet '{self.name}'",
            row is not None and f"row {self.rows[row]}",
            column is not None and f"column '{self.header[column] or column + 1}'",
        ]
        return ", ".join(part for part in parts if part)

    def error(
        self, cause: str, remedy: str, row: int | None = None, column: int | None = None
    ) -> InputError:
        """An error that names this file, and the row and column at these positions."""
        return InputError(cause, remedy, file=self.file, place=self.place(row, column))

    def header_error(
        self, cause: str, remedy: str, row: int | None = None, column: int | None = None
    ) -> HeaderError:
        """As `error`, where the fault lies in the header."""
        return HeaderError(cause, remedy, file=self.file, place=self.place(row, column))


class _Vocabulary(dict[Any, int]):
    """The position in `texts` of each cell, be that text or a workbook's number or date."""

    def __init__(self) -> None:
        super().__init__({"": 0})
        self.texts = [""]

    def add_plain(self, cells: list[Any]) -> None:
        """Enter the first cells at once if none needs cleaning, as with most dates and numbers."""
        new = dict.fromkeys(cells)
        new.pop("", None)
        if all(map(isinstance, new, repeat(str))) and _PLAIN.fullmatch("".join(new)):
            self.update(zip(new, count(len(self.texts))))
            self.texts += new

    def __missing__(self, raw: Any) -> int:
        text = clean(raw)
        if text != raw:
            self[raw] = self[text]
        else:
            self[raw] = len(self.texts)
            self.texts.append(text)
        return self[raw]


def _spelt(value: object) -> str:
    if isinstance(value, float):
        # Excel keeps 15 digits. A fourth decimal keeps 1.234 from being taken for 1234.
        return re.sub(r"^-?[1-9]\d{0,2}\.\d{3}$", r"\g<0>0", f"{value:.15g}")
    if isinstance(value, datetime.datetime):
        # Times that were filled down in Excel drift by some milliseconds.
        return str(pd.Timestamp(value).round("s"))
    return str(value)


def clean(cell: object) -> str:
    """A cell as text, without padding and without the ="..." that keeps an id text in Excel."""
    if not isinstance(cell, str):
        return _spelt(cell)
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).replace("\xa0", " "))
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def find_header(head: Iterable[Row], test: HeaderTest) -> int | None:
    """The row with the most known headers, then the most cells, above the first row of data.

    A comment is the header only where no other row can be.
    """
    best, best_rank = None, (False, 0, 0)
    known: list[int] = []
    may_be_key = False
    for position, raw in enumerate(head):
        row = [clean(cell) for cell in raw]
        filled = sum(map(bool, row))
        is_comment = bool(row) and row[0].startswith("#")
        # "Date format, yyyy-mm-dd" above "Latitude, 25.1" is a block of keys, and no table.
        is_key = may_be_key and filled == 2 and not re.search(r"\d", row[0])
        has_data = filled > 1 and any(re.search(r"\d", row[i]) for i in known if i < len(row))
        if has_data and not (is_comment or is_key):
            break
        found = test(row)
        rank = (not is_comment, len(found), filled)
        if found and rank > best_rank:
            best, best_rank, known = position, rank, found
            may_be_key = filled == 2 and 0 not in found
    return best


def build_sheet(
    file: Path, name: str | None, rows: Iterable[Row], header_at: int, separator: str | None = None
) -> Sheet:
    """Rows that are blank, or that repeat the header, are left out."""
    rows = iter(rows)
    *titles, header = [[clean(cell) for cell in row] for row in islice(rows, header_at + 1)]
    vocabulary = _Vocabulary()
    cells = _coded_cells(file, rows, len(header), vocabulary)
    header += [""] * (cells.shape[1] - len(header))
    header_codes = [vocabulary[text] for text in header]
    numbers = np.arange(len(cells), dtype=np.int32) + header_at + 2
    texts = np.array(vocabulary.texts, dtype=object)
    sheet = Sheet(file, name, titles, header, cells, texts, numbers, separator)
    first = cells[:, 0]
    if first.all() and (first != header_codes[0]).all():  # the usual case, and quick
        return sheet
    return sheet.where(cells.any(axis=1) & (cells != header_codes).any(axis=1))


def _coded_cells(
    file: Path, rows: Iterator[Row], width: int, vocabulary: _Vocabulary
) -> np.ndarray:
    """Each cell's position in the vocabulary. Short rows are filled up with blanks."""
    codes, lengths = [np.empty(0, dtype=np.int32)], [np.empty(0, dtype=np.int32)]
    height = 0
    while batch := list(islice(rows, max(1, _CELLS_AT_ONCE // width))):
        flat = list(chain.from_iterable(batch))
        if not height:  # further down, few cells are new
            vocabulary.add_plain(flat)
        codes.append(np.fromiter(map(vocabulary.__getitem__, flat), np.int32, len(flat)))
        lengths.append(np.fromiter(map(len, batch), np.int32, len(batch)))
        height, width = height + len(batch), max(width, int(lengths[-1].max()))
        if height * width > limits.CELLS:
            raise InputError(f"It has over {limits.CELLS:,} cells.", "Split it up.", file=file)
    in_order = np.concatenate(codes)
    if len(in_order) == height * width:
        return in_order.reshape(height, width)
    cells = np.zeros((height, width), dtype=np.int32)
    cells[np.arange(width) < np.concatenate(lengths)[:, None]] = in_order
    return cells
