"""A reservoir by the yield model: its inflow shares, its storages and its rule curves."""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import Literal

import numpy as np

from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.ensemble import Sized
from droughtatlas.reservoir.failures import failing_years, planned
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RuleCurves
from droughtatlas.reservoir.peak_design import peak_curves
from droughtatlas.reservoir.programs import yield_model, yield_model_storage
from droughtatlas.reservoir.sequent_peak import (
    ROUNDING,
    bisect_yield,
    one_pass,
    sequent_peak,
    sequent_peak_yield,
    yield_limit,
)
from droughtatlas.reservoir.shortage import reservoir_yields

Shares = Literal["loucks", "shih"]


@dataclass(frozen=True)
class Design:
    """Storages are infinite if none is enough."""

    over_year: float
    curves: RuleCurves
    demand: np.ndarray
    """The volume that it is sized to supply in each year."""


def design(inflow: Inflow, seasons: Seasons, target: Target, method: Shares) -> Design:
    """The yield model's reservoir for a target, with the inflow shares of `method`."""
    demand = target.by_year(failing_years(inflow, seasons, target))
    shares = shih_shares(inflow, seasons, demand) if method == "shih" else loucks_shares(inflow)
    both = yield_model_storage(inflow, seasons, shares, target.firm, demand - target.firm)
    firm = yield_model_storage(inflow, seasons, shares, target.firm) if target.secondary else both
    curves = RuleCurves(
        both.active, firm.over_year + firm.within_year, both.over_year + both.within_year
    )
    return Design(both.over_year, curves, demand)


def model_yield(inflow: Inflow, seasons: Seasons, active: float, method: Shares) -> float:
    """The firm yield of an active storage by the yield model."""
    if method == "loucks":
        return yield_model(inflow, seasons, loucks_shares(inflow), active=active).firm
    # Shih's shares change with the yield, so the problem is no longer linear.
    return bisect_yield(
        lambda firm: design(inflow, seasons, Target(firm), method).curves.active <= active,
        yield_limit(inflow, seasons),
    )


def loucks_shares(inflow: Inflow) -> np.ndarray:
    """Each period's share of the inflow of the driest year that has any."""
    return _first_shares(inflow.volumes[np.argsort(inflow.annual, kind="stable")])


def shih_shares(inflow: Inflow, seasons: Seasons, demand: np.ndarray) -> np.ndarray:
    """Each period's share of release and spill in the worst year of an over-year reservoir.

    The worst year has the largest shortage for its demand; of equals, it is the driest.
    """
    capacity = sequent_peak(inflow.by_year(), seasons.by_year(), demand).storage
    if capacity == np.inf:
        return loucks_shares(inflow)
    asked = np.outer(demand, seasons.demand)
    gains = np.where(inflow.complete[:, None], inflow.volumes - asked, np.inf).ravel().tolist()
    twice = accumulate(gains * 2, lambda s, gain: min(max(s + gain, 0), capacity), initial=capacity)
    change = np.diff(list(twice)[len(gains) :]).reshape(asked.shape)
    outflow = np.maximum(inflow.volumes - change, 0)
    shortage = np.maximum(asked - outflow, 0).sum(axis=1)
    ratio = np.divide(shortage, demand, out=np.zeros_like(shortage), where=demand > 0)
    return _first_shares(outflow[np.lexsort((inflow.annual, -np.rint(ratio / ROUNDING)))])


def _first_shares(years: np.ndarray) -> np.ndarray:
    """The shares of the first row that has water. With none, any shares will do."""
    wet = years[years.sum(axis=1) > 0]
    first = wet[0] if len(wet) else np.ones(years.shape[1])
    return first / first.sum()


def size_future(
    inflow: Inflow,
    seasons: Seasons,
    targets: list[Target],
    actives: list[float],
    method: Shares,
    shortage_index: float | None = 1.0,
    record_years: int = 0,
) -> Sized:
    """Size one future of an ensemble as if it were the record, which has `record_years` years.

    Without `shortage_index`, the yields at it are left out: they are quicker for many futures.
    """
    at_index = np.empty(0)
    if shortage_index:
        at_index = reservoir_yields([inflow], seasons, actives, shortage_index)[0]
    targets = [planned(inflow, seasons, target) for target in targets]
    designs = [design(inflow, seasons, target, method) for target in targets]
    by_peak = [peak_curves(inflow, seasons, target) for target in targets]
    storages = [
        (d.over_year, d.curves.active, sequent_peak(inflow, seasons, d.demand).storage)
        for d in designs
    ]
    yields = [
        (model_yield(inflow, seasons, active, method), sequent_peak_yield(inflow, seasons, active))
        for active in actives
    ]
    return Sized(
        mean=np.array(inflow.mean),
        storages=np.array(storages),
        curves=np.array([(d.curves.lower, d.curves.upper) for d in designs]),
        yields=np.reshape(yields, (-1, 2)),
        peak_curves=np.array([(curves.lower, curves.upper) for curves in by_peak]),
        failing=np.array([failing_years(inflow, seasons, target) for target in targets]),
        index_yields=at_index,
        early_peaks=np.array([_early_peak(inflow, seasons, t, record_years) for t in targets]),
    )


def _early_peak(inflow: Inflow, seasons: Seasons, target: Target, years: int) -> float:
    """One pass over the first `years`. A pair has none: its failures are those of all years."""
    if target.secondary or not 0 < years < len(inflow.volumes):
        return np.nan
    return one_pass(replace(inflow, volumes=inflow.volumes[:years]), seasons, target.firm).storage
