"""The worksheets of an .xlsx, .xls or .ods workbook, as rows of cells."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.sheet import Row

_STATED_END = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_ROW = re.compile(rb'<row r="(\d+)"')
_BEYOND_ZZ = re.compile(rb' r="[A-Z]{3}')
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*><(?:\w+:)?(?:v>|is>|f)')


def worksheets(data: bytes, wanted: str | None) -> dict[str | None, Iterator[Row]]:
    """The rows of each worksheet by its name, or of the `wanted` one. Cells keep their types."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        if data.startswith(b"PK"):
            _refuse_oversize(zipfile.ZipFile(io.BytesIO(data)))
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


def _without_booleans(row: list[Any]) -> Row:
    """To Python, TRUE equals 1, and it would be read as 1 mm."""
    if bool not in set(map(type, row)):
        return row
    return [str(cell) if isinstance(cell, bool) else cell for cell in row]


def _refuse_oversize(archive: zipfile.ZipFile) -> None:
    """Calamine takes memory for every cell up to the last filled row and column."""
    limits.refuse_large_file(sum(part.file_size for part in archive.filelist))
    for name in archive.namelist():
        if not re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
            continue
        with archive.open(name) as part:
            stated = _STATED_END.search(part.read(4096))
        if stated and _cells_up_to(*stated.groups()) <= limits.WORKSHEET_CELLS:
            continue
        # The stated size may be absent, and it also counts cells that are formatted but empty.
        xml = archive.read(name)
        last_row = _ROW.match(xml, xml.rfind(b"<row "))
        widest = b"XFD" if _BEYOND_ZZ.search(xml) else b"ZZ"
        if last_row and _cells_up_to(widest, last_row[1]) <= limits.WORKSHEET_CELLS:
            continue
        column, row = _last_filled(xml)
        if _cells_up_to(column, row) > limits.WORKSHEET_CELLS:
            raise InputError(
                f"A worksheet has values as far as column {column.decode()} and row "
                f"{row.decode()}, which makes over {limits.WORKSHEET_CELLS:,} cells.",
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
