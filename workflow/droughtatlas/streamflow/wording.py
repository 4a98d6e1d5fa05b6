"""How messages name periods and sites."""

import calendar
from collections.abc import Sequence


def period_name(period: int, periods: int) -> str:
    """One of a year's 1, 12 or 36 periods, counted from 0."""
    if periods == 1:
        return "the year"
    month = calendar.month_name[period * 12 // periods + 1]
    return month if periods == 12 else f"ten-day period {period % 3 + 1} of {month}"


def name_some(sites: Sequence[str], most: int = 3) -> str:
    if len(sites) <= most + 1:
        return ", ".join(sites)
    return f"{', '.join(sites[:most])} and {len(sites) - most} more"
