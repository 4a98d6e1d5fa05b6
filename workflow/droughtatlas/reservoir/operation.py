"""Run a reservoir period by period, and score how it serves its yields."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.drought.events import find_events
from droughtatlas.reservoir.balance import SLACK, Rule, Run, batches, run_network
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.failures import failing_years
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import drafts_across_gaps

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


class Trial(NamedTuple):
    """A design, and the record or future to run it through."""

    inflow: Inflow
    target: Target
    curves: RuleCurves


def simulate(inflow: Inflow, seasons: Seasons, target: Target, curves: RuleCurves) -> Run:
    """Operate by the curves. The secondary yield is released whole or not at all.

    Sizing treats the record as a cycle, so the run starts with what a first pass from full leaves.
    A gap adds as little water as in `one_pass`. After one of a year or more, or a partial year at
    the record's end, the reservoir is full.
    """
    return next(_simulate_all([Trial(inflow, target, curves)], seasons))


def _simulate_all(trials: Sequence[Trial], seasons: Seasons) -> Iterator[Run]:
    """`simulate` for each trial. Their inflows have the same length and the same gaps."""
    for batch in batches(trials, trials[0].inflow.volumes.size) if trials else ():
        network = seasons.reservoir([trial.curves.active for trial in batch])
        flows = np.array([trial.inflow.volumes.reshape(1, -1) for trial in batch])
        rule = _by_curves(batch, seasons)
        held = _gains_in_gaps(batch, seasons)
        course = run_network(network, flows, rule, held=held)
        if not np.isnan(flows[0, 0, -1]):
            course = run_network(network, flows, rule, course.storages[..., -1], held)
        yield from map(Run._make, zip(*course.total(), strict=True))


def _gains_in_gaps(trials: Sequence[Trial], seasons: Seasons) -> np.ndarray | None:
    if not trials[0].inflow.gap_numbers.any():
        return None
    drafts = [drafts_across_gaps(inflow, seasons, target.total)[0] for inflow, target, _ in trials]
    return np.where(np.isnan(trials[0].inflow.volumes.ravel()), np.negative(drafts), np.nan)


def _by_curves(trials: Sequence[Trial], seasons: Seasons) -> Rule:
    """Its arrays have the shape (period, trial)."""
    inflows, targets, curves = zip(*trials, strict=True)
    slack = SLACK * np.array([inflow.mean for inflow in inflows])
    firm = np.outer(seasons.demand, [target.firm for target in targets])
    total = np.outer(seasons.demand, [target.total for target in targets])
    requested = np.outer(seasons.demand, [target.requested for target in targets])
    lower = np.column_stack([curve.lower for curve in curves]) - slack
    upper = np.column_stack([curve.upper for curve in curves])
    reserved = np.roll(upper, -1, axis=0) * (1 + seasons.loss_rate[:, None] / 2)
    needed, gives_more = total - slack, requested.any()

    def rule(period: int, storage: np.ndarray, water: np.ndarray) -> np.ndarray:
        gives_both = (storage >= lower[period]) & (water >= needed[period])
        release = np.where(gives_both, total[period], firm[period])
        if gives_more:
            more = np.maximum(release, np.minimum(requested[period], water - reserved[period]))
            release = np.where(storage >= upper[period] - slack, more, release)
        return release[None]

    return rule


def run_rules(
    inflow: Inflow, seasons: Seasons, target: Target, curves: RuleCurves
) -> dict[str, Run]:
    """The run under each rule."""
    return next(run_trials([Trial(inflow, target, curves)], seasons))


def run_trials(trials: Sequence[Trial], seasons: Seasons) -> Iterator[dict[str, Run]]:
    """`run_rules` for each trial. They are run side by side, which is much quicker."""

    def has_two_runs(trial: Trial) -> bool:
        """With one yield, every zone releases the same."""
        return RULE_CURVES in rules_for(trial.inflow) and trial.target.secondary > 0

    cases = []
    for trial in trials:
        cases.append(trial._replace(curves=trial.curves.standard()))
        if has_two_runs(trial):
            cases.append(trial)
    runs = _simulate_all(cases, seasons)
    for trial in trials:
        by_rule = dict.fromkeys(rules_for(trial.inflow), next(runs))
        yield by_rule | {RULE_CURVES: next(runs)} if has_two_runs(trial) else by_rule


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
    numbers = [number for number, curve in enumerate(curves) if curve.active < np.inf]
    trials = [Trial(inflow, targets[number], curves[number]) for number in numbers]
    runs = dict(zip(numbers, run_trials(trials, seasons), strict=True))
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
