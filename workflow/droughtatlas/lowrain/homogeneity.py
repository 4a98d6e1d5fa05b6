"""Hosking and Wallis's tests of each gauge's pooling group."""

import numpy as np
import pandas as pd

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.distributions import NoFit
from droughtatlas.frequency.homogeneity import RegionalTests, run_tests
from droughtatlas.lowrain.moments import ZERO_SHARE, T, root_moments
from droughtatlas.progress import progress
from droughtatlas.seeds import stream

SIMULATIONS = 200
TEST_COLUMNS = [
    *("station_id", "gauges", "years", "d", "critical", "discordant", "h1", "h2", "h3"),
    *(f"z_{name}" for name in CANDIDATES),
    *("verdict", "pooled_with"),
]


def group_tests(ids: np.ndarray, totals: np.ndarray, groups: np.ndarray, seed: int) -> pd.DataFrame:
    """A row per gauge: its D within its group, and the group's H and Z.

    What is tested is what is fitted: the cube roots of the positive `totals` (gauge, year).
    """
    moments = root_moments(totals)
    has_ratios = ~np.isnan(moments.values[:, T])
    known: dict[bytes, RegionalTests | None] = {}
    rows = []
    for group in progress(groups, "Pooling groups tested"):
        gauge, members = group[0], np.sort(group[has_ratios[group]])
        row = {
            "station_id": ids[gauge],
            "gauges": len(group),
            "years": moments.years[group].sum(),
            "discordant": False,
            "verdict": "not tested",
            "pooled_with": " ".join(ids[group[1:]]),
        }
        if has_ratios[gauge] and members.tobytes() not in known:
            ratios, sizes = moments.values[members, :ZERO_SHARE], moments.wet_years[members]
            known[members.tobytes()] = _tests(ratios, sizes, stream(seed, "pooling", *ids[members]))
        if has_ratios[gauge] and (tests := known[members.tobytes()]):
            d = tests.d[np.searchsorted(members, gauge)]
            row |= {"d": d, "critical": tests.critical, "discordant": d > tests.critical}
            row |= {f"h{order}": h for order, h in enumerate(tests.h, start=1)}
            row |= {f"z_{name}": z for name, z in tests.z.items()} | {"verdict": tests.verdict}
        rows.append(row)
    return pd.DataFrame(rows, columns=TEST_COLUMNS)


def _tests(ratios: np.ndarray, sizes: np.ndarray, rng: np.random.Generator) -> RegionalTests | None:
    try:
        return run_tests(ratios, sizes, SIMULATIONS, rng)
    except NoFit:  # a handful of tied readings can have an L-skewness of 1
        return None
