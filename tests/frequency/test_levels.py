from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.frequency.region import analyse_region
from droughtatlas.frequency.resampling import resampled_sites
from droughtatlas.frequency.retired import year_weights
from droughtatlas.frequency.sites import observed_sites
from validation.coverage import PERIODS, scores
from validation.networks import Network

QUICK = Frequency(simulations=100, resamples=100, return_periods=list(PERIODS))


def record_of(*settings, seed=0, **more):
    return Network(*settings, **more).record(np.random.default_rng(seed))


def test_a_t_year_level_is_passed_once_in_t_years():
    record = record_of(20, 300)
    levels = analyse_region("", record, QUICK, 1).variables["magnitude"].levels.estimate
    passed = (record.events().magnitude[:, None] > levels[0]).sum(axis=0)
    np.testing.assert_allclose(passed[:2], 20 * 300 / np.array(PERIODS[:2]), rtol=0.15)


def test_design_levels_and_intervals_hold_on_known_truth_with_gaps():
    found = scores(Network(8, 30, 0.6, missing=0.05), 60, QUICK, label="test")
    means = found.query("period > 10 and variable != 'intensity'").groupby("variable").mean()
    assert (means["region_covered"] > 0.83).all()
    assert means["gauge_covered"].between(0.85, 0.985).all()
    assert means["estimate_bias"].between(0.93, 1.07).all()
    assert means.at["magnitude", "design_passed"] == pytest.approx(1, abs=0.25)
    assert means.at["magnitude", "estimate_passed"] > 1.2 * means.at["magnitude", "design_passed"]


def test_copies_of_one_gauge_narrow_no_interval():
    one = record_of(1, 50)
    alone, copied = (
        analyse_region("", record, QUICK.model_copy(update={"distribution": "pe3"}), 1)
        .variables["magnitude"]
        .levels
        for record in (one, one.select(np.zeros(8, dtype=int)))
    )
    np.testing.assert_allclose(copied.upper[0], alone.upper[0], rtol=1e-6)
    np.testing.assert_allclose(copied.design[0], alone.design[0], rtol=1e-6)


def test_a_gauges_interval_includes_the_error_of_its_own_mean():
    levels = analyse_region("", record_of(15, 50), QUICK, 1).variables["magnitude"].levels
    width = np.log(levels.upper / levels.lower)[:, 0]
    assert width[1:].min() > 1.3 * width[0] and width[1:].mean() > 1.8 * width[0]


@settings(max_examples=25)
@given(
    st.integers(0, 999),
    st.integers(1, 6),
    st.sampled_from(["auto", *CANDIDATES, "kappa", "wakeby"]),
    st.booleans(),
)
def test_no_level_is_negative_or_falls(seed, gauges, distribution, mckee):
    record = replace(record_of(gauges, 25, 0.5, gaps=True, seed=seed), mckee=mckee)
    periods = [0.5, 0.7, 1, 1.5, 2, 5, 50, 1000, 10_000]
    frequency = QUICK.model_copy(update={"distribution": distribution, "return_periods": periods})
    analysis = analyse_region("", record, frequency, 1)
    too_short = np.outer(analysis.sites.rates(), periods) <= 1
    for result in analysis.variables.values():
        bounds = np.array([result.levels.lower, result.levels.estimate, result.levels.upper])
        assert (np.isfinite(bounds) == ~too_short).all()
        assert np.nanmin(bounds) >= 0
        assert not (np.diff(bounds[:, 1:], axis=0) < 0).any()
        assert not (np.diff(bounds, axis=2) < 0).any()
        design = result.levels.design
        assert (np.isfinite(design) == ~too_short).all() and not (np.diff(design) < 0).any()
        assert not (design < bounds[0]).any() and not (design > bounds[2]).any()


def test_drawing_each_year_once_gives_the_record_back():
    record = record_of(4, 30, gaps=True)
    again, sites = resampled_sites(record, np.ones((1, 30), dtype=int)), observed_sites(record)
    np.testing.assert_allclose(again.ratios["magnitude"][0], sites.ratios["magnitude"])
    np.testing.assert_allclose(again.rates()[0], sites.rates())


def test_every_year_is_as_likely_to_be_drawn():
    weights = year_weights(31, 3, 4000, np.random.default_rng(0))
    assert (weights.sum(axis=1) == 31).all()
    assert weights.mean(axis=0) == pytest.approx(1, abs=0.06)
