"""A lake's table of water level, storage and area, and what a header says of such a column."""

import re
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.volumes import Levels, Measure
from droughtatlas.errors import InputError
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import MISSING_MARKS, has_number, number, read_numbers
from droughtatlas.intake.cells.sheet import Row, Sheet
from droughtatlas.intake.files.small_tables import decimal_of, read_one_sheet, without_notes
from droughtatlas.units import LEVEL_IN_M, VOLUME_IN_M3

PLAIN = FileFormat()
# The first that fits names the column, so 'storage at level' is a storage.
_COLUMNS = {
    "area": r"area|surface(?! ?(level|elev))|面[積积]",
    "storage": r"storage|volume|capacity|content|容[量積积]|[庫库]容|蓄水量",
    "level": r"level|elev|stage|height|\bel\b|水位|[標标]高|高程",
}
_PERCENT = r"%|\b(percent(age)?|pct)\b|百分[比率]|蓄水率"
_FEET = r"\b(ft|feet)\b|英[呎尺]"
_METRES = (
    r"(?<=[ (\[.])(m|masl|met(er|re)s?)\b|elevation|\belev?\b|\bel\b|公尺|米|水位|[標标]高|高程"
)
_AREA_IN_KM2 = {
    r"km\^?2|sq\.? ?km|平方公里": 1.0,
    r"\bha\b|hectare|公[頃顷]|([萬万]|1e4|10\^?4) ?(m\^?2|平方(公尺|米))": 0.01,
    r"acres?\b": 0.0040468564224,
    r"[(\[a-z] ?\b(m\^?2)|[(\[]平方(公尺|米)": 1e-6,
}


def read_levels(path: Path, layout: FileFormat = PLAIN) -> Levels:
    """The table from the lowest level up. A storage keeps the unit that its header states."""
    missing = InputError(
        "No header with a water level and a storage is found.",
        "Head the columns 'level (m)', 'storage (1e6m3)' and, for evaporation, 'area (km2)'.",
    )
    sheet = read_one_sheet(path, lambda row: list(_columns(row).values()), missing, layout.encoding)
    at = _columns(sheet.header)
    headers.refuse_twins(sheet, list(at.values()))
    titles = {name: title_of(sheet, column) for name, column in at.items()}
    unit = unit_of(sheet, at["storage"])
    sheet = without_notes(sheet, list(at.values()))
    table = complete_numbers(sheet, list(at.values()), layout.decimal)
    found = dict(zip(at, table[np.argsort(table[:, list(at).index("level")])].T, strict=True))
    in_m = LEVEL_IN_M["ft" if re.search(_FEET, titles["level"]) else "m"]
    areas = []
    if "area" in at:
        sizes = [size for form, size in _AREA_IN_KM2.items() if re.search(form, titles["area"])]
        if not sizes:
            remedy = "Write km2, ha, m2 or acres in the header, as in 'area (km2)'."
            raise sheet.error("The unit of the area is not known.", remedy, column=at["area"])
        areas = (found["area"] * sizes[0]).tolist()
    storages = [Measure(v, unit) if unit else v for v in found["storage"].tolist()]
    try:
        return Levels(level_m=(found["level"] * in_m).tolist(), storage=storages, area_km2=areas)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ").rstrip(".")
        raise sheet.error(f"{cause}.", "Each row is one water level.") from None


def _columns(header: Row) -> dict[str, int]:
    found: dict[str, int] = {}
    for column, text in enumerate(header):
        kinds = [kind for kind, form in _COLUMNS.items() if re.search(form, _words(text))]
        if kinds:
            found.setdefault(kinds[0], column)
    return found if {"level", "storage"} <= set(found) else {}


def _words(text: str) -> str:
    return headers.plain(text).replace("_", " ")


def title_of(sheet: Sheet, column: int) -> str:
    """A column's header in plain words, with its cell from a row of units below it."""
    has_unit_row = len(sheet.rows) > 1 and not has_number(sheet, column)[0]
    below = sheet.row(0)[column] if has_unit_row else ""
    return _words(
        f"{sheet.header[column]} ({below.strip('()[]')})" if below else sheet.header[column]
    )


def unit_of(sheet: Sheet, column: int) -> str | None:
    """A unit of volume, 'm', 'ft' or '%', if the header or else a line above it states one."""
    above = " ".join(cell for row in sheet.titles for cell in row)
    notes = re.findall(r"(?:\bunits?|[單单]位)\s*[:=]\s*([^,;()]+)", _words(above))
    for text in (title_of(sheet, column), *(f"({note.strip()})" for note in notes)):
        stated = headers.unit_in_header(text)
        if stated in VOLUME_IN_M3:
            return stated
        if stated and not headers.unit_named(stated):
            remedy = f"Convert it to one of {', '.join(VOLUME_IN_M3)}."
            raise sheet.error(f"The unit '{stated}' is not known.", remedy, column=column)
        for unit, form in (("%", _PERCENT), ("ft", _FEET), ("m", _METRES)):
            if re.search(form, text):
                return unit
    return None


def complete_numbers(sheet: Sheet, columns: list[int], decimal: str | None) -> np.ndarray:
    """The cells of `columns`, of which none may be empty. A percent sign is passed over."""
    texts = map(headers.plain, sheet.distinct(columns)[0])
    percents = {text: number(text[:-1].strip()) for text in texts if text.endswith("%")}
    marks = MISSING_MARKS | {text: value for text, value in percents.items() if value is not None}
    values = read_numbers(sheet, columns, marks, decimal or decimal_of(sheet), remedy="Correct it.")
    if np.isnan(values).any():
        row, column = np.argwhere(np.isnan(values))[0]
        raise sheet.error("The value is missing.", "Fill it in.", row, columns[column])
    return values
