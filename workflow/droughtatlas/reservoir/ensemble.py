"""Storage, yield and reliability over equally likely futures.

Each future is sized on its own. The design of the ensemble is the median of those, and that one
reservoir is then run through every future.
"""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import bdtr

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RuleCurves, Tally, run_rules, tallies
from droughtatlas.reservoir.sequent_peak import failing_years, sequent_peak
from droughtatlas.reservoir.study import (
    LOWER_BOUND,
    Basis,
    Case,
    Study,
    curve_table,
    reliability_table,
    storage_table,
    target_keys,
    yield_table,
)

RELIABILITIES = (0.5, 0.9, 0.99)


class Sized(NamedTuple):
    """What sizing finds in one future, or in all, with the futures along a first axis."""

    mean: np.ndarray
    storages: np.ndarray
    """By target: the yield model's over-year and active storage, and sequent peak."""
    curves: np.ndarray
    """By target: the lower and the upper curve, by period."""
    yields: np.ndarray
    """By capacity: the firm yield by the yield model and by sequent peak."""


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
    actives, curves = enough(sized.storages[:, :, 1], 0.5), enough(sized.curves, 0.5)
    return [RuleCurves(float(k), *pair) for k, pair in zip(actives, curves, strict=True)]


def operate_future(
    inflow: Inflow, seasons: Seasons, targets: list[Target], curves: list[RuleCurves]
) -> dict[Case, Tally]:
    """The tallies of the given designs in one future."""
    counts: dict[Case, Tally] = {}
    for number, (target, curve) in enumerate(zip(targets, curves, strict=True)):
        if curve.active < np.inf:
            runs = run_rules(inflow, seasons, target, curve)
            counts |= {(number, *k): v for k, v in tallies(inflow, seasons, target, runs).items()}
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
    yields = [
        # What is supplied in a share of the futures lies at the low end.
        yield_table(sizing, basis, *-enough(-sized.yields, share).T).assign(reliability=share)
        for share in RELIABILITIES
    ]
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
        _, by_model, needs = sized.storages[:, number].T
        observed = _record_storage(record, seasons, target) if record else np.nan
        hopeless = np.isinf(needs).mean()
        notes = [f"No storage is enough in {hopeless:.1%} of the futures."] * bool(hopeless)
        notes += ["No storage is enough for the record."] * (observed == np.inf)
        notes += [LOWER_BOUND] * bool(record and record.gaps)
        for share in RELIABILITIES:
            lower, upper = sampling_interval(needs, share)
            too_few = len(needs) * (1 - share) < 1 - 1e-9
            rows.append(
                target_keys(number, target)
                | {
                    "reliability": share,
                    "storage": enough(needs, share),
                    "lower": lower,
                    "upper": upper,
                    "yield_model": enough(by_model, share),
                    "record": observed,
                    "record_reliability": np.mean(needs <= observed)
                    if observed < np.inf
                    else np.nan,
                    "record_years": record.complete.sum() if record else np.nan,
                    "note": " ".join(notes + ["Too few futures: this is their worst."] * too_few),
                }
            )
    return pd.DataFrame(rows)


def _record_storage(record: Inflow, seasons: Seasons, target: Target) -> float:
    if isinstance(target.failures, int) and target.failures >= record.complete.sum():
        return np.nan
    demand = target.by_year(failing_years(record, seasons, target))
    return sequent_peak(record, seasons, demand).storage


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
