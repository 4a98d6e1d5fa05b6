"""What is new in a month, against the month before. It takes one run's SPI, and no earlier run."""

import numpy as np
import pandas as pd

from droughtatlas.drought.events import find_events
from droughtatlas.drought.record import IndexRecord
from droughtatlas.timesteps.dates import month_label

BEGAN, DEEPENED, EASED = "drought began", "drought deepened", "drought eased"
CONTINUED, ENDED = "drought continued", "drought ended"
NO_SPI, SPI_AGAIN = "no SPI", "SPI again"
_CLASS_LIMITS = (-2, -1.5, -1)


def month_news(record: IndexRecord, month: str) -> pd.DataFrame:
    """A row for each gauge that is in drought in `month` or was the step before, or has a gap.

    `before` and `after` are the two values of SPI. A drought deepens or eases when it enters
    another class. A gap neither ends a drought nor begins one.
    """
    step = record.step_at(month)
    (before, was_dry), (after, is_dry) = _state(record, step - 1), _state(record, step)
    wetter = np.searchsorted(_CLASS_LIMITS, after) - np.searchsorted(_CLASS_LIMITS, before)
    changes = {
        NO_SPI: np.isnan(after) & ~np.isnan(before),
        SPI_AGAIN: np.isnan(before) & ~np.isnan(after),
        BEGAN: is_dry & ~was_dry,
        ENDED: was_dry & ~is_dry,
        DEEPENED: is_dry & (wetter < 0),
        EASED: is_dry & (wetter > 0),
        CONTINUED: is_dry,
    }
    change = np.select(list(changes.values()), list(changes), "")  # the first that holds
    news = pd.DataFrame(
        {"change": change, "station_id": record.ids, "before": before, "after": after}
    )
    last_month = month_label(12 * record.first_year + (step + 1) * record.months_per_step - 1)
    return news[change != ""].assign(month=last_month).reset_index(drop=True)


def _state(record: IndexRecord, step: int) -> tuple[np.ndarray, np.ndarray]:
    """Each gauge's SPI in `step`, and whether it was known by then to be in drought."""
    gauges = np.arange(len(record.ids))
    if not 0 <= step < record.index.shape[1]:
        return np.full(len(gauges), np.nan), np.zeros(len(gauges), dtype=bool)
    events = find_events(record.index[:, : step + 1], mckee=record.mckee)
    ongoing = events.series[events.start + events.duration - 1 == step]
    return record.index[:, step], np.isin(gauges, ongoing)
