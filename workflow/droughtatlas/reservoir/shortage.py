"""The shortage index of Taiwan's Water Resources Agency, and the yield at a given index."""

import math
from functools import cache

import numpy as np
from scipy.optimize import brentq

from droughtatlas.reservoir.demands import Seasons
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import yield_limit


def shortage_index(shortages: np.ndarray, annual_demand: float) -> float:
    """SI = 100 / N x the sum over N years of (the year's shortage / its demand) squared.

    Parameters
    ----------
    shortages
        Volumes by water year and period, NaN where the inflow is not known. A partial year
        counts towards N by the share of its periods that are known.
    annual_demand
        The demand of a whole year, in the same unit.
    """
    squares = (np.nansum(shortages, axis=1) / annual_demand) ** 2
    return float(100 * squares.sum() / known_years(shortages))


def known_years(volumes: np.ndarray) -> float:
    """The length, in years, of the periods of an array (year, period) that are not NaN."""
    return float((~np.isnan(volumes)).sum() / volumes.shape[1])


def yield_at_index(
    inflow: Inflow, seasons: Seasons, active: float | np.ndarray, index: float
) -> float:
    """The annual demand at which a reservoir that never rations has this shortage index.

    The reservoir starts full, and runs once through every period that the record has. `active`
    is its active capacity, all year or in each period.
    """
    record = inflow.with_partial_years()
    # An even shortage has the least index. Without this limit, a very large reservoir would
    # count the water that it started with as yield.
    limit = yield_limit(inflow, seasons) / (1 - math.sqrt(index / 100))

    @cache  # brentq asks for both ends again
    def excess(demand: float) -> float:
        found = shortage_index(_shortages(record, seasons, active, demand), demand)
        return math.sqrt(found) - math.sqrt(index)  # nearly a straight line, so few trials

    least = 1e-9 * limit
    if limit <= 0 or excess(least) >= 0:
        return 0.0
    return limit if excess(limit) <= 0 else float(brentq(excess, least, limit, xtol=least))


def _shortages(
    inflow: Inflow, seasons: Seasons, active: float | np.ndarray, demand: float
) -> np.ndarray:
    """The shortages that `balance` gives for one demand. This is ten times as quick."""
    asked, half_rate = demand * seasons.demand, seasons.loss_rate / 2
    gains = (inflow.volumes - seasons.loss - asked) / (1 + half_rate)
    gains = np.where(np.isnan(gains), np.inf, gains).ravel()  # a long gap fills the reservoir
    kept = np.tile((1 - half_rate) / (1 + half_rate), len(inflow.volumes))
    ceilings = np.resize(active, len(gains)).astype(float)
    held = inflow.short_gaps
    gains[held], kept[held], ceilings[held] = 0.0, 1.0, np.inf
    storage, unbounded = float(ceilings[0]), []
    for gain, share, ceiling in zip(gains.tolist(), kept.tolist(), ceilings.tolist(), strict=True):
        storage = storage * share + gain
        unbounded.append(storage)
        if storage < 0:
            storage = 0.0
        elif storage > ceiling:
            storage = ceiling
    lacking = -np.fromiter(unbounded, float).reshape(inflow.volumes.shape)
    shortages = np.clip(lacking * (1 + half_rate), 0, asked)
    return np.where(np.isnan(inflow.volumes), np.nan, shortages)
