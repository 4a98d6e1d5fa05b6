"""The dry totals on known truth, in unseen years of real networks, and against counts in Chile."""

import itertools
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.pooling import pooling_groups
from droughtatlas.lowrain.windows import Window, yearly_totals
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import PERSISTENT, Network, endless_rain

PERIODS = np.array([10.0, 50.0, 100.0])
WINDOWS = (Window(1, 10), Window(3, 12), Window(12, 12), Window(24, 12))
CASES = [
    Network(10, years, correlation, PERSISTENT)
    for years, correlation in itertools.product((15, 30, 60), (0.0, 0.5, 0.8))
]


def scores(
    network: Network, trials: int, label: str = "dry totals", neighbours: int = 6
) -> pd.DataFrame:
    """By window and period: how often the totals are passed over how often they should be, and
    the share of intervals that hold the truth."""
    assert isinstance(network.persistence, float)
    endless = endless_rain(network.persistence)[None]
    truths = {window: np.sort(_totals(endless, window)[0, 2:]) for window in WINDOWS}
    rows = []
    for trial in range(trials):
        rng = stream(trial, label, repr(network))
        mm = network.rainfall(rng)
        groups = pooling_groups(rng.random((network.gauges, 2)), neighbours)
        for window, truth in truths.items():
            curves = DryCurves.fit(_totals(mm, window), groups, window.months)
            estimate, lower, upper = curves.totals(PERIODS)
            true = truth[(len(truth) / PERIODS).astype(int)]
            passed = np.searchsorted(truth, estimate).mean(axis=0) / len(truth) * PERIODS
            covered = ((lower <= true) & (true <= upper)).mean(axis=0)
            rows += [(window.months, *row) for row in zip(PERIODS, passed, covered, strict=True)]
    return pd.DataFrame(rows, columns=["months", "period", "passed", "covered"])


def report(trials: int, pool: Executor) -> str:
    parts = pool.map(scores, CASES, [trials] * len(CASES))
    table = pd.concat(
        part.assign(years=case.years, correlation=case.correlation)
        for case, part in zip(CASES, parts, strict=True)
    )
    cases = table.groupby(["months", "years", "period", "correlation"]).mean()

    def cell(values: pd.Series, digits: int) -> str:
        return f"{values.mean():.{digits}f} ({values.min():.{digits}f}-{values.max():.{digits}f})"

    rows = []
    for (months, years), own in cases.groupby(["months", "years"]):
        by_period = [part for _, part in own.groupby("period")]
        passed = [cell(part["passed"], 2) for part in by_period]
        rows.append([months, years, *passed, cell(100 * by_period[1]["covered"], 0)])
    header = [*(f"Passed, {years:g} y" for years in PERIODS), "Covered, 50 y"]
    return "\n".join([markdown.table(["Months", "Years", *header], rows), unpooled_report(trials)])


def unpooled_report(trials: int) -> str:
    """A series that stands alone, as an area's does. All the windows are taken together."""
    rows = []
    for case in (case for case in CASES if not case.correlation):
        found = scores(case, trials, neighbours=0).groupby("period").mean()
        passed, covered = (
            found["passed"].map("{:.2f}".format),
            found["covered"].map("{:.0%}".format),
        )
        rows.append([case.years, *passed, *covered])
    header = [f"{what}, {years:g} y" for what in ("Passed", "Covered") for years in PERIODS]
    return markdown.table(["Years alone", *header], rows)


def _totals(mm: np.ndarray, window: Window) -> np.ndarray:
    return yearly_totals(mm, window.months)[..., window.end_month - 1]
