"""From the parts of the readings' times to their step, their calendar and their periods."""

from typing import NamedTuple

import numpy as np

from droughtatlas.errors import InputError
from droughtatlas.intake.cells.sheet import Sheet
from droughtatlas.intake.cells.values import Quantity, likely_codes
from droughtatlas.language import say
from droughtatlas.timesteps.dates import (
    STEPS,
    Step,
    first_days,
    has_successive_days,
    month_days,
    period_days,
    period_start,
    step_of,
)
from droughtatlas.timesteps.spacing import Spacing, hours_to_local_midnight, interval_within_days
from droughtatlas.units import Calendar

Parts = dict[str, np.ndarray]
"""Some of year, month, dekad, day, second and utc_offset, for a table of readings."""


class Timing(NamedTuple):
    """The time of each reading, and what it covers."""

    time: np.ndarray
    spacing: Spacing
    step_from_dates: bool = False
    """Then the days are left as they are, since other files may show a finer step."""


def days_of(parts: Parts) -> np.ndarray:
    """The day of each reading; the first of its month or year where it names none."""
    months = first_days(parts["year"].astype(np.int32), parts.get("month", np.array(1)))
    return months + (parts["day"] - 1) if "day" in parts else months


def moments(days: np.ndarray, parts: Parts) -> np.ndarray:
    """Times on one clock: where the offset from UTC changes, that of winter."""
    offset = parts.get("utc_offset", np.zeros(1, dtype=int))
    return days.astype("M8[s]") + (parts.get("second", 0) - (offset - offset.min()))


def in_local_time(parts: Parts, hours: float | None) -> tuple[Parts, list[str]]:
    """The parts with `hours` added. Without them, a remark if the times look like UTC."""
    if "day" not in parts or not np.any(parts.get("second", 0)):
        return parts, []
    if hours is None:
        if not (ahead := hours_to_local_midnight(moments(days_of(parts), parts).ravel(), True)):
            return parts, []
        return parts, [
            say(
                "each month is dated {hours:g} hours before its end. If these are the starts of "
                "the next months in UTC, set 'format.utc_offset' to {hours:g}. If not, to 0.",
                hours=ahead,
            )
        ]
    if not hours:
        return parts, []
    time = days_of(parts).astype("M8[s]") + parts["second"] + round(3600 * hours)
    day, month = time.astype("M8[D]"), time.astype("M8[M]")
    return parts | {
        "year": month.astype(int) // 12 + 1970,
        "month": month.astype(int) % 12 + 1,
        "day": (day - month).astype(int) + 1,
        "second": (time - day).astype(int),
    }, []


def timing_of(
    parts: Parts,
    exists: np.ndarray,
    site: np.ndarray,
    quantity: Quantity,
    stated: Step | None,
    calendar: Calendar | None = None,
) -> Timing:
    """Place a table of readings in time. `parts` and `site` broadcast to the shape of `exists`."""
    days = days_of(parts)
    if quantity == "storm":
        return Timing(moments(days, parts), Spacing("day"))
    if seconds := _interval(days, parts, site):
        if quantity != "rain" or calendar == "360_day":
            remedy = "Give daily, ten-day or monthly values."
            raise InputError("The readings are more frequent than daily.", remedy)
        return Timing(moments(days, parts), Spacing("day", seconds, calendar))
    if "day" not in parts or "dekad" in parts:
        stated = stated or next(name for name in STEPS[1:] if name in parts)
    elif calendar == "360_day":
        months = days - (parts["day"] - 1)
        is_daily = stated == "day" or (not stated and len(np.unique(parts["day"])) > 3)
        if is_daily:
            # No date stands for 30 February, so the 30 days are set 20 hours apart in their month.
            hours = (20 * (parts["day"].astype(int) - 1)).astype("m8[h]")
            return Timing((months + hours).astype("M8[s]"), Spacing("day", None, calendar))
        day = np.where(parts["day"] == 30, period_days(months, "month"), parts["day"])
        days = months + (day - 1)
    if stated:
        return Timing(period_start(days, stated), Spacing(stated, None, calendar))
    in_use = exists.any(axis=1, keepdims=True) if days.shape[1] == 1 else exists
    dates = np.broadcast_to(days, in_use.shape)[in_use]
    step = "day" if has_successive_days(dates) else step_of(np.unique(dates))
    return Timing(days, Spacing(step, None, calendar), step_from_dates=True)


def _interval(days: np.ndarray, parts: Parts, site: np.ndarray) -> int | None:
    if "second" not in parts or np.ptp(parts["second"]) == 0:
        return None
    # With a column per site, all share their times.
    sites, times = np.broadcast_arrays(site[:, :1], moments(days, parts))
    return interval_within_days(sites.ravel(), times.ravel())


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
