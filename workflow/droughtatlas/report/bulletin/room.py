"""What fits on the one sheet. Room is counted in lines of text; a table's row takes one."""

import math
import unicodedata
from collections.abc import Iterable

from droughtatlas.report.section import Block, Paragraph, Table
from droughtatlas.wording import listed

_LINES = 43
"""Of a sheet of A4 or Letter, beside the title, the small print and a figure at its smallest."""
_LINE, _NAME, _NAMES = 105, 24, 56
"""Widths, in Latin letters."""
_HEADING, _ABOVE_A_TABLE = 1.5, 3.5
_FEWEST_ROWS = 2


def shortened(name: str) -> str:
    """A name that leaves room on its line for the rest."""
    if _width(name) <= _NAME:
        return name
    return next(f"{name[:end]}…" for end in range(_NAME, 0, -1) if _width(name[:end]) < _NAME)


def some(names: Iterable[str]) -> str:
    """As many of the names as fit in half a line, and the number of the others."""
    names = list(names)
    fitting = sum(_width(", ".join(names[: n + 1])) <= _NAMES for n in range(min(len(names), 9)))
    return listed(names, most=max(fitting, 1))


def rows_for(wanted: list[int], beside: Iterable[Block]) -> list[int]:
    """The rows of each table, in the room that the blocks `beside` them leave.

    Where not all tables have room, the last go without. The others share it, row by row.
    """
    room, rows = _LINES - sum(map(_lines, beside)), [0] * len(wanted)
    for table, count in enumerate(wanted):
        if count and room >= _ABOVE_A_TABLE + _FEWEST_ROWS:
            rows[table] = min(count, _FEWEST_ROWS)
            room -= _ABOVE_A_TABLE + rows[table]
    turns = sorted(
        (row, table)
        for table, count in enumerate(wanted)
        for row in range(rows[table], min(count, _LINES))
        if rows[table]
    )
    for _, table in turns[: max(int(room), 0)]:
        rows[table] += 1
    return rows


def _lines(block: Block) -> float:
    if isinstance(block, Paragraph):
        return math.ceil(_width(block.lead + block.text) / _LINE)
    return _ABOVE_A_TABLE + len(block.rows) if isinstance(block, Table) else _HEADING


def _width(text: str) -> int:
    return len(text) + sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
