"""Tell a sheet's rows of readings from its notes, and lose no reading in doing so."""

import re
from dataclasses import replace

import numpy as np

from droughtatlas.intake.cells.headers import is_summary, plain, role_of
from droughtatlas.intake.cells.numbers import has_number, number
from droughtatlas.intake.cells.sheet import HeaderTest, Sheet

_STATISTIC = re.compile(
    r"[計计]|平均|最[大小高低多]|[日天][數数]|\b(totals?|mean|average|max(imum)?|min(imum)?|days)\b"
)


def with_merged_cells(sheet: Sheet, columns: list[int]) -> Sheet:
    """Fill down an id or a year that is written only once, on the first of its rows."""
    for column in columns:
        cells = sheet.cells[:, column]
        if cells.all():
            continue
        written = cells[cells > 0]
        if len(written) <= len(cells) / 2 and (written[1:] != written[:-1]).all():
            above = np.maximum.accumulate(np.where(cells > 0, np.arange(len(cells)), 0))
            sheet = replace(sheet, cells=sheet.cells.copy())
            sheet.cells[:, column] = cells[above]
    return sheet


def refuse_lost_rows(
    sheet: Sheet,
    is_data: np.ndarray,
    times: list[int],
    values: list[int],
    test: HeaderTest,
    skip_footer: int = 0,
) -> None:
    """A row that has no date may be a unit row, a total or a note. Anything else is refused.

    `skip_footer` is the number of rows that were already taken off the sheet's foot.
    """
    for position in np.flatnonzero(~is_data).tolist():
        row = sheet.row(position)
        labels = filter(None, np.delete(row, values))
        if row[0].startswith("#") or any(map(_labels_no_reading, labels)):
            continue
        if _STATISTIC.search(plain(date := " ".join(row[i] for i in times))):
            continue
        if any(number(row[i]) is not None for i in values):
            remedy = "Correct or remove the row, or see 'format.columns' and 'format.date_order'."
            if is_data.any() and not is_data[position:].any():
                footer = skip_footer + len(is_data) - position
                remedy += f" If the readings end above it, set 'format.skip_footer' to {footer}."
            raise sheet.error(f"{date[:40]!r} is not a date.", remedy, position)
        if is_unsplit(" ".join(row)):
            remedy = "Separate its cells as in the rows around it, with a mark for each blank."
            raise sheet.error("This row does not fit the columns.", remedy, position)
        if is_data[:position].any() and row[0] and test(row) and _bare(row) != _bare(sheet.header):
            remedy = "Give each table its own file or worksheet."
            raise sheet.error("A second table, with other columns, begins here.", remedy, position)


def refuse_stacked_sites(sheet: Sheet, is_data: np.ndarray) -> None:
    """Without a column of ids, readings under a second site's title would go to the first."""
    if is_data.all():
        return
    inside = np.maximum.accumulate(is_data) & np.maximum.accumulate(is_data[::-1])[::-1]
    for position in np.flatnonzero(inside & ~is_data).tolist():
        if re.search(r"\b(station|gauge|site)\b|站", plain(" ".join(sheet.row(position)))):
            remedy = "Give each site its own file or worksheet, or add a column of ids."
            raise sheet.error("Another site's table seems to begin here.", remedy, position)


def _labels_no_reading(text: str) -> bool:
    is_place = len(text) > 1 and role_of(text) in ("lon", "lat", "elevation")
    return is_place or is_summary(re.sub(r"\d", "", text))


def is_unsplit(text: str) -> bool:
    """Whether what stands in one cell is a row of figures with another separator."""
    words = re.split(r"[\s,;|，]+", text.strip(" ,;|"))
    figures = [bool(re.fullmatch(r"-?\d[\d./:-]*", word)) for word in words]
    ends_in_two = figures[-2:] == [True, True] and number(words[-1]) is not None
    return ends_in_two and (":" not in text or sum(figures) > len(words) / 2)


def _bare(header: list[str]) -> list[str]:
    """USGS repeats its header for each site, with the site's series number before a column."""
    return [re.sub(r"^\d+_", "", plain(text)) for text in header]


def refuse_spilt_cells(sheet: Sheet) -> None:
    """An unquoted 12,5 in a comma-separated file would otherwise be read as 12."""
    unnamed = [i for i, text in enumerate(sheet.header) if i and not text]
    if sheet.separator and unnamed and (spilt := has_number(sheet, unnamed).any(axis=1)).any():
        raise sheet.header_error(
            "A number stands in a column that has no header.",
            "Quote cells that contain the separator, or give the column a header.",
            int(spilt.argmax()),
        )
