"""Storage, yield and reliability over equally likely futures.

Each future is sized on its own. The yield model's design for the ensemble is the median of those,
and the sequent-peak design is what is enough in 90% of them. Each is then run through every future.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.failures import failing_years, planned
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import (
    DESIGN,
    RuleCurves,
    Tally,
    Trial,
    rules_for,
    run_trials,
    tallies,
)
from droughtatlas.reservoir.peak_design import whole_record_peak
from droughtatlas.reservoir.sequent_peak import ROUNDING, sequent_peak
from droughtatlas.reservoir.study import (
    LOWER_BOUND,
    SEQUENT_PEAK,
    AtStorage,
    Basis,
    Case,
    Study,
    curve_table,
    reliability_table,
    sentences,
    storage_table,
    storages_to_run,
    target_keys,
    yield_table,
)

RELIABILITIES = (0.5, 0.9, 0.99)
DESIGN_RELIABILITY = 0.9
BELOW_RECORD = "The record itself needed more than this."
_NONE = np.empty(0)


class Sized(NamedTuple):
    """What sizing finds in one future, or in all, with the futures along a first axis."""

    mean: np.ndarray
    storages: np.ndarray
    """By target: the yield model's over-year and active storage, and sequent peak."""
    curves: np.ndarray
    """By target: the lower and the upper curve, by period."""
    yields: np.ndarray
    """By capacity: the firm yield by the yield model and by sequent peak."""
    peak_curves: np.ndarray = _NONE
    """Like `curves`, by sequent peak."""
    failing: np.ndarray = _NONE
    """By target and year: whether the year goes without the secondary yield."""
    index_yields: np.ndarray = _NONE
    """By capacity: the yield at the shortage index."""
    early_peaks: np.ndarray = _NONE
    """By target: the storage for as many of the first years as the record has."""

    @property
    def by_model(self) -> np.ndarray:
        """The yield model's active storage, by target."""
        return self.storages[..., 1]

    @property
    def by_peak(self) -> np.ndarray:
        """The sequent-peak storage, by target."""
        return self.storages[..., 2]


def enough(needs: np.ndarray, share: float) -> np.ndarray:
    """The least of `needs` that covers `share` of them. It is one of them, and may be infinite."""
    return np.sort(needs, axis=0)[math.ceil(round(share * len(needs), 9)) - 1]


def sampling_interval(needs: np.ndarray, share: float) -> tuple[float, float]:
    """90% bounds on `enough` from order statistics; NaN where the futures are too few for one."""
    count = len(needs)
    chance_below = bdtr(np.arange(count), count, share)  # of the true value, for each sorted need
    ranks = np.searchsorted(chance_below, [0.05, 0.95]) + np.array([0, 1])
    lower, upper = np.r_[np.nan, np.sort(needs), np.nan][ranks]
    return lower, upper


def median_curves(sized: Sized) -> list[RuleCurves]:
    """Medians keep order, so the lower curve stays under the upper, and that under the capacity."""
    actives, curves = enough(sized.by_model, 0.5), enough(sized.curves, 0.5)
    return [RuleCurves(float(k), *pair) for k, pair in zip(actives, curves, strict=True)]


def design_storages(sized: Sized, sizing: Sizing) -> list[AtStorage]:
    """The storages and curves by sequent peak in 90% of the futures, and the capacities."""
    curves = [RuleCurves(np.inf, *pair) for pair in enough(sized.peak_curves, DESIGN_RELIABILITY)]
    peaks = enough(sized.by_peak, DESIGN_RELIABILITY).tolist()
    sized_by = f"{SEQUENT_PEAK} in {DESIGN_RELIABILITY:.0%} of futures"
    return storages_to_run(curves, peaks, sized_by, sizing)


def operate_future(
    inflow: Inflow, seasons: Seasons, targets: list[Target], curves: list[RuleCurves]
) -> dict[Case, Tally]:
    """The tallies of the given designs in one future."""
    return operate_futures([(inflow, targets, curves)], seasons)[0]


def operate_futures(
    futures: Sequence[tuple[Inflow, list[Target], list[RuleCurves]]], seasons: Seasons
) -> list[dict[Case, Tally]]:
    """`operate_future` for each future with its targets and designs."""
    trials = {
        (place, number): Trial(inflow, target, curve)
        for place, (inflow, targets, curves) in enumerate(futures)
        for number, (target, curve) in enumerate(zip(targets, curves, strict=True))
        if curve.active < np.inf
    }
    # Most futures cannot fail, and it saves much time not to run them.
    may_fail = {
        key: Trial(inflow, target, curve)
        for key, (inflow, target, curve) in trials.items()
        if target.secondary or sequent_peak(inflow, seasons, target.firm).storage > curve.active
    }
    runs = run_trials(list(may_fail.values()), seasons)
    counts: list[dict[Case, Tally]] = [{} for _ in futures]
    for (place, number), (inflow, target, _) in trials.items():
        if (place, number) in may_fail:
            found = tallies(inflow, seasons, target, next(runs))
        else:
            found = tallies(inflow, seasons, target, {})
            found |= {("firm", rule): found["firm", DESIGN] for rule in rules_for(inflow)}
        counts[place] |= {(number, *case): sums for case, sums in found.items()}
    return counts


def study_ensemble(
    sized: Sized,
    counts: np.ndarray,
    targets: list[Target],
    future: Inflow,
    seasons: Seasons,
    sizing: Sizing,
) -> Study:
    """`counts` holds the values of `operate_future` for every future; `future` is any one."""
    curves = median_curves(sized)
    cases = operate_future(future, seasons, targets, curves).keys()
    basis = Basis(future, float(sized.mean.mean()), len(sized.mean))
    yields = []
    for share in RELIABILITIES:
        # What is supplied in a share of the futures lies at the low end.
        table = yield_table(sizing, basis, *-enough(-sized.yields, share).T)
        at_index = -enough(-sized.index_yields, share) if sized.index_yields.size else np.nan
        yields.append(table.assign(reliability=share, at_shortage_index=at_index))
    return Study(
        basis,
        storage_table(targets, enough(sized.storages, 0.5), basis, sizing),
        pd.concat(yields).sort_values(["capacity", "reliability"]),
        curve_table(targets, curves, future),
        reliability_table(dict(zip(cases, counts.sum(axis=0), strict=True)), targets, basis),
    )


def storage_yield_reliability(
    sized: Sized, targets: list[Target], record: Inflow | None, seasons: Seasons
) -> pd.DataFrame:
    """The active storage that is enough in each share of the futures, beside the record's."""
    rows = []
    for number, target in enumerate(targets):
        needs = sized.by_peak[:, number]
        early = sized.early_peaks[:, number] if sized.early_peaks.size else _NONE
        observed = record_storage(record, seasons, target) if record else np.nan
        hopeless = np.isinf(needs).mean()
        for share in RELIABILITIES:
            storage, (lower, upper) = enough(needs, share), sampling_interval(needs, share)
            notes = {
                f"No storage is enough in {hopeless:.1%} of the futures.": hopeless,
                "No storage is enough for the record.": observed == np.inf,
                BELOW_RECORD: record and storage + ROUNDING * record.mean < observed,
                LOWER_BOUND: record and record.gaps,
                "Too few futures: this is their worst.": len(needs) * (1 - share) < 1 - 1e-9,
            }
            served = np.mean(needs <= observed) if observed < np.inf else np.nan
            rows.append(
                target_keys(number, target)
                | {
                    "reliability": share,
                    "storage": storage,
                    "lower": lower,
                    "upper": upper,
                    "yield_model": enough(sized.by_model[:, number], share),
                    "record": observed,
                    "record_reliability": served,
                    "record_years": record.complete.sum() if record else np.nan,
                    "design": np.fmax(storage, observed),
                    "at_record_length": enough(early, share) if early.size else np.nan,
                    "note": sentences(notes),
                }
            )
    return pd.DataFrame(rows)


def record_storage(record: Inflow, seasons: Seasons, target: Target) -> float:
    """The larger of the cycle's storage and the whole record's."""
    if isinstance(target.failures, int) and target.failures >= record.complete.sum():
        return np.nan
    target = planned(record, seasons, target)
    cycle = sequent_peak(record, seasons, target.by_year(failing_years(record, seasons, target)))
    return max(cycle.storage, whole_record_peak(record, seasons, target).storage)


def future_table(sized: Sized, targets: list[Target]) -> pd.DataFrame:
    """Every future's own storages."""
    keys = pd.DataFrame([target_keys(*numbered) for numbered in enumerate(targets)])
    futures = pd.DataFrame(
        {"realization": np.arange(len(sized.mean)) + 1, "mean_inflow": sized.mean}
    )
    over_year, active, peak = sized.storages.reshape(-1, 3).T
    return futures.merge(keys, "cross").assign(
        over_year=over_year, active=active, sequent_peak=peak
    )
