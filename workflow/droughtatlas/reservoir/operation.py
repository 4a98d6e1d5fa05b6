"""Run a reservoir period by period, and score how it serves its yields."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.drought.events import find_events
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.sequent_peak import failing_years

STANDARD, RULE_CURVES, DESIGN = "standard", "rule curves", "design"
MEASURES = ("by_year", "by_period", "by_volume", "resilience", "vulnerability")
_SLACK = 1e-8
"""A shortage below this share of the mean annual inflow is the solver's rounding, not a failure."""


@dataclass(frozen=True)
class RuleCurves:
    """The active capacity, and two active storages for the start of each period."""

    active: float
    lower: np.ndarray
    upper: np.ndarray

    def standard(self) -> "RuleCurves":
        """The standard operating rule holds nothing back and gives nothing extra."""
        return RuleCurves(self.active, np.zeros_like(self.lower), np.full_like(self.upper, np.inf))


class Run(NamedTuple):
    """Volumes in every period of the record, NaN in its gaps."""

    storage: np.ndarray
    """At the start of the period."""
    inflow: np.ndarray
    """A negative inflow takes no more than is stored."""
    release: np.ndarray
    evaporation: np.ndarray
    spill: np.ndarray
    end_storage: np.ndarray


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
    After a missing year the reservoir is full.
    """
    slack = _SLACK * inflow.mean
    by_period = np.column_stack(
        [
            *np.outer([target.firm, target.total, target.requested], seasons.demand),
            curves.lower - slack,
            curves.upper - slack,
            np.roll(curves.upper, -1),
            seasons.loss,
            seasons.loss_rate / 2,
        ]
    ).tolist()
    steps = list(zip(inflow.volumes.ravel().tolist(), by_period * len(inflow.volumes), strict=True))
    rows = _operate(steps, curves.active, curves.active, slack)
    # From where the second pass meets the first, they are the same.
    again = _operate(steps, rows[-1][-1], curves.active, slack, until=rows)
    return Run(*np.array(again + rows[len(again) :]).T)


def _operate(
    steps: list, storage: float, capacity: float, slack: float, until: list | None = None
) -> list[tuple[float, ...]]:
    rows: list[tuple[float, ...]] = []
    for flow, (firm, total, requested, lower, upper, next_upper, loss, half_rate) in steps:
        if until and until[len(rows)][0] == storage:
            break
        if flow != flow:  # NaN
            rows.append((flow,) * len(Run._fields))
            storage = capacity
            continue
        flow = max(flow, -storage)
        # What could be released if the period ended empty; each unit kept costs 1 + half_rate.
        water = storage * (1 - half_rate) + flow - loss
        if water <= 0:
            rows.append((storage, flow, 0.0, storage + flow, 0.0, 0.0))
            storage = 0.0
            continue
        release = min(total if storage >= lower and water >= total - slack else firm, water)
        if storage >= upper:
            release = max(release, min(requested, water - next_upper * (1 + half_rate)))
        end = (water - release) / (1 + half_rate)
        spill = 0.0
        if end > capacity:
            spill, end = (end - capacity) * (1 + half_rate), capacity
        rows.append((storage, flow, release, loss + half_rate * (storage + end), spill, end))
        storage = end
    return rows


def run_rules(
    inflow: Inflow, seasons: Seasons, target: Target, curves: RuleCurves
) -> dict[str, Run]:
    """The run under each rule. Annual inflow gives no rule curves."""
    runs = {STANDARD: simulate(inflow, seasons, target, curves.standard())}
    if inflow.step != "year":
        # With one yield, every zone releases the same.
        same = not target.secondary
        runs[RULE_CURVES] = runs[STANDARD] if same else simulate(inflow, seasons, target, curves)
    return runs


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


def tally(inflow: Inflow, demand: np.ndarray, release: np.ndarray) -> Tally:
    """Compare the releases in the complete years with the `demand` in each period of a year."""
    shortage = demand - release.reshape(inflow.volumes.shape)
    failed = (shortage > 2 * _SLACK * inflow.mean) & (demand > 0) & inflow.complete[:, None]
    depth = np.divide(shortage, demand, out=np.zeros_like(shortage), where=failed)
    spells = find_events(-depth.reshape(1, -1))
    years = int(inflow.complete.sum())
    return Tally(
        futures=1,
        failed_futures=int(failed.any()),
        years=years,
        failed_years=int(failed.any(axis=1).sum()),
        periods=years * len(demand),
        failed_periods=int(failed.sum()),
        demand=years * demand.sum(),
        shortage=shortage[failed].sum(),
        spells=len(spells.peak),
        worst_shortages=-spells.peak.sum(),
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
