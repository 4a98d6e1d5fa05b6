from itertools import combinations

import numpy as np
import pytest
from scipy import special, stats

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.blend import Blend, allowance
from droughtatlas.frequency.lmoments import sample_lmoments, weighted_lmoments
from droughtatlas.frequency.region import analyse_together, fit_region
from droughtatlas.frequency.resampling import calendar_weights
from validation.design import differences
from validation.networks import Network


def test_weights_of_one_and_zero_give_the_lmoments_of_what_is_kept():
    values = np.sort(np.random.default_rng(0).gamma(2, size=30))
    kept = np.arange(30) % 3 > 0
    np.testing.assert_allclose(weighted_lmoments(values, 1.0 * kept), sample_lmoments(values[kept]))


def test_the_weighted_l_scale_is_half_the_mean_difference_of_pairs():
    values, weights = np.array([1.0, 2, 4, 8, 9]), np.array([0.5, 2, 1, 0.2, 3])
    pairs = np.array(list(combinations(range(5), 2)))
    l2 = np.average(np.diff(values[pairs])[:, 0], weights=weights[pairs].prod(axis=1)) / 2
    # b0 weighs single values, and b1 pairs, so 2 b1 - b0 also holds the gap between those means.
    gap = np.average(values[pairs].mean(axis=1), weights=weights[pairs].prod(axis=1))
    mean, t = weighted_lmoments(values, weights)[:2]
    assert mean == pytest.approx(np.average(values, weights=weights))
    assert mean * t == pytest.approx(l2 + gap - mean)


def test_a_year_keeps_its_weights_as_the_record_grows():
    short, long = (
        calendar_weights(range(*span), 3, 4000, 1) for span in ((1990, 2000), (1980, 2005))
    )
    np.testing.assert_allclose(short, long[:, 10:20])
    assert (long.mean(), long.var()) == pytest.approx((1, 1), abs=0.05)


@pytest.mark.parametrize(
    ("parent", "ratios"),
    [
        (stats.expon(), [1, 1 / 2, 1 / 3, 1 / 6]),
        (stats.norm(1, 0.2), [1, 0.2 / np.sqrt(np.pi), 0, 0.1226]),
    ],
)
def test_the_blend_has_the_quantiles_of_a_known_distribution(parent, ratios):
    probabilities = np.array([0.1, 0.5, 0.9, 0.99, 0.995])
    found = Blend.fit(np.array([ratios]), 0.0).at(special.ndtri(probabilities)[None])[0]
    np.testing.assert_allclose(found, parent.ppf(probabilities), rtol=0.015)


def test_the_allowance_is_exact_for_a_normal_with_an_unsure_mean():
    z, spread, error = special.ndtri(0.99), 2.0, 1.5
    level = z * spread + allowance(z, spread, error)
    assert stats.norm(0, np.hypot(spread, error)).sf(level) == pytest.approx(0.01)


def test_noise_between_regions_is_dropped_and_a_real_difference_is_kept():
    alike, unlike = (differences(50, lag, trials=3).mean() for lag in (0.0, 0.55))
    assert alike["design_range"] < 1.1 and alike["estimate_range"] > 1.2
    assert unlike["differ"] > 0.6 and unlike["design_halves"] > 1.15


def test_a_gauge_unlike_its_region_keeps_its_difference():
    record = Network(8, 120, 0.5, (0.0,) * 7 + (0.8,)).record(np.random.default_rng(0))
    fit = fit_region("", record, Frequency(simulations=100, resamples=100), 1)
    [region], designs = analyse_together([fit], np.zeros((1, 2)))
    levels = region.variables["magnitude"].levels.design[1:, 3]
    assert levels[-1] > 1.4 * levels[:-1].max()
    assert "one region" in designs["magnitude"].sentence("magnitude")
