"""A table as it stands in a file: text cells under a header, with their row numbers."""

import re
import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.intake import limits

Row = Sequence[str]
HeaderTest = Callable[[Row], list[int]]
"""The positions of the headers that a reader knows; none if the row cannot be its header."""

HEAD_ROWS = 1000
_INVISIBLE = re.compile("[\0\x1a\u200b\ufeff]")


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

    def column(self, position: int) -> np.ndarray:
        return self.texts[self.cells[:, position]]

    def row(self, position: int) -> list[str]:
        return list(self.texts[self.cells[position]])

    def distinct(self, columns: int | list[int]) -> tuple[np.ndarray, np.ndarray]:
        """The distinct texts in `columns`, and for each cell its position among them."""
        cells = self.cells[:, columns]
        index, codes = pd.factorize(cells.ravel())
        return self.texts[codes], index.astype(np.int32).reshape(cells.shape)

    def where(self, keep: np.ndarray) -> "Sheet":
        return self if keep.all() else replace(self, cells=self.cells[keep], rows=self.rows[keep])

    def place(self, row: int | None = None, column: int | None = None) -> str:
        parts = [
            self.name and f"sheet '{self.name}'",
            row is not None and f"row {self.rows[row]}",
            column is not None and f"column '{self.header[column] or column + 1}'",
        ]
        return ", ".join(part for part in parts if part)

    def error(
        self, cause: str, remedy: str, row: int | None = None, column: int | None = None
    ) -> InputError:
        return InputError(cause, remedy, file=self.file, place=self.place(row, column))


class _Vocabulary(dict[str, int]):
    def __init__(self) -> None:
        super().__init__({"": 0})
        self.texts = [""]

    def __missing__(self, raw: str) -> int:
        text = clean(raw)
        if text != raw:
            self[raw] = self[text]
        else:
            self[raw] = len(self.texts)
            self.texts.append(text)
        return self[raw]


def clean(cell: str) -> str:
    """Without padding, and without the ="..." that keeps an id text in Excel."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFC", _INVISIBLE.sub("", cell).replace("\xa0", " "))
    cell = cell.strip()
    return cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell


def find_header(head: Iterable[Row], test: HeaderTest) -> int | None:
    """The row with the most known headers, then the most cells, above the first row of data."""
    best, best_rank = None, (0, 0)
    known: list[int] = []
    for position, raw in enumerate(head):
        row = [clean(cell) for cell in raw]
        filled = sum(map(bool, row))
        if filled > 1 and any(re.search(r"\d", row[i]) for i in known if i < len(row)):
            break
        if (found := test(row)) and (len(found), filled) > best_rank:
            best, best_rank, known = position, (len(found), filled), found
    return best


def build_sheet(
    file: Path, name: str | None, rows: Iterable[Row], header_at: int, separator: str | None = None
) -> Sheet:
    """Rows that are blank, or that repeat the header, are left out."""
    rows = iter(rows)
    *titles, header = [[clean(cell) for cell in row] for row in islice(rows, header_at + 1)]
    vocabulary, codes, lengths, width = _Vocabulary(), array("i"), array("i"), len(header)
    code_of = vocabulary.__getitem__
    for row in rows:
        codes.extend(map(code_of, row))
        lengths.append(len(row))
        if len(row) > width:
            width = len(row)
        if len(lengths) * width > limits.CELLS:
            raise InputError(f"It has over {limits.CELLS:,} cells.", "Split it up.", file=file)
    cells = np.zeros((len(lengths), width), dtype=np.int32)
    cells[np.arange(width) < np.asarray(lengths)[:, None]] = codes
    header += [""] * (width - len(header))
    repeats = (cells == [code_of(text) for text in header]).all(axis=1)
    numbers = np.arange(len(cells), dtype=np.int32) + header_at + 2
    texts = np.array(vocabulary.texts, dtype=object)
    sheet = Sheet(file, name, titles, header, cells, texts, numbers, separator)
    return sheet.where(cells.any(axis=1) & ~repeats)
