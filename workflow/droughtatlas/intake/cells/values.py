"""What the cells of a reading mean: its marks, its codes and its unit."""

import math
import re
from dataclasses import replace
from typing import Literal

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells import degrees, headers
from droughtatlas.intake.cells.numbers import MISSING_MARKS, number, read_numbers
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.language import phrase, say
from droughtatlas.units import (
    DEPTH_IN_MM,
    RAIN_RATE_IN_MM_PER_DAY,
    RATE_IN_M3S,
    RATES,
    VOLUME_IN_M3,
)
from droughtatlas.wording import quoted

Quantity = Literal["rain", "flow", "storm", "temperature"]
"""A storm file may hold both rain and flow."""
_QUANTITIES_IN_WARNINGS = phrase("rain"), phrase("flow"), phrase("storm"), phrase("temperature")

CARRIED = -math.inf
"""Stands for rain that was not read on its day but is counted in a later reading."""
UNITS: dict[Quantity, list[str]] = {
    "rain": [*DEPTH_IN_MM, *RAIN_RATE_IN_MM_PER_DAY],
    "flow": [*RATES, *VOLUME_IN_M3],
    "storm": [*DEPTH_IN_MM, *RATE_IN_M3S],
    "temperature": [*degrees.UNITS],
}

_TRACES = dict.fromkeys(("t", "tr", "trace", "<0.1", "< 0.1", "<0,1", "微量", "雨跡"), 0.0)
_USGS_MARKS = dict.fromkeys(
    ("ice", "eqp", "ssn", "dis", "bkw", "rat", "mnt", "fld", "pr"), math.nan
) | {"dry": 0.0, "zfl": 0.0}
MARKS: dict[Quantity, dict[str, float]] = {
    "rain": MISSING_MARKS | _TRACES | {"&": CARRIED},
    "flow": MISSING_MARKS | _USGS_MARKS,
    "storm": MISSING_MARKS | _TRACES | _USGS_MARKS | {"&": math.nan},
    "temperature": MISSING_MARKS,
}
_CODES = dict.fromkeys(
    (-99, -99.9, -99.99, -999, -999.9, -9999, -9999.9, -99999, -999999), math.nan
)
# Other agencies use some of these numbers in other senses, so they hold under CWA's headers only.
_CWA_HEADERS = ("pp01", "precp", "降水量")
_CWA_CODES = (
    dict.fromkeys((-9991, -9995, -9997, -999.1, -9999.1, -99.8), math.nan)
    | dict.fromkeys((-9.5, -99.5, -999.5, -9999.5, -9.7, -99.7, -999.7, -9999.7), math.nan)
    | dict.fromkeys((-9996, -9.6, -999.6), CARRIED)
    | dict.fromkeys((-9998, -9.8), 0.0)
)

_IN_BRACKETS = re.compile(r"^[(\[](.*)[)\]]$")
_WITH_MARK = re.compile(r"([^\d.,+-]*)[-+]?\d[\d.,]*([^\d.,]*)")


def read_values(
    sheet: Sheet, columns: list[int], quantity: Quantity, layout: FileFormat
) -> np.ndarray:
    """The readings in the file's own unit: NaN where missing, and 0 for a trace."""
    marks = MARKS[quantity] | {headers.plain(text): v for text, v in _own_marks(layout).items()}
    if layout.strip:
        texts = [
            t if headers.plain(t) in marks else _stripped(t, layout.strip) for t in sheet.texts
        ]
        sheet = replace(sheet, texts=np.array(texts, dtype=object))
    values = read_numbers(sheet, columns, marks, layout.decimal, _remedy_for_text)
    is_cwa = any(headers.key(sheet.header[column]) in _CWA_HEADERS for column in columns)
    codes = _CWA_CODES if is_cwa else {}
    if quantity != "rain":
        codes = codes | {code: math.nan for code, value in codes.items() if value == CARRIED}
    return decoded(values, layout, codes)


def decoded(
    values: np.ndarray, layout: FileFormat, further_codes: dict[float, float] | None = None
) -> np.ndarray:
    """`values`, with each number that is a code, such as -999, replaced by its meaning."""
    own = {c: v for text, v in _own_marks(layout).items() if (c := number(text)) is not None}
    codes = _CODES | (further_codes or {}) | own
    coded = (values < 0) | np.isin(values, list(own)) if own else values < 0
    values[coded] = [codes.get(code, code) for code in values[coded].tolist()]
    return values


def _own_marks(layout: FileFormat) -> dict[str, float]:
    return dict.fromkeys(layout.missing, math.nan) | dict.fromkeys(layout.trace, 0.0)


def _stripped(text: str, marks: list[str]) -> str:
    """The number in `text` without the marks around it; `text` itself if that leaves no number."""
    if number(text) is not None:  # with the mark "-", the code -999 must not become rain
        return text
    mark = "|".join(map(re.escape, sorted(filter(None, marks), key=len, reverse=True)))
    bare = re.sub(rf"^(?:(?:{mark}) *)+|(?: *(?:{mark}))+$", "", text)
    return text if number(bare) is None else bare


def _remedy_for_text(text: str) -> str:
    if re.fullmatch(r"\(\d[\d.,]*\)|\d[\d.,]* ?[-−]", text):  # without its mark it is positive
        return "If it is negative, write a minus before it. If not, see 'format.strip'."
    match = _WITH_MARK.fullmatch(text)
    marks = [mark.strip() for mark in match.groups() if mark.strip()] if match else []
    # Without its sign, "<0.2" would be a wrong number.
    if not marks or re.search("[<>≤≥]", text):
        return "Correct it, or list it under 'format.missing' or 'format.trace'."
    if unit := headers.unit_named(marks[-1]):
        return f"Set 'format.strip' to {marks}, and 'format.unit' to {unit}."
    return f"To keep such numbers without their mark, set 'format.strip' to {marks}."


def likely_codes(values: np.ndarray, least: float = 800) -> list[str]:
    """The readings of at least `least` that are all eights or nines, such as 888 and 999.9."""
    large = [f"{value:.10g}" for value in np.unique(values[values >= least])]
    return [text for text in large if re.fullmatch(r"8+(\.8+)?|9+(\.9+)?", text)]


def unread_columns(quantity: Quantity, read: list[str], unread: list[str]) -> str:
    """The remark on columns or variables that might have been read, and are not."""
    return say(
        "{quantity} is read from {read} and not from {unread}; "
        "'format.columns.value' chooses otherwise.",
        quantity=say(quantity),
        read=quoted(read),
        unread=quoted(unread),
    )


def stated_units(
    sheet: Sheet, is_data: np.ndarray, columns: list[int], roles: dict[str, int], quantity: Quantity
) -> list[str | None]:
    """What the sheet gives as each column's unit, which may be one that is not known.

    It is sought in the header, the rows next to that, a unit column, and the titles and footers.
    """
    notes = [sheet.row(position) for position in np.flatnonzero(~is_data)[:50].tolist()]
    above = [row for row in sheet.titles[-1:] if row and (not row[0] or headers.role_of(row[0]))]
    beside = [*notes[: is_data.argmax()], *above]
    if quantity == "temperature":
        named = [*sheet.where(is_data).distinct(roles["unit"])[0]] if "unit" in roles else []
        lines = [
            *(" ".join(row) for row in (*sheet.titles, *notes)),
            *(f"unit: {n}" for n in named),
        ]
        return [
            degrees.stated_unit(sheet.header[i], [row[i] for row in beside if i < len(row)], lines)
            for i in columns
        ]
    general = set()
    if "unit" in roles:
        texts, _ = sheet.where(is_data).distinct(roles["unit"])
        general = {headers.unit_named(text) or text for text in texts if text}
    elif quantity != "storm":
        foreign = {*UNITS["rain"], *UNITS["flow"]} - {*UNITS[quantity]}
        lines = [" ".join(row) for row in (*sheet.titles, *notes)]
        general = {unit for line in lines for unit in headers.units_in_note(line)} - foreign

    def unit_of(column: int) -> str | None:
        header = sheet.header[column]
        brackets = headers.bracketed(header)
        cells = [_IN_BRACKETS.sub(r"\1", row[column]) for row in beside if column < len(row)]
        is_quantity = any(headers.names_quantity(header, kind) for kind in ("rain", "flow"))
        # A gauge may be called CM or "Site M3".
        is_id = not (is_quantity or brackets or re.search(r"(^|[_ ])[a-z0-9/]+$", header))
        is_march = header.endswith("m3") and f"{header[:-1]}4" in sheet.header
        candidates = [
            None if is_id or is_march else headers.unit_in_header(header),
            *(brackets if is_quantity else ()),
            *(headers.unit_in_header(cell) for cell in cells if headers.bracketed(cell)),
            *(headers.unit_or_unknown(cell) for cell in cells if len(cell) < 25),
            " and ".join(sorted(general)),
        ]
        unit = next(filter(None, candidates), None)
        # Only here is a bare "m" known to be the unit of the readings, and not of an elevation.
        return "m" if unit and re.fullmatch("m|met(er|re)s?", unit) else unit

    return [unit_of(column) for column in columns]
