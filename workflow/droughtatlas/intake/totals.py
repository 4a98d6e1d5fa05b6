"""A month's total beside its days. Only the days show whether the total is of the whole month."""

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.headers import plain
from droughtatlas.intake.numbered import Series
from droughtatlas.intake.numbers import MISSING_MARKS, number
from droughtatlas.intake.sheet import Sheet
from droughtatlas.intake.timing import Parts
from droughtatlas.intake.values import likely_codes
from droughtatlas.timesteps.dates import first_days, month_days
from droughtatlas.wording import counted, listed

_BLANKS = ("", "-", "--", "–", "—", ".")
_ROUNDING = 0.02


def is_sum_of(sheet: Sheet, column: int, days: Series) -> bool:
    """Whether in most wet rows `column` holds the sum of the days."""
    totals = _depths(sheet, [column])[:, 0]
    is_sum = np.isclose(np.nansum(_depths(sheet, days.columns), axis=1), totals, rtol=_ROUNDING)
    return bool(is_sum[totals > 0].sum() > (totals > 0).sum() / 2)


def drop_part_months(
    sheet: Sheet, column: int, days: Series, parts: Parts, totals: np.ndarray, layout: FileFormat
) -> list[str]:
    """Blank each of `totals` that is only the sum of some of its days, and return a remark.

    A total that is above the sum of its days has another source, and stays.
    """
    depths = _depths(sheet, days.columns)
    months = np.broadcast_to(first_days(parts["year"].astype(int), parts["month"]), totals.shape)
    exists = days.parts["day"] <= month_days(months, layout.calendar)
    lacks_days = (_are_missing(sheet, days, depths, layout) & exists).any(axis=1)
    is_bare_sum = totals[:, 0] <= np.nansum(depths, axis=1) * (1 + _ROUNDING)
    is_part = lacks_days & is_bare_sum & (totals[:, 0] >= 0)
    totals[is_part] = np.nan
    if not is_part.any():
        return []
    return [
        f"'{sheet.header[column]}' is taken for missing in {counted(is_part.sum(), 'row')} "
        f"({listed(map(str, sheet.rows[is_part]))}), where days are missing. To read the days "
        f"instead, set 'format.columns.value' to '{days.pattern}'."
    ]


def _depths(sheet: Sheet, columns: list[int]) -> np.ndarray:
    """The cells as numbers, with NaN for any other text and for a code such as -99 or 999."""
    texts, index = sheet.distinct(columns)
    values = np.array([number(text) for text in texts], dtype=float)
    is_code = (values < 0) | np.isin(values, [*map(float, likely_codes(values))])
    return np.where(is_code, np.nan, values)[index]


def _are_missing(sheet: Sheet, days: Series, depths: np.ndarray, layout: FileFormat) -> np.ndarray:
    """In a table that never writes a zero, a blank or a dash is a dry day."""
    texts, index = sheet.distinct(days.columns)
    dry = {*layout.trace, *(() if (depths == 0).any() else _BLANKS)}
    is_dry = np.array([text in dry for text in texts])[index]
    is_listed = np.array([text in layout.missing for text in texts])[index]
    is_mark = np.array([plain(text) in MISSING_MARKS for text in texts])[index]
    is_code = np.array([number(text) is not None for text in texts])[index] & np.isnan(depths)
    return is_listed | ((is_mark | is_code) & ~is_dry)
