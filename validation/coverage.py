"""How often the 90% intervals hold the true return level."""

import itertools
import sys
from concurrent.futures import Executor

import numpy as np

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.region import analyse_region
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import PERSISTENT, Network, true_levels

PERIODS = (10.0, 50.0, 100.0)
CASES = [
    Network(10, years, correlation, persistence, gaps)
    for correlation, years, gaps, persistence in itertools.product(
        (0.0, 0.5, 0.8), (30, 60), (False, True), (0.0, PERSISTENT)
    )
]


def misses(network: Network, trials: int, frequency: Frequency | None = None) -> np.ndarray:
    """The share of intervals below and above the truth: side, variable, place, period.

    The first place is the region, and the second its gauges.
    """
    assert isinstance(network.persistence, float)
    frequency = frequency or Frequency(return_periods=list(PERIODS))
    truth = true_levels(network.persistence, PERIODS)
    missed = np.zeros((2, len(VARIABLES), 1 + network.gauges, len(PERIODS)))
    for trial in range(trials):
        record = network.record(stream(trial, "intervals", repr(network)))
        analysis = analyse_region("", record, frequency, seed=trial)
        for place, variable in enumerate(VARIABLES):
            levels = analysis.variables[variable].levels
            missed[:, place] += ~(levels.upper >= truth[variable]), levels.lower > truth[variable]
    return np.stack([missed[:, :, 0], missed[:, :, 1:].mean(axis=2)], axis=2) / trials


def report(trials: int, pool: Executor) -> str:
    results = []
    for result in pool.map(misses, CASES, [trials] * len(CASES)):
        results.append(result)
        print(f"Coverage: {len(results)} of {len(CASES)} cases", file=sys.stderr)
    missed = 100 * np.array(results)
    covered = 100 - missed.sum(axis=1)
    places = ("Region", "Gauge")
    cases = markdown.table(
        ["Correlation", "Years", "Gaps", "Persistence"]
        + [f"{place}, {years} y" for place in places for years in (50, 100)],
        (
            [f"{case.correlation:g}", case.years, _yes(case.gaps), _yes(case.persistence)]
            + [f"{share:.1f}" for share in shares[0, :, 1:].ravel()]
            for case, shares in zip(CASES, covered, strict=True)
        ),
    )
    summary = markdown.table(
        ["Variable", "Years", *(f"{place}s: mean (range)" for place in places), "Truth above"],
        (
            [variable, f"{years:g}"]
            + [f"{s.mean():.0f} ({s.min():.0f}-{s.max():.0f})" for s in covered[:, v, :, p].T]
            + [f"{missed[:, 0, v, 0, p].mean():.0f}"]
            for v, variable in enumerate(VARIABLES)
            for p, years in enumerate(PERIODS)
        ),
    )
    return f"{cases}\n{summary}"


def _yes(value: object) -> str:
    return "yes" if value else "no"
