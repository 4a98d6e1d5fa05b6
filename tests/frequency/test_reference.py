"""Against R's lmomRFA, and against the paper."""

import numpy as np
import pandas as pd
import pytest
from gauges import read_real
from project import ROOT

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.drought.screening import screen
from droughtatlas.frequency import regional_tests
from droughtatlas.frequency.distributions import fit
from droughtatlas.frequency.lmoments import COLUMNS, regional_average
from droughtatlas.frequency.region import analyse_region

REGIONS = [
    "cascades",
    "appalachia_large",
    "taiwan_magnitude",
    "taiwan_intensity",
    "taiwan_quarterly_magnitude",
]


def reference(shared, name, region=None):
    table = pd.read_csv(shared / f"reference/regional/{name}.csv")
    return table if region is None else table[table["region"] == region]


@pytest.mark.parametrize("region", REGIONS)
def test_d_h_and_z(shared, region):
    tests = regional_tests(reference(shared, region), simulations=50_000, seed=1)
    np.testing.assert_allclose(
        tests.d, reference(shared, "expected_discordancy", region)["d"], rtol=0, atol=1e-3
    )
    expected = reference(shared, "expected_tests", region).iloc[0]
    theirs = expected[["h1", "h2", "h3", *(f"z_{name}" for name in tests.z)]].to_numpy(float)
    # Two runs of 50,000: the error of a simulated mean, and of a simulated spread.
    error = np.sqrt(2 * (1 + theirs**2 / 2) / 50_000)
    np.testing.assert_array_less(np.abs([*tests.h, *tests.z.values()] - theirs), 4 * error + 5e-4)
    assert (tests.simulated_from == "glo") == (expected["kappa_h"] == -1)


@pytest.mark.parametrize("region", REGIONS)
def test_growth_curves(shared, region):
    sites = reference(shared, region)
    ratios = regional_average(sites[COLUMNS].to_numpy(), sites["n"].to_numpy())
    curves = reference(shared, "expected_growth", region).groupby("distribution")
    assert len(curves) >= 6
    for name, curve in curves:
        ours = fit({"kap": "kappa", "wak": "wakeby"}.get(name, name), ratios)
        np.testing.assert_allclose(ours.quantile(curve["probability"]), curve["growth"], rtol=1e-4)


@pytest.mark.parametrize(
    ("region", "magnitudes", "cluster", "tolerance"),
    [
        ("west", [2.27, 2.65, 3.04, 3.57, 4.01], 1, 0.06),
        ("north", [2.36, 3.14, 4.02, 5.40, 6.66], 4, 0.06),
        ("east", [2.34, 2.98, 3.68, 4.74, 5.67], 5, 0.13),
    ],
)
def test_the_papers_convention_gives_its_table(shared, region, magnitudes, cluster, tolerance):
    record = screen(*read_real(shared, "taiwan_grid68"), Drought(method="paper"), 30)[1].record
    regions = pd.read_csv(shared / "data/taiwan_grid68/regions.csv", index_col=0)["region"]
    members = record.select((regions[record.ids] == region).to_numpy())
    analysis = analyse_region(region, members, Frequency(distribution="glo", resamples=100), 1)
    ours = analysis.variables["magnitude"].levels.estimate[0]
    np.testing.assert_allclose(ours, magnitudes, rtol=0, atol=0.0051)
    paper = pd.read_csv(ROOT / "resources/papers/chen_return_levels.csv")
    printed = paper[(paper["cluster"] == cluster) & (paper["variable"] == "magnitude")]
    np.testing.assert_allclose(ours, printed.iloc[0, -5:].astype(float), rtol=tolerance)
