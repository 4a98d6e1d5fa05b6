"""False alarms and power of H1, and of the test that keeps the correlation between gauges."""

import itertools
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.correlated import correlated_heterogeneity
from droughtatlas.frequency.homogeneity import run_tests
from droughtatlas.frequency.sites import observed_sites
from droughtatlas.frequency.verdicts import HETEROGENEOUS, SIGNIFICANCE
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import Network

CASES = [
    Network(10, years, correlation)
    for correlation, years in itertools.product((0.0, 0.5, 0.8), (30, 60))
]
MIXED = (-0.3,) * 5 + (0.8,) * 5
"""Half of the gauges have short droughts, and the other half long ones."""
_ONE_SIDED_5_PERCENT = 1.645


def alarms(network: Network, trials: int) -> np.ndarray:
    """The share of trials with H1 from 2, with H1 from 1.645, and with p up to 0.05."""
    settings, raised = Frequency(), []
    for trial in range(trials):
        rng = stream(trial, "heterogeneity", repr(network))
        record = network.record(rng)
        sites = observed_sites(record)
        h = run_tests(sites.ratios["magnitude"], sites.sizes, settings.simulations, rng).h[0]
        p = correlated_heterogeneity(record, settings.block_years, settings.simulations, rng)
        raised.append(
            [h >= HETEROGENEOUS, h >= _ONE_SIDED_5_PERCENT, p["magnitude"] <= SIGNIFICANCE]
        )
    return np.mean(raised, axis=0)


def report(trials: int, pool: Executor) -> str:
    networks = [network for case in CASES for network in (case, replace(case, persistence=MIXED))]
    shares = 100 * np.array(list(pool.map(alarms, networks, [trials] * len(networks))))
    tests = ("H1 ≥ 2", "H1 ≥ 1.645", "p ≤ 0.05")
    return markdown.table(
        ["Correlation", "Years"] + [f"{kind}: {t}" for kind in ("False", "Power") for t in tests],
        (
            [f"{case.correlation:g}", case.years, *(f"{share:.1f}" for share in row)]
            for case, row in zip(CASES, shares.reshape(len(CASES), -1), strict=True)
        ),
    )
