"""Workbooks and OpenDocument spreadsheets with odd cells."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest
from samples import CLEAN

from droughtatlas.errors import InputError
from droughtatlas.intake.files.workbooks import counts_from_1904


def workbook_with(change):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["date", "A"], ["2001-01", 62], ["2001-02", 7], ["2001-03", "#N/A"]):
        book.active.append(row)
    change(book.active)
    book.save(out)
    return out.getvalue()


def test_formatted_empty_cells_take_no_room(saved, monthly):
    def embolden(sheet):
        for cell in ("XFD1", "XFD2", "XFD1048576"):
            sheet[cell].font = openpyxl.styles.Font(bold=True)

    assert monthly(saved(workbook_with(embolden))) == CLEAN


def test_an_error_in_a_workbook_is_no_dry_blank(saved, monthly):
    file = saved(workbook_with(lambda sheet: sheet.append(["2001-04", None])))
    assert monthly(file, trace="") == CLEAN | {("A", "2001-04"): 0}


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [((1_048_576, 16_384), "x", "column XFD and row 1048576"), ((3, 2), True, "'True' is not")],
)
def test_odd_values_in_a_workbook(saved, monthly, cell, value, message):
    def spoil(sheet):
        sheet.cell(2, 2, 1)
        sheet.cell(*cell, value)

    with pytest.raises(InputError, match=message):
        monthly(saved(workbook_with(spoil)))


def test_an_open_document_spreadsheet(saved, monthly):
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    rows = [row(*(cell("string", "string-value", text) for text in ("date", "A")))] + [
        row(cell("date", "date-value", f"{month}-01"), cell("float", "value", mm))
        for (_, month), mm in CLEAN.items()
    ]
    table = f'<table:table table:name="Rain">{"".join(rows)}</table:table>'
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    assert monthly(saved(out.getvalue(), "rain.ods")) == CLEAN


def test_the_day_count_of_an_old_workbook():
    """The record Date1904 is switched on in a workbook that has it off."""
    data = (Path(__file__).parent / "cases/date_water_year_label/ZZ01.xls").read_bytes()
    assert not counts_from_1904(data)
    assert counts_from_1904(data.replace(b"\x22\0\2\0\0\0", b"\x22\0\2\0\1\0", 1))
