"""How rare the observed droughts are."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

LONGEST_PERIOD = 1000.0
"""Return periods are cut off here: a record of decades cannot tell them apart beyond it."""
PERIOD_COLUMNS = ["return_period_years", "return_period_lower", "return_period_upper"]


@dataclass(frozen=True)
class MagnitudeCurves:
    """The curves that the droughts of a region's gauges are rated on."""

    region: str
    ids: np.ndarray
    events_per_year: np.ndarray
    periods: np.ndarray
    bands: np.ndarray
    """Axes: gauge, curve, period. The curves are the design level and the upper and lower bound,
    in the order of `PERIOD_COLUMNS`: the higher a curve, the more common a given drought."""


def rate_droughts(events: pd.DataFrame, regions: Iterable[MagnitudeCurves]) -> pd.DataFrame:
    """The events with their `region`, and the return period of their magnitude in years.

    The period is read off the gauge's design curve, and its range off the 90% band.
    """
    rows_of = events.groupby("station_id").indices
    magnitudes = events["magnitude"].to_numpy()
    region = np.empty(len(events), dtype=object)
    periods = np.full((len(PERIOD_COLUMNS), len(events)), np.nan)
    for curves in regions:
        for gauge, rate, band in zip(curves.ids, curves.events_per_year, curves.bands, strict=True):
            rows = rows_of[gauge]
            region[rows] = curves.region
            periods[:, rows] = [
                _period(magnitudes[rows], own, curves.periods, rate) for own in band
            ]
    rated = events.assign(region=pd.array(region, dtype="str"))
    rated[PERIOD_COLUMNS] = periods.T
    return rated


def record_droughts(rated: pd.DataFrame) -> pd.DataFrame:
    """The drought of greatest magnitude at any gauge of each region, then at each gauge."""
    worst = [
        rated.loc[rated.groupby(key, sort=False)["magnitude"].idxmax()].assign(record_of=scope)
        for scope, key in (("region", "region"), ("gauge", "station_id"))
    ]
    table = pd.concat(worst, ignore_index=True)
    return table[list(dict.fromkeys(["record_of", "region", *rated]))]


def _period(
    magnitudes: np.ndarray, levels: np.ndarray, periods: np.ndarray, rate: float
) -> np.ndarray:
    known = ~np.isnan(levels)
    # Every drought passes the level 0. Beyond the last level, the period stays at the last.
    levels, periods = np.r_[0, levels[known]], np.r_[1 / rate, periods[known]]
    found = np.exp(np.interp(magnitudes, levels, np.log(periods)))
    return np.minimum(found.round(9), LONGEST_PERIOD)
