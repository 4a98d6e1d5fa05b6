"""The main tables as one Excel workbook."""

from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from droughtatlas.language import say
from droughtatlas.lowrain.windows import Window
from droughtatlas.report.phrases import MONTHS, season

_EXCEL_ROWS = 2**20 - 1
_MOST_ROWS_IN_FULL = 5_000
"""Beyond this, a sheet of low rainfall keeps only the headline window."""
_MOST_ROWS_BY_SEASON = 20_000
"""Beyond this, the sheet of seasons keeps only the headline's length, or is left out."""
_WINDOW = ["months", "end_month"]
_BY_WINDOW = ("low_rainfall", "shortfall_return_periods", "area_low_rainfall")
_WITH_NAMES = (
    "low_rainfall",
    "low_rainfall_by_season",
    "shortfall_return_periods",
    "outlook",
    "heat_now",
)


def write_workbook(
    file: Path,
    tables: dict[str, pd.DataFrame],
    windows: list[Window],
    title: str,
    synthetic: bool,
    synthetic_heat: bool = False,
) -> None:
    """A sheet that says what the workbook is, then one for each table that has rows.

    Low rainfall is given in full for the `windows`, of which the first is the headline.
    """
    about = _introduction((tables["stations"]["status"] == "used").any(), synthetic)
    if synthetic_heat:
        about.insert(0, say("Synthetic temperatures: SPEI and evaporation here are made up."))
    names = tables["stations"].set_index("station_id")["name"]
    by_season = _by_season(tables["low_rainfall"], windows[0])
    tables = {"low_rainfall": tables["low_rainfall"], "low_rainfall_by_season": by_season} | tables
    if len(by_season):
        about.append(
            say("low_rainfall_by_season has estimate_mm, with a column for each end month.")
        )
    for name in [name for name in _BY_WINDOW if name in tables]:
        tables[name] = _of_windows(tables[name], windows)
        kept = tables[name][_WINDOW].drop_duplicates().to_numpy().tolist()
        if kept:
            seasons = "; ".join(season(*window) for window in sorted(kept))
            about.append(
                say(
                    "{sheet} has {seasons}. Any other window is in its CSV file.",
                    sheet=name,
                    seasons=seasons,
                )
            )
    for name in [name for name in _WITH_NAMES if name in tables]:
        tables[name] = tables[name].copy()
        tables[name].insert(1, "name", tables[name]["station_id"].map(names))
    about += [
        say("{sheet} has more rows than a sheet holds; see its CSV file.", sheet=name)
        for name, table in tables.items()
        if len(table) > _EXCEL_ROWS
    ]
    try:
        with Workbook(file, {"constant_memory": True, "nan_inf_to_errors": True}) as workbook:
            bold = workbook.add_format({"bold": True})
            for name, table in ({"about": pd.DataFrame({say(title): about})} | tables).items():
                if 0 < len(table) <= _EXCEL_ROWS:
                    _fill(workbook.add_worksheet(name), table, bold)
    except FileCreateError as error:
        raise error.args[0] from None  # the system's own error, which a run can explain


def _introduction(has_levels: bool, synthetic: bool) -> list[str]:
    lines = [
        say("Synthetic data: no rain here was observed.") if synthetic else "",
        say("Each sheet is the file of the same name in the folder tables, or a part of it."),
        say("design is the level to build on, and estimate is the region's own.")
        if has_levels
        else say(
            "No gauge has SPI return levels. The status and reason in stations are about those, "
            "and not about the dry totals."
        ),
        say("lower and upper bound a 90% interval. An empty cell is missing, not zero."),
        say(
            "A window of low rainfall is so many months that end with end_month. Its T-year dry "
            "total or less falls once in T years."
        ),
        say("outlook is climatology, not a weather forecast.") if has_levels else "",
    ]
    return [line for line in lines if line]


def _of_windows(table: pd.DataFrame, windows: list[Window]) -> pd.DataFrame:
    rows = table[pd.MultiIndex.from_frame(table[_WINDOW]).isin(windows)]
    if len(rows) > _MOST_ROWS_IN_FULL and len(windows) > 1:
        return _of_windows(rows, windows[:1])
    return rows


def _by_season(totals: pd.DataFrame, headline: Window) -> pd.DataFrame:
    """The dry totals with a column for each end month. It is empty if that is of no use."""
    seasons = totals["end_month"].nunique()
    if len(totals) > seasons * _MOST_ROWS_BY_SEASON:
        totals = totals[totals["months"] == headline.months]
    if seasons < 2 or len(totals) > seasons * _MOST_ROWS_BY_SEASON:
        return totals.iloc[:0]
    rows = ["station_id", "months", "return_period_years"]
    table = totals.pivot(index=rows, columns="end_month", values="estimate_mm").round(1)
    return table.rename(columns=lambda end: f"to_{MONTHS[end - 1][:3].lower()}_mm").reset_index()


def _fill(sheet: Any, table: pd.DataFrame, bold: Any) -> None:
    sheet.freeze_panes(1, 0)
    if table.shape[1] > 1:
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    for place, (name, column) in enumerate(table.items()):
        longest = column.str.len().fillna(0).max() if column.dtype == "str" else 10
        sheet.set_column(place, place, min(max(longest, len(name)) + 4, 80))
        sheet.write_string(0, place, name, bold)
    # `sheet.write` would take a name that starts with "=" for a formula.
    writers = {str: sheet.write_string, bool: sheet.write_boolean}
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    for row, values in enumerate(rows, start=1):
        for place, value in enumerate(values):
            if value is not None:
                writers.get(type(value), sheet.write_number)(row, place, value)
