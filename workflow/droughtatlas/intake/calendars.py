"""Which calendar a sheet's dates follow, and which of its cells stand for days that exist."""

import numpy as np

from droughtatlas.intake.sheet import Sheet
from droughtatlas.intake.timing import Parts, days_of
from droughtatlas.intake.values import likely_codes
from droughtatlas.timesteps.dates import month_days
from droughtatlas.units import Calendar


def calendar_of(parts: Parts, values: np.ndarray) -> Calendar | None:
    """The 360-day calendar, if there are readings on 30 February and 30 January but on no 31st."""
    if "day" not in parts:
        return None
    is_30_february = (parts["month"] == 2) & (parts["day"] == 30)
    if not is_30_february.any():
        return None
    is_read = np.isfinite(values)
    is_30_january = (parts["month"] == 1) & (parts["day"] == 30)
    has_both = (is_read & is_30_february).any() and (is_read & is_30_january).any()
    return "360_day" if has_both and not (is_read & (parts["day"] == 31)).any() else None


def calendar_days(
    sheet: Sheet,
    columns: list[int],
    parts: Parts,
    values: np.ndarray,
    calendar: Calendar | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Each cell's day, and whether the calendar has it. A grid's 30 February must hold no rain."""
    days, exists = days_of(parts), np.ones(values.shape, dtype=bool)
    if "day" not in parts:
        return days, exists
    exists &= parts["day"] <= month_days(days - (parts["day"] - 1), calendar)
    if (misdated := ~exists & (values > 0)).any():
        row, column = np.argwhere(misdated)[0]
        cause = (
            f"There is a reading, {values[row, column]:g}, on a day that its month does not have."
        )
        remedy = "Correct it."
        if likely_codes(values[misdated]):
            codes = ", ".join(likely_codes(values))
            remedy = f"If such numbers are codes, set 'format.missing' to [{codes}]."
        elif parts["day"].shape[1] > 1:
            remedy += " If these columns are sites, list them in 'format.columns.value'."
        elif not (parts["day"] == 31).any():
            remedy += " If every month has 30 days, set 'format.calendar' to 360_day."
        raise sheet.error(cause, remedy, row, columns[column])
    return days, exists
