"""Tables that hold more than one series for a site: `where` and `prefer` pick the rows to read."""

import re

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import is_among
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.dates.step_and_calendar import Parts
from droughtatlas.language import say
from droughtatlas.wording import counted, quoted

_GRADES = re.compile("level|quality|^q[cn]|status|version|grade|source|品質|等級|檢核|狀態")


def rows_to_read(
    sheet: Sheet, in_rows: Parts, station: int | None, layout: FileFormat, must_match: bool
) -> tuple[np.ndarray, list[str]]:
    """The rows that `where` and `prefer` leave; and a remark if a grade of rows loses times."""
    keep, remarks = chosen_rows(sheet, layout.where, must_match), []
    grades = [name for name in layout.where if _GRADES.search(headers.key(name))]
    if not ((grades or layout.prefer) and keep.any()):
        return keep, []
    keys = _site_times(sheet, in_rows, station)
    group = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    for name in grades:
        others = {other: wanted for other, wanted in layout.where.items() if other != name}
        candidates = chosen_rows(sheet, others, False)
        overlaps = np.isin(group[candidates & ~keep], group[keep])
        if overlaps.any() and not overlaps.all():
            remarks.append(
                say(
                    "'format.where' drops {rows} whose times no other row has. To keep them, set "
                    "'format.prefer' to {choice} in its place.",
                    rows=counted(int((~overlaps).sum()), "row"),
                    choice=f"{{{name}: {layout.where[name][0]}}}",
                )
            )
    for name, wanted in layout.prefer.items():
        texts, index = sheet.distinct(_column(sheet, name, "prefer"))
        ranks = [[is_among(text, [word]) for word in wanted] + [True] for text in texts]
        rank = np.where(keep, np.argmax(ranks, axis=1)[index], np.inf)
        keep &= rank == pd.Series(rank).groupby(group).transform("min").to_numpy()
    return keep, remarks


def _site_times(sheet: Sheet, in_rows: Parts, station: int | None) -> pd.DataFrame:
    sites = np.zeros(len(sheet.rows)) if station is None else sheet.cells[:, station]
    return pd.DataFrame(in_rows | {"site": sites})


def _column(sheet: Sheet, name: str, key: str) -> int:
    if not (found := headers.positions(sheet.header, name)):
        remedy = f"Under 'format.{key}', use one of {quoted(sheet.header, 12)}."
        raise sheet.error(f"There is no column '{name}'.", remedy)
    return found[0]


def chosen_rows(sheet: Sheet, where: dict[str, list[str]], must_match: bool) -> np.ndarray:
    """Whether each row has one of the wanted values in each of the columns that `where` names."""
    chosen = np.ones(len(sheet.rows), dtype=bool)
    for name, wanted in where.items():
        column = _column(sheet, name, "where")
        texts, index = sheet.distinct(column)
        fits = np.array([is_among(text, wanted) for text in texts], dtype=bool)
        if must_match and not fits.any():
            remedy = "The column is empty. Check the file, or remove 'format.where'."
            if texts.any():
                remedy = f"Under 'format.where', use one of {quoted(texts, 12)}."
            raise sheet.error(f"No row has {quoted(wanted)}.", remedy, column=column)
        chosen &= fits[index]
    return chosen


def refuse_mixed_series(
    sheet: Sheet,
    in_rows: Parts,
    station: int | None,
    spare: list[int],
    values: np.ndarray,
    quantity: str,
) -> None:
    """Where rows of one site and time disagree, name the `spare` column that tells them apart."""
    if not spare or not in_rows:
        return
    keys = _site_times(sheet, in_rows, station)
    if not keys.duplicated().any():
        return
    group = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    first = np.unique(group, return_index=True)[1][group]
    finite = np.where(np.isfinite(values), values, np.nan)
    disagrees = (np.abs(finite - finite[first]) > 1e-6).any(axis=1)
    if not disagrees.any():
        return
    row = int(disagrees.argmax())
    kinds = {
        column: texts
        for column in spare
        if sheet.cells[row, column] != sheet.cells[first[row], column]
        and len(texts := sheet.distinct(column)[0]) <= max(np.bincount(group).max() * 4, 30)
        and not keys.assign(kind=sheet.cells[:, column]).duplicated().any()
    }
    if not kinds:
        return
    column = min(kinds, key=lambda i: (not _of_quantity(kinds[i], quantity), len(kinds[i])))
    raise sheet.error(
        f"Row {sheet.rows[first[row]]} has another reading for this site and time. The column "
        f"'{sheet.header[column]}' tells them apart, with {quoted(kinds[column], 8)}.",
        _remedy(sheet.header[column], kinds[column], quantity, station is None),
        row,
    )


def _of_quantity(texts: np.ndarray, quantity: str) -> list[str]:
    return [t for t in texts if quantity != "storm" and headers.names_quantity(t, quantity)]


def _remedy(header: str, texts: np.ndarray, quantity: str, lacks_ids: bool) -> str:
    if named := _of_quantity(texts, quantity):
        return f"Set 'format.where' to {{{header}: {named[0]}}}."
    options = []
    if all((len(text) <= 3 and text.isdecimal()) or ":" in text for text in texts):
        options.append("If it is a part of the date or time, name it under 'format.columns'.")
    if lacks_ids:
        options.append(f"If it names the site, set 'format.columns.station' to {header}.")
    options.append(f"If it names what was measured, set 'format.where' to {{{header}: VALUE}}.")
    options.append(f"If it tells checked rows from raw, set 'format.prefer' to {{{header}: BEST}}.")
    return " ".join(options)
