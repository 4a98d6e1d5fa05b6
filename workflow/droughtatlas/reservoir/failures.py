"""The years in which the secondary yield fails, chosen so that the storage is least.

Annual totals cannot tell which years those are: a dry season often lies in two years, and neither
need be dry as a whole. So the choice is made on every period. For a trial storage, dynamic
programming finds failure years with which it is enough, and bisection finds the least such storage.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import ROUNDING, net_drafts, sequent_peak
from droughtatlas.streamflow.storage import storage_needed

_TOLERANCE = 1e-6
"""The storage is within this share of the least."""
_MOST_CYCLES = 30


def failing_years(inflow: Inflow, seasons: Seasons, target: Target) -> np.ndarray:
    """Whether each year goes without the secondary yield: those named, or the best so many."""
    if isinstance(target.failures, tuple):
        return np.isin(inflow.years, target.failures)
    best = _with_driest(inflow, seasons, target, [])
    if not target.failures:
        return best
    years = _Years(inflow, seasons, target)
    low, high = 0.0, sequent_peak(inflow, seasons, target.by_year(best)).storage
    tolerance, just_below = _TOLERANCE * high, True
    while high - low > 2 * tolerance:
        # The best choice is often at hand early, and a trial just below its storage proves that.
        trial = high - tolerance if just_below else (low + high) / 2
        found = years.failures_within(trial, target.failures)
        if found is None:
            low = trial
        else:
            best = _with_driest(inflow, seasons, target, list(found))
            high = min(trial, sequent_peak(inflow, seasons, target.by_year(best)).storage)
        just_below = not just_below
    return best


def planned(inflow: Inflow, seasons: Seasons, target: Target) -> Target:
    """The target with its failure years named, so that they are chosen only once."""
    if isinstance(target.failures, tuple):
        return target
    return named_by(inflow, target, failing_years(inflow, seasons, target))


def named_by(inflow: Inflow, target: Target, failing: np.ndarray) -> Target:
    """The target with the years of `failing` as its failure years."""
    return replace(target, failures=tuple(inflow.years[failing].tolist()))


def _with_driest(inflow: Inflow, seasons: Seasons, target: Target, given: list[int]) -> np.ndarray:
    """Add failure years up to the number allowed, as Shih picks them.

    Each is the driest year left in the critical period of the annual totals.
    """
    assert isinstance(target.failures, int)
    failing = np.isin(np.arange(len(inflow.volumes)), given)
    for _ in range(target.failures - len(given)):
        critical = sequent_peak(inflow.by_year(), seasons.by_year(), target.by_year(failing))
        left = np.flatnonzero(inflow.complete & ~failing)
        within = np.intersect1d(left, critical.critical)
        candidates = within if len(within) else left
        failing[candidates[inflow.annual[candidates].argmin()]] = True
    return failing


class _Plan(NamedTuple):
    """A way to get from some year to the end of the record."""

    need: float
    """What must be in store at the start of that year."""
    failures: tuple[int, ...]
    """The indexes of the years that fail."""


class _Years:
    """What each year needs in store, when it gives both yields and when it gives the firm one.

    If n must be left at the end of a year, the need at the start of one of its periods is
    max(own, growth x n + net). `own` and `net` have the shape (choice, year, period).
    """

    def __init__(self, inflow: Inflow, seasons: Seasons, target: Target) -> None:
        both, growth = net_drafts(inflow, seasons, target.total)
        firm, _ = net_drafts(inflow, seasons, target.firm)
        drafts = np.reshape([both, firm], (2, *inflow.volumes.shape))
        growth = growth[: drafts.shape[-1]]
        grown = np.cumprod(growth) / growth  # from the start of the year to that of each period
        net = np.cumsum((drafts * grown)[..., ::-1], axis=-1)[..., ::-1] / grown
        self._net = np.where(np.isnan(net), -np.inf, net)  # no need passes a missing year
        self._own = storage_needed(drafts, growth)
        self._growth = growth.prod() / grown
        self._rounding = ROUNDING * inflow.mean

    def failures_within(self, storage: float, allowed: int) -> tuple[int, ...] | None:
        """At most `allowed` failure years with which `storage` is enough, if there are any."""
        most_left = ((storage - self._net) / self._growth).min(axis=-1)
        most_left[self._own.max(axis=-1) > storage] = -np.inf
        at_start = np.stack([self._own[..., 0], self._net[..., 0], most_left], axis=-1)
        choices = at_start.swapaxes(0, 1).tolist()
        # The record is a cycle, so what its first year needs must be left by its last.
        left = 0.0
        for _ in range(_MOST_CYCLES):
            plan = self._least_need(choices, left, allowed)
            if plan is None or plan.need <= left + self._rounding:
                return plan.failures if plan else None
            left = plan.need
        return None

    def _least_need(self, choices: list, left: float, allowed: int) -> _Plan | None:
        """Go back from the last year. A plan is kept if none with as few failures needs less.

        The plans are plain tuples in the order of their failures, which keeps this loop quick.
        """
        plans: list[tuple[float, tuple[int, ...]]] = [(left, ())]
        growth = float(self._growth[0])
        for year in reversed(range(len(choices))):
            (own, net, most_left), (own_failing, net_failing, most_left_failing) = choices[year]
            earlier: list[tuple[float, tuple[int, ...]]] = []
            least = math.inf
            for later, failures in plans:
                need = growth * later + net
                if need < own:
                    need = own
                if later <= most_left and need < least:
                    if earlier and len(earlier[-1][1]) == len(failures):
                        earlier.pop()
                    earlier.append((need, failures))
                    least = need
                need = growth * later + net_failing
                if need < own_failing:
                    need = own_failing
                if later <= most_left_failing and need < least and len(failures) < allowed:
                    earlier.append((need, (year, *failures)))
                    least = need
            if not earlier:
                return None
            plans = earlier
        return _Plan(*plans[-1])
