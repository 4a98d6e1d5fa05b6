"""Headers of several rows: sites over variables and their flags, or months over their thirds."""

from collections import Counter
from collections.abc import Callable, Collection

import numpy as np

from droughtatlas.intake.cells import headers
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.dates.parsing import named_dekad

_MOST_ROWS = 3


def with_one_header(
    sheet: Sheet, times: list[int], is_wanted: Callable[[str], bool], known_ids: Collection[str]
) -> Sheet | None:
    """The sheet with a column per site, if its header needs the rows around it to say so.

    `times` are the columns that date a row, and `is_wanted` knows the label of the readings.
    """
    others = [i for i in range(len(sheet.header)) if i not in times]
    if not times or len({sheet.header[i] for i in others}) == len(others):
        return None
    above, below = _rows_above(sheet), _rows_below(sheet, times)
    rows = [*above, _filled_right(sheet.header) if below else sheet.header, *below]
    variables = max(rows, key=lambda row: sum(is_wanted(row[i]) for i in others))
    columns = [i for i in others if is_wanted(variables[i]) and sheet.cells[:, i].any()]
    if len(columns) < 2 or len(rows) < 2:
        return None
    # Where some twins have a further label beneath, those are flags of the ones that have none.
    bare = [i for i in columns if all(not r[i] or headers.unit_named(r[i]) for r in below)]
    columns = bare or columns
    naming = [row for row in rows if row is not variables and _names_sites(row, columns)]
    sites = max(naming, key=lambda row: sum(row[i] in known_ids for i in columns), default=None)
    if sites is None and len(columns) > 1:
        return None
    renamed = dict.fromkeys(others, "note")
    for column in columns:
        unit = headers.unit_in_header(variables[column])
        if sites is None:
            renamed[column] = "value" if unit is None else f"value ({unit})"
        else:
            renamed[column] = sites[column] if unit is None else f"{sites[column]} ({unit})"
    if sites in below:
        sheet = sheet.where(sheet.rows != sheet.rows[below.index(sites)])
    return sheet.renamed(renamed)


def with_named_dekads(sheet: Sheet) -> Sheet:
    """The sheet with headers such as 1月 上旬, where each month stands over its three parts."""
    width = len(sheet.header)
    if width < 7 or not len(sheet.rows):
        return sheet
    above = [*(sheet.titles[-1] if sheet.titles else []), *[""] * width][:width]
    for upper, lower in ((sheet.header, sheet.row(0)), (above, sheet.header)):
        joined = [f"{a} {b}" if b else "" for a, b in zip(_filled_right(upper), lower, strict=True)]
        dekads = [dekad for text in joined if (dekad := named_dekad(text))]
        months = Counter((dekad - 1) // 3 for dekad in set(dekads))
        if len(months) > 1 and len(dekads) == 3 * len(months) == months.total():
            header = [
                text if named_dekad(text) else a if headers.role_of(a) else b or a
                for text, a, b in zip(joined, upper, lower, strict=True)
            ]
            is_body = np.arange(len(sheet.rows)) >= (upper is sheet.header)
            return sheet.where(is_body).renamed(dict(enumerate(header)))
    return sheet


def _rows_above(sheet: Sheet) -> list[list[str]]:
    rows: list[list[str]] = []
    for title in sheet.titles[: -_MOST_ROWS - 1 : -1]:
        if not any(title[1:]):
            break
        padded = [*title, *[""] * len(sheet.header)][: len(sheet.header)]
        rows.append(_filled_right(padded))
    return rows


def _rows_below(sheet: Sheet, times: list[int]) -> list[list[str]]:
    rows = []
    for position in range(min(_MOST_ROWS, len(sheet.rows))):
        if sheet.cells[position, times].any():
            break
        rows.append(sheet.row(position))
    return rows


def _filled_right(row: list[str]) -> list[str]:
    """A merged cell holds its text only in the first of its columns."""
    filled = row[:2]
    for text in row[2:]:
        filled.append(text or filled[-1])
    return filled


def _names_sites(row: list[str], columns: list[int]) -> bool:
    labels = {row[i] for i in columns}
    return len(labels) == len(columns) and all(t and not headers.unit_named(t) for t in labels)
