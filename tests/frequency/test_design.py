from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.blend import Blend, allowance
from droughtatlas.frequency.design import design_levels
from droughtatlas.frequency.evidence import Evidence
from droughtatlas.frequency.lmoments import sample_lmoments, weighted_lmoments
from droughtatlas.frequency.rarity import MagnitudeCurves, rate_droughts
from droughtatlas.frequency.region import _bounds_that_hold, _levels, analyse_together, fit_region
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


def test_an_interval_slides_to_hold_the_design_level_and_keeps_its_chance():
    deviates = np.array([-3, -1.7, 0, 1, 2, 9])
    lower, upper = _bounds_that_hold(deviates)
    np.testing.assert_allclose(special.ndtr(upper) - special.ndtr(lower), 0.9)
    assert (lower <= deviates).all() and (deviates <= upper).all()
    np.testing.assert_allclose(upper[2:4], -lower[2:4])


def normal_evidence(truth, rng, error=0.1, doubt=0.02):
    """A region whose fit is off by a known normal `error`, and whose curve by `doubt`."""
    takes_kappa = np.arange(100) % 2 == 1
    errors = (rng.normal(0, error, 100) + np.where(takes_kappa, doubt, -doubt))[:, None]
    levels, one = np.full((2, 1), truth + rng.normal(0, error)), np.ones(1)
    unused = {"spread": levels, "deviate": one, "slope": one, "shifts": 0 * errors}
    unused |= {"gauge_shift_variance": one, "departure_variance": one[None]}
    return Evidence(
        50 * one,
        levels,
        errors=errors,
        independent_years=400.0,
        widening=1.0,
        takes_kappa=takes_kappa,
        **unused,
    )


@pytest.mark.parametrize(("between", "most_spread"), [(0.0, 0.06), (0.1, 0.085), (0.4, 0.11)])
def test_intervals_of_many_regions_hold_what_they_claim(between, most_spread):
    rng = np.random.default_rng(0)
    truths = rng.normal(0, between, 600)
    regions = [normal_evidence(truth, rng) for truth in truths]
    found = design_levels(regions, rng.random((600, 2))).regions
    levels = [_levels(np.exp(r.levels), own, r) for r, own in zip(regions, found, strict=True)]
    lower, upper = np.log([[own.lower[0, 0], own.upper[0, 0]] for own in levels]).T
    spread = np.ravel([own.spread for own in found])
    assert np.mean((lower <= truths) & (truths <= upper)) > 0.86
    assert spread.mean() < most_spread


def test_the_doubt_about_the_curve_is_not_averaged_away():
    rng = np.random.default_rng(0)
    regions = [normal_evidence(0, rng, error=1e-4, doubt=0.09) for _ in range(12)]
    found = design_levels(regions, rng.random((12, 2))).regions
    assert found[0].spread.item() == pytest.approx(0.09, rel=0.01)


def test_the_slightest_drought_comes_as_often_as_droughts_do():
    bands = np.tile([4.0, 16.0], (1, 3, 1))
    curves = MagnitudeCurves("", np.array(["a"]), np.array([2.0]), np.array([2.0, 50.0]), bands)
    events = pd.DataFrame({"station_id": "a", "magnitude": [0.0, 2.0, 4.0, 10.0]})
    periods = rate_droughts(events, [curves])["return_period_years"]
    assert periods.tolist() == pytest.approx([0.5, 1, 2, 10])
