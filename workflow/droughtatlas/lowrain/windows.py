"""The windows of months that are analysed, and each gauge's total in them."""

from typing import NamedTuple

import numpy as np

from droughtatlas.config.analysis import LowRainfall
from droughtatlas.drought.index import running_total

MOST_ROWS = 1_000_000
"""A worksheet holds little more."""
_END_MONTHS = (tuple(range(1, 13)), (3, 6, 9, 12), (6, 12), (12,))


class Window(NamedTuple):
    """`months` in a row that end with the calendar month `end_month`, from 1."""

    months: int
    end_month: int


def windows_of(settings: LowRainfall, rows_per_window: int) -> list[Window]:
    """The windows asked for. Without `end_months`, as many seasons as keep the table usable."""
    rows = rows_per_window * len(settings.months)
    fitting = next((ends for ends in _END_MONTHS if rows * len(ends) <= MOST_ROWS), (12,))
    ends = sorted(set(settings.end_months or fitting))
    return [Window(months, end) for months in settings.months for end in ends]


def main_windows(settings: LowRainfall) -> list[Window]:
    """The windows that are also tested and written for the grid. The first is the headline."""
    by_nearness = sorted(settings.months, key=lambda months: abs(months - 12))
    return [Window(months, end) for months in by_nearness for end in settings.end_months or [12]]


def yearly_totals(mm: np.ndarray, months: int) -> np.ndarray:
    """Totals of `months`, missing if any month is. Axes: gauge, year, end month."""
    return running_total(mm, months).reshape(len(mm), -1, 12)
