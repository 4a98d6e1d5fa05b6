"""Text whose columns are set apart by spaces. A blank cell there shows only by position."""

import re
import unicodedata
from collections.abc import Iterator

from droughtatlas.intake.cells.sheet import Row

# These belong to the word before them: "Station ID", "Rain (mm)", "2001-03-04 09:00".
_CELL = re.compile(r"[^\s#]\S*(?: (?:(?i:id|no\.?|number)(?!\S)|\([^)]*\)|\d\d?:\d\d\S*))*")
_NOTE = re.compile(r"\s*[^\d:：]+[:：]")


def words(line: str) -> list[str]:
    """A note such as 'Source: the 2013 yearbook' stays whole, however many columns there are."""
    return [line] if _NOTE.match(line) else _CELL.findall(line)


def aligned_rows(lines: list[str], header_at: int, width: int | None = None) -> Iterator[Row]:
    """The cells of each line. One that fits no columns comes as one cell, to be judged later.

    For a table without a header, give its `width`, and as `header_at` its first line.
    """
    first_of_body = header_at if width else header_at + 1
    width = width or len(words(lines[header_at]))
    columns: list[tuple[int, int]] | None = None
    for number, line in enumerate(lines):
        cells = words(line)
        if number < first_of_body or len(cells) in (0, width) or _NOTE.match(line):
            yield cells
            continue
        if columns is None:
            columns = _columns(lines[header_at:], width)
        yield _placed(line, columns) or [line]


def _spans(line: str) -> list[tuple[int, int]]:
    """Where the words stand on a screen, on which a Chinese character takes two places."""
    line = line.expandtabs()
    if not line.isascii():
        line = "".join("ww" if unicodedata.east_asian_width(s) in "WF" else s for s in line)
    return [match.span() for match in _CELL.finditer(line)]


def _columns(lines: list[str], width: int) -> list[tuple[int, int]]:
    """The extent of each column over the full lines; none if they are not aligned."""
    full = {tuple(_spans(line)) for line in lines if len(words(line)) == width}
    columns = [(min(s[i][0] for s in full), max(s[i][1] for s in full)) for i in range(width)]
    return columns if all(columns[i][1] < columns[i + 1][0] for i in range(width - 1)) else []


def _placed(line: str, columns: list[tuple[int, int]]) -> list[str] | None:
    cells = [""] * len(columns)
    for word, (start, end) in zip(words(line), _spans(line), strict=False):
        if columns and start > columns[-1][1] and not re.search(r"\d", word):
            continue  # a remark beside the table, such as "Provisional"
        under = [i for i, (left, right) in enumerate(columns) if start <= right and end > left]
        if len(under) != 1 or (cells[under[0]] and word[0].isdigit()):
            return None
        cells[under[0]] = f"{cells[under[0]]} {word}"
    return cells
