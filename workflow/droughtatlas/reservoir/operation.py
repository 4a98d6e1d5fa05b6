"""Run a reservoir period by period, and score how it serves its yields."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.drought.events import find_events
from droughtatlas.reservoir.balance import SLACK, Period, Run, balance
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.failures import failing_years
from droughtatlas.reservoir.inflow import Inflow

STANDARD, RULE_CURVES, DESIGN = "standard", "rule curves", "design"
MEASURES = ("by_year", "by_period", "by_volume", "resilience", "vulnerability")


@dataclass(frozen=True)
class RuleCurves:
    """The active capacity, and two active storages for the start of each period."""

    active: float
    lower: np.ndarray
    upper: np.ndarray

    def within(self, active: float) -> "RuleCurves":
        """The curves in a reservoir of this active capacity. They are cut off at its top."""
        return RuleCurves(active, np.minimum(self.lower, active), np.minimum(self.upper, active))

    def standard(self) -> "RuleCurves":
        """The standard operating rule holds nothing back and gives nothing extra."""
        return RuleCurves(self.active, np.zeros_like(self.lower), np.full_like(self.upper, np.inf))


class Tally(NamedTuple):
    """Sums that can be added up over futures."""

    futures: int
    failed_futures: int
    years: int
    failed_years: int
    periods: int
    failed_periods: int
    demand: float
    shortage: float
    spells: int
    worst_shortages: float
    """The sum over the spells of their deepest shortage, as a share of its period's demand."""


def simulate(inflow: Inflow, seasons: Seasons, target: Target, curves: RuleCurves) -> Run:
    """Operate by the curves. The secondary yield is released whole or not at all.

    Sizing treats the record as a cycle, so the run starts with what a first pass from full leaves.
    After a long gap, or a partial year at the record's end, the reservoir is full.
    """
    slack = SLACK * inflow.mean

    def period(number: int) -> Period:
        share = float(seasons.demand[number])
        firm, total, requested = target.firm * share, target.total * share, target.requested * share
        lower, upper = float(curves.lower[number]) - slack, float(curves.upper[number]) - slack
        half_rate = float(seasons.loss_rate[number]) / 2
        reserved = float(curves.upper[(number + 1) % len(curves.upper)]) * (1 + half_rate)

        def wanted(storage: float, water: float) -> float:
            release = total if storage >= lower and water >= total - slack else firm
            if requested > release and storage >= upper:
                return max(release, min(requested, water - reserved))
            return release

        return Period(wanted, float(seasons.loss[number]), half_rate, curves.active)

    flows = inflow.volumes.ravel().tolist()
    periods = [period(number) for number in range(len(seasons.demand))]
    held = set(np.flatnonzero(inflow.short_gaps).tolist())
    first = balance(flows, periods, curves.active, held=held)
    left = float(Run.of(first[-1:]).end_storage[0])
    again = [] if np.isnan(left) else balance(flows, periods, left, held=held, until=first)
    return Run.of(again + first[len(again) :])


def run_rules(
    inflow: Inflow, seasons: Seasons, target: Target, curves: RuleCurves
) -> dict[str, Run]:
    """The run under each rule."""
    runs = dict.fromkeys(rules_for(inflow), simulate(inflow, seasons, target, curves.standard()))
    if RULE_CURVES in runs and target.secondary:  # with one yield, every zone releases the same
        runs[RULE_CURVES] = simulate(inflow, seasons, target, curves)
    return runs


def rules_for(inflow: Inflow) -> list[str]:
    """The rules that a reservoir can be run by. Annual inflow gives no rule curves."""
    return [STANDARD] if inflow.step == "year" else [STANDARD, RULE_CURVES]


def tallies(
    inflow: Inflow, seasons: Seasons, target: Target, runs: dict[str, Run]
) -> dict[tuple[str, str], Tally]:
    """By yield and rule: the tally of each run, and of what the design promises."""
    promised = np.outer(target.by_year(failing_years(inflow, seasons, target)), seasons.demand)
    releases = {DESIGN: promised} | {rule: run.release for rule, run in runs.items()}
    levels = {"firm": target.firm, "secondary": target.total if target.secondary else 0}
    return {
        (level, rule): tally(inflow, volume * seasons.demand, release)
        for level, volume in levels.items()
        for rule, release in releases.items()
        if volume
    }


def operate_designs(
    inflow: Inflow, seasons: Seasons, targets: list[Target], curves: list[RuleCurves]
) -> tuple[dict[int, dict[str, Run]], dict[tuple[int, str, str], Tally]]:
    """The runs and tallies of each target that has a storage, by the target's index."""
    runs = {
        number: run_rules(inflow, seasons, target, curve)
        for number, (target, curve) in enumerate(zip(targets, curves, strict=True))
        if curve.active < np.inf
    }
    counts = {
        (number, *case): sums
        for number, by_rule in runs.items()
        for case, sums in tallies(inflow, seasons, targets[number], by_rule).items()
    }
    return runs, counts


def tally(inflow: Inflow, demand: np.ndarray, release: np.ndarray) -> Tally:
    """Compare the releases with the `demand` in each period of a year, where inflow is known."""
    known = ~np.isnan(inflow.volumes)
    shortage = demand - release.reshape(inflow.volumes.shape)
    failed = (shortage > 2 * SLACK * inflow.mean) & (demand > 0) & known
    depth = np.divide(shortage, demand, out=np.zeros_like(shortage), where=failed)
    worst = -find_events(-depth.reshape(1, -1)).peak if failed.any() else np.empty(0)
    failed_years = int(failed.any(axis=1).sum())
    return Tally(
        futures=1,
        failed_futures=int(failed.any()),
        years=max(round(known.sum() / len(demand)), failed_years),
        failed_years=failed_years,
        periods=int(known.sum()),
        failed_periods=int(failed.sum()),
        demand=known.sum(axis=0) @ demand,
        shortage=shortage[failed].sum(),
        spells=len(worst),
        worst_shortages=worst.sum(),
    )


def scores(sums: pd.DataFrame) -> pd.DataFrame:
    """The `MEASURES` of tallies.

    Reliability by year and by period is Weibull's (N - f) / (N + 1) for each future. Resilience
    is the chance that a failed period ends its spell; without failures it is undefined.
    """
    return pd.DataFrame(
        {
            "by_year": (sums.years - sums.failed_years) / (sums.years + sums.futures),
            "by_period": (sums.periods - sums.failed_periods) / (sums.periods + sums.futures),
            "by_volume": 1 - sums.shortage / sums.demand,
            "resilience": sums.spells / sums.failed_periods,
            "vulnerability": (sums.worst_shortages / sums.spells).fillna(0.0),
        }
    )
