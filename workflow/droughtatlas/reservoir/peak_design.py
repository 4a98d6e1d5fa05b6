"""A reservoir by sequent peak: what the whole record needed, and the rule curves that follow."""

import numpy as np

from droughtatlas.reservoir.demands import Seasons, Target, every_reading
from droughtatlas.reservoir.failures import failing_years, planned
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RuleCurves
from droughtatlas.reservoir.sequent_peak import Peak, drafts_across_gaps, net_drafts, one_pass
from droughtatlas.streamflow.storage import storage_needed


def whole_record_peak(inflow: Inflow, seasons: Seasons, target: Target) -> Peak:
    """One pass of sequent peak over `every_reading`, with the failure years of the cycle."""
    record, own_seasons = every_reading(inflow, seasons)
    failing = failing_years(record, own_seasons, planned(inflow, seasons, target))
    return one_pass(record, own_seasons, target.by_year(failing))


def peak_curves(inflow: Inflow, seasons: Seasons, target: Target) -> RuleCurves:
    """Rule curves by sequent peak: the most that any year needed in store at each period's start.

    The upper curve is that need for both yields, so its top is the storage. The lower curve is
    what it takes to release both yields in this period, and the firm yield ever after.
    """
    target = planned(inflow, seasons, target)
    lower = upper = np.zeros_like(seasons.demand)
    passes = [(inflow, 2), (inflow.with_partial_years(), 1)] if inflow.whole else [(inflow, 2)]
    for record, cycles in passes:
        demand = target.by_year(failing_years(record, seasons, target))
        upper = np.maximum(upper, _most_needed(record, seasons, demand, demand, cycles))
        lower = np.maximum(lower, _most_needed(record, seasons, target.total, target.firm, cycles))
    lower_fits = np.minimum(lower, upper.max())
    return RuleCurves(float(upper.max()), lower_fits, np.maximum(upper, lower_fits))


def _most_needed(
    inflow: Inflow,
    seasons: Seasons,
    now: float | np.ndarray,
    later: float | np.ndarray,
    cycles: int,
) -> np.ndarray:
    """By period: the largest need for one annual demand in this period, and another later."""
    drafts, growth = drafts_across_gaps(inflow, seasons, later)
    needs = storage_needed(np.tile(drafts, cycles), np.tile(growth, cycles))
    next_needs = np.append(needs[1:], 0)[: len(drafts)]
    needed = net_drafts(inflow, seasons, now)[0] + growth * next_needs
    return np.nanmax(needed.reshape(inflow.volumes.shape), axis=0)
