"""The main tables as one Excel workbook."""

from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

_EXCEL_ROWS = 2**20 - 1


def build_workbook(tables: dict[str, pd.DataFrame], title: str, synthetic: bool) -> Workbook:
    """A sheet that says what the workbook is, then one for each table."""
    about = ["Synthetic data: no rain here was observed."] * synthetic + [
        "Each sheet is the file of the same name in the results' tables folder.",
        "lower and upper bound a 90% interval. An empty cell is missing, not zero.",
    ]
    about += [
        f"{name} has more rows than a sheet holds; see its CSV file."
        for name, table in tables.items()
        if len(table) > _EXCEL_ROWS
    ]
    workbook = Workbook(write_only=True)
    for name, table in ({"about": pd.DataFrame({title: about})} | tables).items():
        if 0 < len(table) <= _EXCEL_ROWS:
            _fill(workbook.create_sheet(name), table)
    return workbook


def _fill(sheet: Any, table: pd.DataFrame) -> None:
    sheet.freeze_panes = "A2"
    for place, (name, column) in enumerate(table.items(), start=1):
        longest = column.str.len().fillna(0).max() if column.dtype == "str" else 10
        width = min(max(longest, len(name)) + 3, 80)
        sheet.column_dimensions[get_column_letter(place)].width = width
    header = [_text(sheet, name) for name in table]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    for row in table.astype(object).where(table.notna(), None).itertuples(index=False):
        sheet.append([_text(sheet, value) if isinstance(value, str) else value for value in row])


def _text(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", text))
    cell.data_type = "s"  # or openpyxl would store a leading "=" as a formula
    return cell
