"""The CSV of USGS's Water Data service, in which one column holds every kind of value."""

import re

import numpy as np

from droughtatlas.config.file_format import FileFormat
from droughtatlas.intake.cells.numbers import is_among
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.wording import quoted

_DAILY_MEAN_FLOW = {"parameter_code": ("00060", "discharge"), "statistic_id": ("00003", "means")}
_NO_FLOW = re.compile(r"\b(dry|zfl|zeroflow)\b", re.IGNORECASE)


def plain_flow_table(sheet: Sheet, layout: FileFormat) -> Sheet:
    """The rows of mean discharge, with 0 for a dry river. Other tables come back as they are."""
    at = {text.lower(): position for position, text in enumerate(sheet.header)}
    if not ({"monitoring_location_id", "value"} <= at.keys() and len(sheet.rows)):
        return sheet
    chosen_by_user = {name.lower() for name in layout.where}
    for header, (code, meaning) in _DAILY_MEAN_FLOW.items():
        if header in at and not chosen_by_user & {header, "time_series_id"}:
            sheet = _rows_with(sheet, at[header], code, meaning)
    if "qualifier" not in at:
        return sheet
    qualifiers, index = sheet.distinct(at["qualifier"])
    is_dry = np.array([bool(_NO_FLOW.search(text)) for text in qualifiers])[index]
    return sheet.with_text(is_dry, at["value"], "0")


def _rows_with(sheet: Sheet, column: int, code: str, meaning: str) -> Sheet:
    texts, index = sheet.distinct(column)
    fits = np.array([not text or is_among(text, [code]) for text in texts])
    if not fits.any():
        raise sheet.error(
            f"No row has {code}, the code for {meaning}; there is only {quoted(texts)}.",
            "Download the daily means of discharge. To read other rows as flows, choose them "
            "with 'format.where'.",
            column=column,
        )
    return sheet.where(fits[index])
