"""Tables that hold more than one series for a site: `format.where` picks the rows of one."""

import numpy as np
import pandas as pd

from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.numbers import is_among
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.dates.step_and_calendar import Parts
from droughtatlas.wording import quoted


def chosen_rows(sheet: Sheet, where: dict[str, list[str]], must_match: bool) -> np.ndarray:
    """Whether each row has one of the wanted values in each of the columns that `where` names."""
    chosen = np.ones(len(sheet.rows), dtype=bool)
    for name, wanted in where.items():
        found = headers.positions(sheet.header, name)
        if not found:
            remedy = f"Under 'format.where', use one of {quoted(sheet.header, 12)}."
            raise sheet.error(f"There is no column '{name}'.", remedy)
        texts, index = sheet.distinct(found[0])
        fits = np.array([is_among(text, wanted) for text in texts], dtype=bool)
        if must_match and not fits.any():
            remedy = "The column is empty. Check the file, or remove 'format.where'."
            if texts.any():
                remedy = f"Under 'format.where', use one of {quoted(texts, 12)}."
            raise sheet.error(f"No row has {quoted(wanted)}.", remedy, column=found[0])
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
    keys = pd.DataFrame(in_rows).assign(site=0 if station is None else sheet.cells[:, station])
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
    return " ".join(options)
