"""Readings that are dated after today: a wrong date, an unfinished month, or a projection.

Today's date has no other way into the analysis. Records without such readings give the same
results on any day.
"""

import datetime
from collections.abc import Sequence

import numpy as np

from droughtatlas.intake.readings import Readings
from droughtatlas.timesteps.dates import Step, period_days

PROJECTION_MONTHS = 60


def lies_ahead(readings: Readings, step: Step, today: datetime.date) -> np.ndarray:
    """Which readings are of a period whose last day is yet to come.

    It may be tomorrow where the gauge stands.
    """
    last_day = (
        readings.time if step == "day" else readings.time + period_days(readings.time, step) - 1
    )
    return last_day >= np.datetime64(today) + 2


def is_projection(parts: Sequence[Readings], today: datetime.date) -> bool:
    """Whether the record lies wholly ahead, or has readings in each of the next 60 months."""
    with_values = [part.time[np.isfinite(part.value)].astype("M8[M]") for part in parts]
    months_ahead = (np.unique(np.concatenate(with_values)) - np.datetime64(today, "M")).astype(int)
    runs_on = np.isin(np.arange(1, PROJECTION_MONTHS + 1), months_ahead).all()
    return bool(runs_on or months_ahead.min() > 0)
