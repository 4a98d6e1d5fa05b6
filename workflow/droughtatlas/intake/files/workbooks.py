"""The worksheets of an .xlsx, .xls or .ods workbook, as rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.cells.sheet import Row

_WORKSHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_ROW = re.compile(rb'<row r="(\d+)"')
_BEYOND_ZZ = re.compile(rb' r="[A-Z]{3}')
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*><(?:\w+:)?(?:v>|is>|f)')
_SAYS_1904 = re.compile(rb'date1904="(1|true)"|null-date [^>]*"1904-01-01')
# The record Date1904, soon after the one that opens the workbook.
_XLS_DATE_MODE = re.compile(b"\x09\x08.\0\0[\5\6]\5\0.{,4000}?\x22\0\2\0([\0\1])\0", re.S)


def worksheets(data: bytes, wanted: str | None) -> dict[str | None, Iterator[Row]]:
    """The rows of each worksheet by its name, or of the `wanted` one. Cells keep their types."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        if data.startswith(b"PK"):
            data = _prepared(data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        tables = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            for name in names
            if wanted is None or name.casefold() == wanted.casefold()
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine's Rust code is no Exception
        raise InputError(
            f"This is no readable .xlsx, .xls or .ods workbook ({error}).",
            "Save the table as .xlsx or CSV, without a password.",
        ) from None
    if not tables:
        remedy = f"Set 'format.sheet' to one of: {', '.join(names)}."
        raise InputError(f"There is no sheet '{wanted}'.", remedy)
    return {name: map(_without_booleans, rows) for name, rows in tables.items()}


def counts_from_1904(data: bytes) -> bool:
    """Whether a readable workbook's day 0 is 1 January 1904. Calamine heeds it only in dates."""
    if not data.startswith(b"PK"):
        return bool((mode := _XLS_DATE_MODE.search(data)) and mode[1] == b"\1")
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in {"xl/workbook.xml", "content.xml"} & set(archive.namelist()):
        with archive.open(name) as part:
            if _SAYS_1904.search(part.read(1_000_000)):
                return True
    return False


def _without_booleans(row: list[Any]) -> Row:
    """To Python, TRUE equals 1, and it would be read as 1 mm."""
    if bool not in set(map(type, row)):
        return row
    return [str(cell) if isinstance(cell, bool) else cell for cell in row]


def _prepared(data: bytes) -> bytes:
    """A zipped workbook, checked for its size, and with its error cells as text.

    Calamine would give #N/A as a blank, which a user may have declared to mean a dry day.
    """
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.refuse_large_file(sum(part.file_size for part in archive.filelist))
    changed = {}
    for name in filter(_WORKSHEET.fullmatch, archive.namelist()):
        xml = archive.read(name)
        _refuse_stray_values(xml)
        if b' t="e"' in xml:
            changed[name] = xml.replace(b' t="e"', b' t="str"')
    if not changed:
        return data
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, changed.get(name) or archive.read(name))
    return buffer.getvalue()


def _refuse_stray_values(xml: bytes) -> None:
    """Calamine takes memory for every cell up to the last filled row and column."""
    last_row = _ROW.match(xml, xml.rfind(b"<row "))
    widest = b"XFD" if _BEYOND_ZZ.search(xml) else b"ZZ"
    if last_row and _cells_up_to(widest, last_row[1]) <= limits.WORKSHEET_CELLS:
        return
    # That quick bound also counts cells that are formatted but empty.
    column, row = _last_filled(xml)
    if _cells_up_to(column, row) > limits.WORKSHEET_CELLS:
        raise InputError(
            f"A worksheet has values as far as column {column.decode()} and row {row.decode()}, "
            f"which makes over {limits.WORKSHEET_CELLS:,} cells.",
            "Delete the stray values, or save the table as CSV.",
        )


def _last_filled(xml: bytes) -> tuple[bytes, bytes]:
    """The last column and the last row that hold a value."""
    column, row = b"A", b"1"
    for match in _FILLED_CELL.finditer(xml):
        letters, row = match.groups()
        if (len(letters), letters) > (len(column), column):
            column = letters
    return column, row


def _cells_up_to(column: bytes, row: bytes) -> int:
    columns = 0
    for letter in column:
        columns = 26 * columns + letter - ord("A") + 1
    return columns * int(row)
