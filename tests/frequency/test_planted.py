"""The tests catch what is planted, and pass what is sound."""

import numpy as np
import pandas as pd
import pytest

from droughtatlas.errors import InputError
from droughtatlas.frequency import regional_tests
from droughtatlas.frequency.correlated import correlated_heterogeneity, mean_correlation
from droughtatlas.frequency.distributions import fit
from droughtatlas.frequency.levels import choose_curves
from droughtatlas.frequency.lmoments import COLUMNS, regional_average, sample_lmoments
from validation.heterogeneity import alarms
from validation.networks import Network


def region(cvs, name="gev", skew=0.2, n=80, seed=0):
    rng = np.random.default_rng(seed)
    samples = [fit(name, np.array([1, cv, skew])).quantile(rng.random(n)) for cv in cvs]
    return pd.DataFrame(sample_lmoments(np.array(samples)), columns=COLUMNS).assign(
        name=range(len(cvs)), n=n
    )


def test_h_is_standardized_in_homogeneous_regions():
    h = np.array([regional_tests(region([0.25] * 12, seed=s), 200, s).h for s in range(120)])
    np.testing.assert_allclose(h.mean(axis=0), 0, atol=0.25)
    np.testing.assert_allclose(h.std(axis=0), 1, atol=0.2)


def test_a_heterogeneous_region_is_caught():
    assert regional_tests(region([0.25] * 16)).verdict == "homogeneous"
    assert regional_tests(region([0.2, 0.3] * 8)).verdict == "heterogeneous"


def test_a_discordant_gauge_is_caught():
    tests = regional_tests(region([0.25] * 15 + [0.45]))
    assert np.flatnonzero(tests.d > tests.critical).tolist() == [15]
    assert tests.d.mean() == pytest.approx(1)


@pytest.mark.parametrize(("true", "wrong"), [("glo", "gpa"), ("gpa", "gev"), ("gev", "pe3")])
def test_a_wrong_distribution_is_rejected(true, wrong):
    sites = region([0.25] * 30, true, skew=0.25, n=150, seed=1)
    tests = regional_tests(sites)
    assert abs(tests.z[true]) <= 1.64 < abs(tests.z[wrong])
    ratios = regional_average(sites[COLUMNS].to_numpy(), sites["n"].to_numpy())
    assert choose_curves(ratios[None], tests)[0].distribution == true


def test_where_no_candidate_fits_a_flexible_curve_stands_in():
    tests = regional_tests(region([0.25] * 30))
    above_all, below_all = [1, 0.3, 0.2, 0.35, 0.15], [1, 0.3, 0.3, 0.02, 0.0]
    curves = choose_curves(np.array([above_all, below_all]), tests)
    assert [curve.distribution for curve in curves] == ["wakeby", "kappa"]
    assert choose_curves(np.array([above_all]), tests, "kappa")[0].distribution == "wakeby"


def test_the_order_of_the_sites_does_not_matter():
    sites = region([0.25] * 9).assign(n=range(60, 69))
    forward, backward = regional_tests(sites), regional_tests(sites[::-1])
    np.testing.assert_allclose(forward.d, backward.d[::-1])
    np.testing.assert_allclose(forward.h, backward.h, atol=1e-9)


def test_what_cannot_be_tested_is_missing():
    four, one = regional_tests(region([0.25] * 4)), regional_tests(region([0.25]))
    assert np.isnan(four.d).all() and np.isfinite(four.h).all()
    assert one.verdict == "not tested" and np.isfinite(list(one.z.values())).all()
    assert np.isnan(regional_tests(region([0.25] * 8).assign(t_4=0.1)).d).all()
    with pytest.raises(InputError, match="site 2"):
        regional_tests(region([0.25] * 5).assign(t=[0.2, 0.2, np.nan, 0.2, 0.2]))


def test_the_correlated_test_keeps_its_level_where_h_does_not():
    _, h_alarms, p_alarms = alarms(Network(10, 40, correlation=0.95), trials=150)
    assert h_alarms < 0.015 < p_alarms < 0.1


def test_the_correlated_test_finds_a_real_difference():
    rng = np.random.default_rng(0)
    record = Network(20, 200, 0.8, (-0.3, 0.8) * 10).record(rng)
    assert correlated_heterogeneity(record, 3, 1000, rng)["magnitude"] < 0.01


def test_mean_correlation_with_gaps():
    index = Network(6, 40, 0.6, gaps=True).record(np.random.default_rng(0)).index
    pairs = pd.DataFrame(index.T).corr().to_numpy()[np.triu_indices(6, k=1)]
    assert mean_correlation(index) == pytest.approx(pairs.mean())
