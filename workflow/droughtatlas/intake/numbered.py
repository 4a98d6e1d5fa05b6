"""Numbered columns such as Dia1 to Dia31, which may be days, months or hours, or else sites."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from droughtatlas.intake import headers, timeline
from droughtatlas.intake.sheet import Sheet
from droughtatlas.intake.timing import Parts
from droughtatlas.timesteps.dates import first_days, period_days

_NUMBERED = re.compile(r"(\D*)(\d+)(\D*|:00)")


class Series(NamedTuple):
    """Columns whose headers differ only in a number, for which `pattern` has a star."""

    pattern: str
    columns: list[int]
    parts: Parts


def numbered_series(sheet: Sheet, free: list[int], in_rows: Parts) -> list[Series]:
    """Each set of columns that is numbered through all the parts of a row's period."""
    if len(free) < 12:
        return []
    families: dict[str, dict[int, int]] = defaultdict(dict)
    for column in free:
        if match := _NUMBERED.fullmatch(sheet.header[column]):
            families[f"{match[1]}*{match[3]}"][column] = int(match[2])
    return [
        Series(pattern, list(numbers), parts)
        for pattern, numbers in families.items()
        if (parts := _parts_of(list(numbers.values()), in_rows))
    ]


def _parts_of(numbers: list[int], in_rows: Parts) -> Parts:
    values, in_order = np.array(numbers, dtype=np.int32), sorted(numbers)
    if in_order == [*range(1, 32)] and timeline.rows_are_months(in_rows):
        return {"day": values}
    if in_order == [*range(1, 13)] and in_rows.keys() == {"year"}:
        return {"month": values}
    if in_order == [*range(1, 37)] and in_rows.keys() == {"year"}:
        return {"dekad": values}
    is_daily = in_rows.keys() & {"day", "day_of_year"} and "second" not in in_rows
    if in_order in ([*range(24)], [*range(1, 25)]) and is_daily:
        return {"second": values * 3600}
    return {}


def cannot_be_sites(sheet: Sheet, series: Series, in_rows: Parts) -> bool:
    """Whether the columns show themselves as parts of time, in a table without ids."""
    if "second" in series.parts:
        return series.pattern == "*:00" or headers.role_of(series.pattern) == "time"
    if "day" not in series.parts or "year" not in in_rows:
        return any(headers.names_quantity(series.pattern, kind) for kind in ("rain", "flow")) and (
            len(headers.key(series.pattern)) > 1
        )
    months = first_days(in_rows["year"].astype(np.int32), in_rows["month"])
    no_such_day = series.parts["day"] > period_days(months, "month")[:, None]
    # A site would have readings of its own there. A day has one filler, such as a blank.
    return len(np.unique(sheet.cells[:, series.columns][no_such_day])) == 1
