"""No colour scale is finer than its uncertainty."""

from itertools import pairwise

import numpy as np
import pandas as pd
from hypothesis import given
from hypothesis import strategies as st

from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.pooling import pooling_groups
from droughtatlas.report import palette
from droughtatlas.report.scales import level_scale, rain_scales, scale_for
from validation.networks import Network


def levels(values, margin):
    values = np.array(values)
    return pd.DataFrame({"design": values, "lower": values - margin, "upper": values + margin})


def test_a_flat_field_has_one_colour_even_astride_a_round_number():
    scale = level_scale(levels(np.linspace(19.2, 20.9, 60), 2.5), "design")
    assert scale.limits == [] and scale.labels() == ["19.2 to 20.9"]


def test_a_difference_of_30_percent_shows():
    scale = level_scale(levels([15.0] * 30 + [19.5] * 30, 2.5), "design")
    assert len(set(scale.classes(pd.Series([15.0, 19.5])))) == 2


def test_one_odd_gauge_stands_out_and_the_rest_stay_flat():
    values = pd.Series([*np.linspace(46, 54, 67), 25])
    classes = scale_for(values.to_numpy(), np.full(68, 7.0), palette.SHARE_OF_MEAN).classes(values)
    assert len(set(classes[:-1])) == 1 and classes[-1] < classes[0]


def test_from_desert_to_rainforest_the_classes_widen():
    values = np.r_[0, np.geomspace(1, 2500, 99)]
    assert scale_for(values, 0.2 * values, palette.RAIN).limits == [20, 50, 100, 200, 500, 1000]


@given(st.lists(st.floats(0, 5000, width=16), min_size=1, max_size=80), st.floats(0, 500, width=16))
def test_no_class_is_narrower_than_the_margin(values, margin):
    for ramp in (palette.RAIN, palette.LEVELS, palette.SHARE_OF_MEAN):
        scale = scale_for(np.array(values), np.full(len(values), margin), ramp)
        assert all(high - low >= margin * (1 - 1e-5) for low, high in pairwise(scale.limits))
        assert len(set(scale.colours)) == len(scale.labels()) == len(scale.limits) + 1


def scales_of_one_climate(seed):
    """30 gauges of 50 years. Half are twice as wet, but all have the same share of the mean."""
    rng = np.random.default_rng(seed)
    totals = Network(30, 50, correlation=0.4).rainfall(rng).reshape(30, 50, 12).sum(axis=2)
    totals[15:] *= 2
    curves = DryCurves.fit(totals, pooling_groups(rng.random((30, 2)), 6), 12)
    mm, lower, upper = (values.ravel() for values in curves.totals(np.array([50.0])))
    columns = {"mean_mm": curves.mean_mm, "estimate_mm": mm, "lower_mm": lower, "upper_mm": upper}
    columns["percent_of_mean"] = 100 * mm / curves.mean_mm
    return rain_scales(pd.DataFrame(columns), None)


def test_sampling_error_seldom_draws_a_pattern_and_a_real_difference_always_does():
    scales = [scales_of_one_climate(seed) for seed in range(40)]
    assert all(scale["mm"].limits for scale in scales)
    assert np.mean([len(scale["percent"].limits) > 0 for scale in scales]) <= 0.2


def test_the_error_between_the_gauges_widens_the_classes():
    mm = np.linspace(1000, 2000, 50)
    columns = {"mean_mm": 2 * mm, "estimate_mm": mm, "lower_mm": mm - 50, "upper_mm": mm + 50}
    totals = pd.DataFrame(columns).assign(percent_of_mean=50.0)
    fine = rain_scales(totals, None)["mm"]
    coarse = rain_scales(totals, pd.Series({"error_percent": 25}))["mm"]
    assert min(np.diff(fine.limits)) < 250 < 375 <= min(np.diff(coarse.limits))
