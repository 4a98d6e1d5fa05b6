"""The month that a bulletin is about."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from droughtatlas.drought.network import LATE_MONTHS, MonthlyRain, NetworkIndex
from droughtatlas.errors import InputError
from droughtatlas.timesteps.dates import month_label

_RECENT_MONTHS, _LEAST_OF_RECENT = 60, 0.2
"""A few gauges that run on alone, under a fifth of the last five years' most, are no network."""


def network_month(rain: MonthlyRain) -> str:
    """The latest month, as YYYY-MM, in which over half of the open gauges have a reading.

    A gauge is open until `LATE_MONTHS` after a reading.
    """
    read = ~np.isnan(rain.mm)
    is_open = read.copy()
    for lag in range(1, LATE_MONTHS + 1):
        is_open[:, lag:] |= read[:, :-lag]
    reporting = read.sum(axis=0)
    recent = sliding_window_view(np.pad(reporting, (_RECENT_MONTHS, 0)), _RECENT_MONTHS + 1)
    is_most = 2 * reporting > is_open.sum(axis=0)
    months = np.flatnonzero(is_most & (reporting >= _LEAST_OF_RECENT * recent.max(axis=1)))
    return month_label(12 * rain.first_year + int(months[-1]))


def checked_month(network: NetworkIndex, month: str) -> str:
    """`month`, which the user has asked for. It is an error if no gauge has an SPI then."""
    record = network.record
    known = record.month_label(np.flatnonzero(~np.isnan(record.index).all(axis=0)))
    step = record.step_at(month)
    if not (0 <= step < record.index.shape[1]) or np.isnan(record.index[:, step]).all():
        raise InputError(
            f"No gauge has an SPI in {month}. The SPI runs from {known[0]} to {known[-1]}.",
            "Choose a month that has one, or remove the key to get the latest.",
            place="report.month",
        )
    return month
