import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.distributions import NoFit, fit, l_kurtosis
from droughtatlas.frequency.lmoments import grouped_lmoments, sample_lmoments


@given(st.lists(st.integers(0, 40), min_size=1, max_size=8))
def test_sample_lmoments_match_scipys(sizes):
    values = np.random.default_rng(0).gamma(1.5, size=sum(sizes))
    ours = grouped_lmoments(values, np.array(sizes))
    for sample, ratios in zip(np.split(values, np.cumsum(sizes)[:-1]), ours, strict=True):
        assert np.isnan(ratios[len(sample) :]).all()
        if len(sample) >= 5:
            l1, l2, *higher = stats.lmoment(sample, order=[1, 2, 3, 4, 5])
            np.testing.assert_allclose(ratios, [l1, l2 / l1, *higher], atol=1e-9)


def test_a_sample_with_no_spread_has_no_shape():
    np.testing.assert_allclose(sample_lmoments(np.full(9, 0.1)), [0.1, 0, np.nan, np.nan, np.nan])


def integrated_lmoments(curve):
    def moment(order):
        def integrand(f):
            return curve.quantile(f) * special.eval_sh_legendre(order, f)

        return integrate.quad(integrand, 0, 1, limit=200)[0]

    l1, *higher = map(moment, range(5))
    return np.array([l1, higher[0], *np.array(higher[1:]) / higher[0]])


@pytest.mark.parametrize("skew", [-0.1, 0.0, 0.15, 0.3])
@pytest.mark.parametrize("name", [*CANDIDATES, "kappa", "wakeby"])
def test_a_curve_has_the_lmoments_it_was_fitted_to(name, skew):
    ratios = np.array([1, 0.3, skew, 0.13 + skew**2, 0.3 * skew + 0.02])
    curve = fit(name, ratios)
    found = integrated_lmoments(curve)
    matched = 3 if name in CANDIDATES or curve.is_reduced else {"kappa": 4, "wakeby": 5}[name]
    np.testing.assert_allclose(found[:matched], ratios[:matched], atol=2e-5)
    if name in CANDIDATES:
        assert l_kurtosis(name, skew) == pytest.approx(found[3], abs=5e-5)
    probability = np.array([0.01, 0.5, 0.999])
    np.testing.assert_allclose(curve.exceedance(curve.quantile(probability)), 1 - probability, 1e-4)


@pytest.mark.parametrize("kurtosis", [0.4, -0.16, -0.19])
def test_a_kappa_outside_its_range_is_refused_not_returned(kurtosis):
    with pytest.raises(NoFit):
        fit("kappa", np.array([1, 0.3, 0.2, kurtosis]))
