"""Released functions that the study no longer calls. They stay for programs that do."""

import json

import numpy as np
import pandas as pd

from droughtatlas.frequency.curves import GrowthCurve
from droughtatlas.frequency.levels import IndexDrought, Levels
from droughtatlas.frequency.rarity import LONGEST_PERIOD

_TAIL = 0.95  # of a 90% interval


def year_weights(years: int, block_years: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """How often each year (column) is drawn in each of `count` circular block bootstraps."""
    starts = rng.integers(years, size=(count, -(-years // block_years), 1))
    drawn = ((starts + np.arange(block_years)) % years).reshape(count, -1)[:, :years]
    weights = np.zeros((count, years), dtype=int)
    np.add.at(weights, (np.arange(count)[:, None], drawn), 1)
    return weights


def rated_events(
    events: pd.DataFrame, sites: pd.DataFrame, curves: pd.DataFrame, *, paper: bool = False
) -> pd.DataFrame:
    """The events of the gauges in `sites`, with the return period of each one's magnitude."""
    sites = sites[sites["variable"] == "magnitude"].set_index("station_id")
    events = events.join(sites[["region", "mean", "events_per_year"]], "station_id", how="inner")
    events = events.reset_index(drop=True)
    growth = (events["magnitude"] / events.pop("mean")).to_numpy()
    chance = np.empty(len(events))
    members = events.groupby("region").indices
    for row in curves[curves["variable"] == "magnitude"].itertuples():
        curve = GrowthCurve(row.distribution, row.location, row.scale, json.loads(row.shapes))
        chance[members[row.region]] = curve.exceedance(growth[members[row.region]])
    rate = events.pop("events_per_year")
    period = 1 / (chance * (1 if paper else rate))
    return events.assign(return_period_years=np.minimum(period, LONGEST_PERIOD))


def return_levels(
    observed: IndexDrought,
    resampled: list[IndexDrought],
    return_periods: np.ndarray,
    widened: float = 1.0,
) -> Levels:
    """Estimates for ascending `return_periods`, with bounds a like factor above and below.

    The interval is as wide as the middle 90% of the resampled levels, but centred on the estimate.
    The resamples sit too low, since none holds a drought worse than the record's.
    """
    raw = observed.levels(return_periods)
    estimate = np.maximum(raw, 0)
    draws = np.array([draw.levels(return_periods, exact=False) for draw in resampled])
    ratio = np.where(draws > 0, draws, np.nan) / np.where(raw > 0, raw, np.nan)
    low, high = _quantiles(np.log(ratio), 1 - _TAIL, _TAIL)
    factor = np.exp(np.minimum(widened * (high - low) / 2, 50))
    lower, upper = estimate / factor, estimate * factor

    # Near the shortest period that holds an event, many resamples have no drought to show.
    has_record = np.array([np.isfinite(draw.rates) for draw in resampled])[..., None]
    vanishing = (np.isnan(ratio) & has_record).mean(axis=0) > 1 - _TAIL
    plain = np.maximum(_quantiles(np.fmax(draws, 0), _TAIL)[0], estimate)
    lower, upper = np.where(vanishing, 0, lower), np.where(vanishing, plain, upper)

    # The truth rises with the period, so a bound at one period holds for its neighbours too.
    lower = np.fmax.accumulate(lower, axis=1)
    upper = np.fmin.accumulate(upper[:, ::-1], axis=1)[:, ::-1]
    lower, upper = (np.where(np.isnan(raw), np.nan, bound) for bound in (lower, upper))
    return Levels(estimate, lower, upper, raw < 0)


def _quantiles(values: np.ndarray, *levels: float) -> np.ndarray:
    """Along the first axis, leaving out NaN; numpy.nanquantile would loop over the places."""
    ranks = np.multiply.outer(levels, (~np.isnan(values)).sum(axis=0)).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), ranks, axis=0)
