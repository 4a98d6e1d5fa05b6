"""The exact storage for a demand, by sequent peak.

`sequent_peak` takes the complete years as a cycle, whose end is joined to its start. It carries
no deficit across a missing year, so on a record with gaps its storage is a lower bound.
`one_pass` goes once through every period that there is, from a full reservoir.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.reservoir.demands import Seasons
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.streamflow.storage import storage_needed

ROUNDING = 1e-10
"""Volumes that differ by less than this share of the mean annual inflow are equal."""


@dataclass(frozen=True)
class Peak:
    """The storage that a demand needs, and the drought that needs it."""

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


def one_pass(inflow: Inflow, seasons: Seasons, demand: float | np.ndarray) -> Peak:
    """The least active storage that supplies `demand` in every known period, starting full."""
    needs = storage_needed(*drafts_across_gaps(inflow, seasons, demand))
    full = int(needs.argmax())
    length = np.argmax(np.append(needs[full:], 0) <= ROUNDING * inflow.mean)
    return Peak(float(needs[full]) if length else 0.0, full + np.arange(length))


def net_drafts(
    inflow: Inflow, seasons: Seasons, demand: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The drafts and the growth of every period, as `storage_needed` takes them."""
    kept = 1 - seasons.loss_rate / 2
    drafts = (np.multiply.outer(demand, seasons.demand) + seasons.loss - inflow.volumes) / kept
    return drafts.ravel(), np.tile((2 - kept) / kept, len(drafts))


def drafts_across_gaps(
    inflow: Inflow, seasons: Seasons, demand: float | np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """`net_drafts`, such that a gap of under a year does not end a drought, nor deepen it.

    The storage is held across a short gap. In a longer one it gains only what a dry year would
    bring beyond the demand. After a year or more, whose drafts stay NaN, the reservoir is full.
    """
    drafts, growth = net_drafts(inflow, seasons, demand)
    drafts[inflow.short_gaps] = 0.0
    if inflow.seasonal_gaps:
        dry = replace(inflow, volumes=inflow.bridged().reshape(inflow.volumes.shape))
        in_dry_year = net_drafts(dry, seasons, demand)[0]
        for gap in inflow.seasonal_gaps:
            drafts[gap] = min(in_dry_year[gap].mean(), 0.0)
    return drafts, growth


def exceeds_inflow(inflow: Inflow, seasons: Seasons, demand: float | np.ndarray) -> bool:
    """Whether the mean demand is more than any storage can give."""
    mean_demand = np.broadcast_to(demand, len(inflow.volumes))[inflow.complete].mean()
    return bool(mean_demand > yield_limit(inflow, seasons) + ROUNDING * inflow.mean)


def yield_limit(inflow: Inflow, seasons: Seasons) -> float:
    """The mean inflow less what even the empty lake evaporates."""
    return inflow.mean - float(seasons.loss.sum())


def sequent_peak_yield(inflow: Inflow, seasons: Seasons, active: float) -> float:
    """The largest firm yield of an active storage."""
    return bisect_yield(
        lambda firm: sequent_peak(inflow, seasons, firm).storage <= active,
        yield_limit(inflow, seasons),
    )


def one_pass_yield(inflow: Inflow, seasons: Seasons, active: float) -> float:
    """The largest firm yield of an active storage by `one_pass`, up to the mean inflow."""
    return bisect_yield(
        lambda firm: one_pass(inflow, seasons, firm).storage <= active,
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
