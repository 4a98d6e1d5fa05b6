"""Cells to numbers: decimal marks, thousands separators, and the marks that are no numbers."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np

from droughtatlas.intake.cells.headers import plain
from droughtatlas.intake.cells.sheet import Sheet

MISSING_MARKS = dict.fromkeys(
    (
        *("", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "missing", "m", "x", "?"),
        *("-", "--", "---", "----", "–", "—", "/", "//", ".", "..", "...", "*", "**", "***"),
        *("#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#null!", "#name?", "<na>"),
        *("缺", "缺測", "缺测", "缺值", "無資料", "故障"),
    ),
    math.nan,
)
_UNDER = {
    ".": re.compile(
        r"[-+]?(\d+\.?\d*|\.\d+|[1-9]\d{0,2}([, ']\d{3})+(\.\d*)?)(e[-+]?\d\d?)?", re.A
    ),
    ",": re.compile(r"[-+]?(\d+,?\d*|,\d+|[1-9]\d{0,2}([. ']\d{3})+(,\d*)?)(e[-+]?\d\d?)?", re.A),
}
_DROP = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_SIMPLE = re.compile(r"-?\d{1,9}(\.\d\d?)?", re.A)
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@lru_cache(maxsize=16_384)
def number(text: str, decimal: str | None = None) -> float | None:
    """The number that `text` spells, if any. Without `decimal`, a point is tried first."""
    text = plain(text).replace("−", "-")
    for mark in decimal or ".,":
        if _UNDER[mark].fullmatch(text):
            value = float(text.translate(_DROP[mark]))
            return value if math.isfinite(value) else None
    return None


@lru_cache(maxsize=16_384)
def _simple_number(text: str) -> float | None:
    """A number like 12.5, whose point cannot be a thousands separator."""
    return float(text) if _SIMPLE.fullmatch(text) else None


def is_among(text: str, wanted: list[str]) -> bool:
    """Apart from letter case, and from the leading zeros that Excel drops."""
    value = number(text)
    return any(
        plain(text) == plain(word) or (value is not None and value == number(word))
        for word in wanted
    )


def has_number(sheet: Sheet, columns: int | list[int]) -> np.ndarray:
    """For each cell of `columns`, whether it spells a number."""
    texts, index = sheet.distinct(columns)
    return np.array([number(text) is not None for text in texts], dtype=bool)[index]


def read_numbers(
    sheet: Sheet,
    columns: list[int],
    marks: Mapping[str, float] = MISSING_MARKS,
    decimal: str | None = None,
    remedy: str | Callable[[str], str] = "Correct it, or leave the cell empty.",
) -> np.ndarray:
    """The cells of `columns` as floats. A cell that is neither a number nor a mark is an error.

    `remedy` ends that error's message, and may be a function of the cell's text.
    """
    texts, index = sheet.distinct(columns)

    def refuse(position: int, cause: str, remedy: str) -> Exception:
        row, column = np.argwhere(index == position)[0]
        return sheet.error(f"{texts[position][:40]!r} {cause}", remedy, row, columns[column])

    if decimal != ",":  # the usual case, and quick
        simple = [marks[text] if text in marks else _simple_number(text) for text in texts.tolist()]
        if None not in simple:
            return np.array(simple, dtype=float)[index]
    unsure = next((i for i, text in enumerate(texts) if _EITHER_WAY.fullmatch(plain(text))), None)
    if decimal is None and unsure is not None:
        decimal = _decimal_mark(texts, sheet.separator)
        if decimal is None:
            cause = "may have a decimal mark or a thousands separator."
            advice = "Write numbers like 1234.5, or for records set 'format.decimal'."
            raise refuse(unsure, cause, advice)
    values = np.empty(len(texts))
    for position, text in enumerate(texts):
        value = marks.get(plain(text))
        if value is None and (value := number(text, decimal)) is None:
            raise refuse(position, "is not a number.", remedy(text) if callable(remedy) else remedy)
        values[position] = value
    return values[index]


def _decimal_mark(texts: np.ndarray, separator: str | None) -> str | None:
    """What the numbers that can be read only one way say about those like 1,234."""
    spelt = [plain(text) for text in texts]
    commas = [text for text in spelt if "," in text and number(text) is not None]
    if not commas and separator != ";":
        return "."
    shown = {
        mark
        for mark, other in (".,", ",.")
        if any(_UNDER[mark].fullmatch(t) and not _UNDER[other].fullmatch(t) for t in spelt)
    }
    return shown.pop() if len(shown) == 1 else None
