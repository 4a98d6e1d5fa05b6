"""Runs of months at a gauge, such as zeros that may stand for missing readings."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.timesteps.dates import month_number


class Spell(NamedTuple):
    """So many `months` at one gauge. `last` is the last of them, as 12 * year + month - 1."""

    station_id: str
    last: int
    months: int


def rests_on(droughts: pd.DataFrame, spells: Iterable[Spell], reach_back: int) -> np.ndarray:
    """For each drought, whether one of the `spells` of its gauge has a part in its SPI.

    `droughts` has `station_id`, and `start` and `end` as YYYY-MM. A row without a `start` is no
    drought. The first SPI of a drought also holds the rain of `reach_back` earlier months.
    """
    pairs = (
        droughts[["station_id", "start", "end"]]
        .assign(row=np.arange(len(droughts)))
        .dropna()
        .merge(pd.DataFrame(list(spells), columns=Spell._fields))
    )
    start, end = (pairs[name].map(month_number).astype(int) for name in ("start", "end"))
    overlap = (pairs["last"] >= start - reach_back) & (pairs["last"] - pairs["months"] < end)
    return np.isin(np.arange(len(droughts)), pairs.loc[overlap, "row"])
