"""The exact storage for a demand, by sequent peak over two cycles of the record.

The deficit is accumulated backwards in time, as the water that must be in store at the start of
each period. Without losses that gives the storage and the critical period of the usual forward
form; unlike that form, it stays exact when evaporation depends on the storage.

No deficit is carried across a missing year, so on a record with gaps the storage is a lower bound.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.streamflow.storage import storage_needed

ROUNDING = 1e-10
"""Volumes that differ by less than this share of the mean annual inflow are equal."""


@dataclass(frozen=True)
class Peak:
    storage: float
    """Infinite if no storage is enough."""
    critical: np.ndarray
    """The periods from full to empty, counted from the record's start. They may wrap around."""


def sequent_peak(inflow: Inflow, seasons: Seasons, demand: float | np.ndarray) -> Peak:
    """The least active storage that supplies `demand`, an annual volume or one for each year."""
    impossible = Peak(np.inf, np.arange(0))
    if exceeds_inflow(inflow, seasons, demand):
        return impossible
    drafts, growth = net_drafts(inflow, seasons, demand)
    count, tiny = len(drafts), ROUNDING * inflow.mean
    needs = storage_needed(np.tile(drafts, 2), np.tile(growth, 2))
    if needs[0] > needs[count] + tiny or needs[0] == np.inf:  # evaporation outgrows every storage
        return impossible
    required = needs[:count]
    full = int(required.argmax())
    length = np.argmax(np.roll(required, -full) <= required.min() + tiny)
    return Peak(float(required[full]) if length else 0.0, (full + np.arange(length)) % count)


def net_drafts(
    inflow: Inflow, seasons: Seasons, demand: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The drafts and the growth of every period, as `storage_needed` takes them."""
    kept = 1 - seasons.loss_rate / 2
    drafts = (np.multiply.outer(demand, seasons.demand) + seasons.loss - inflow.volumes) / kept
    return drafts.ravel(), np.tile((2 - kept) / kept, len(drafts))


def exceeds_inflow(inflow: Inflow, seasons: Seasons, demand: float | np.ndarray) -> bool:
    mean_demand = np.broadcast_to(demand, len(inflow.volumes))[inflow.complete].mean()
    return bool(mean_demand > yield_limit(inflow, seasons) + ROUNDING * inflow.mean)


def yield_limit(inflow: Inflow, seasons: Seasons) -> float:
    """The mean inflow less what even the empty lake evaporates."""
    return inflow.mean - float(seasons.loss.sum())


def failing_years(inflow: Inflow, seasons: Seasons, target: Target) -> np.ndarray:
    """Whether each year goes without the secondary yield.

    Years are given up one at a time, each the driest left in the critical period at that point,
    since relieving one drought can make another critical.
    """
    if isinstance(target.failures, tuple):
        return np.isin(inflow.years, target.failures)
    failing = np.zeros(len(inflow.volumes), dtype=bool)
    for _ in range(target.failures):
        critical = sequent_peak(inflow.by_year(), seasons.by_year(), target.by_year(failing))
        left = np.flatnonzero(inflow.complete & ~failing)
        within = np.intersect1d(left, critical.critical)
        candidates = within if len(within) else left
        failing[candidates[inflow.annual[candidates].argmin()]] = True
    return failing


def sequent_peak_yield(inflow: Inflow, seasons: Seasons, active: float) -> float:
    """The largest firm yield of an active storage."""
    return bisect_yield(
        lambda firm: sequent_peak(inflow, seasons, firm).storage <= active,
        yield_limit(inflow, seasons),
    )


def bisect_yield(fits: Callable[[float], bool], limit: float) -> float:
    """A yield up to `limit` that fits, while the least bit more does not; 0 if none fits."""
    low, high = 0.0, max(limit, 0.0)
    if fits(high):
        return high
    while high - low > ROUNDING * abs(limit):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low
