"""The doubt about the parameters, and how it enters the band."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.calibration import fit_watershed
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.catchment import catchments
from droughtatlas.runoff.residuals import Residuals
from droughtatlas.runoff.routing import route_storm
from droughtatlas.runoff.search import descend
from droughtatlas.runoff.simulation import SimulatedCascade, simulate

TRUTH = Subbasin(id="a", area_km2=36, k_hours=4, lag_hours=1, runoff_coefficient=0.6)


@pytest.fixture
def record(storm):
    """A storm whose observed flow is that of `TRUTH` plus errors, and the flow without them."""

    def build(errors):
        rain = storm({"a": np.random.default_rng(1).gamma(0.5, 8, len(errors))})
        flow = simulate([[TRUTH]], rain).ravel()
        return replace(rain, flow=pd.DataFrame({"a": flow + errors}, rain.rain.index)), flow

    return build


def refits(storms, *keys, count=100):
    fit = fit_watershed([TRUTH], storms, np.random.default_rng(2), fit=keys, parameter_sets=count)
    return pd.DataFrame([basin.model_dump() for (basin,) in fit.parameter_sets])


@pytest.mark.parametrize(("correlation", "copies"), [(0, 1), (0, 4), (0.7, 1)])
def test_the_spread_is_the_standard_error_of_a_regression(record, correlation, copies):
    """The flow is c x, so the variance of c is x' Σ x / (x' x)²."""
    steps = np.arange(400)
    covariance = correlation ** np.abs(steps - steps[:, None])
    errors = np.linalg.cholesky(covariance) @ np.random.default_rng(3).normal(size=(400, copies))
    storms, flows = zip(*map(record, errors.T), strict=True)
    x = flows[0] / 0.6
    expected = np.sqrt(x @ covariance @ x / copies) / (x @ x)
    found = refits(storms, "runoff_coefficient")["runoff_coefficient"]
    assert found.std() == pytest.approx(expected, rel=0.3)


def test_a_key_that_the_storm_cannot_show_varies_over_its_range(record):
    storm, _ = record(np.random.default_rng(3).normal(0, 0.5, 100))
    # Without retention, the soil's wetness has no effect.
    found = refits([storm], "k_hours", "drying_hours", count=200)
    tenths = np.quantile(np.log(found["drying_hours"] / 48) / np.log(5000 / 48), [0.1, 0.9])
    assert tenths == pytest.approx([0.1, 0.9], abs=0.06)
    assert found["k_hours"].between(3.7, 4.3).all()


def test_an_exact_record_leaves_no_doubt(record):
    found = refits([record(np.zeros(60))[0]], "k_hours", "lag_hours", count=10)
    assert_allclose(found[["k_hours", "lag_hours"]], [[4, 1]] * 10, rtol=1e-4)


def test_a_fit_takes_as_many_degrees_of_freedom_as_it_has_keys(record):
    storm, _ = record(np.random.default_rng(3).normal(0, 0.01, 50))
    (catchment,) = catchments([TRUTH], [storm], ["k_hours", "runoff_coefficient"])
    left = Residuals.of(catchment, [TRUTH]).left_of(np.eye(50))
    assert np.trace(left) == pytest.approx(48, abs=1e-3)


@pytest.mark.parametrize("is_exact", [True, False])
def test_parameter_sets_add_their_spread_to_the_noise(storm, showers, is_exact):
    best = Subbasin(id="a", area_km2=36, k_hours=4, runoff_coefficient=0.5, noise_variance=1)
    sets = [[best.model_copy(update={"runoff_coefficient": c})] for c in (0.25, 0.75)]
    rain, rng = storm(showers), np.random.default_rng(1)
    alone = Cascade([best], rain)
    both = Cascade([best], rain, sets) if is_exact else SimulatedCascade([best], rain, rng, sets)
    expected = alone.variance() + (alone.mean() / 2) ** 2
    assert_allclose(both.mean(), alone.mean())
    assert_allclose(both.variance(), expected, rtol=1e-9 if is_exact else 0.12)
    assert_allclose(both.paths(10_000, rng).var(axis=2), expected, rtol=0.05)


def test_a_run_lists_its_sets_and_warns_far_beyond_the_calibration(record):
    small, _ = record(np.random.default_rng(3).normal(0, 0.5, 60))
    rng = np.random.default_rng(1)
    fit = fit_watershed([TRUTH], [small, small], rng, fit=["k_hours"], parameter_sets=3)
    same = route_storm(fit, small, rng, paths=0)
    assert same.tables["parameter_sets"]["set"].tolist() == [1, 2, 3]
    assert same.tables["scores"]["storm"].tolist() == ["calibration 1", "calibration 2", "run"]
    assert not any("times the highest flow" in text for text in same.warnings)
    large = route_storm(fit, replace(small, rain=3 * small.rain), rng)
    assert "3.0 times the highest flow" in large.warnings[-1]


def test_the_search_finds_a_minimum_in_a_curved_valley_and_on_a_limit():
    targets = np.array([0.6, 0.3, 1.4])

    def errors(points, owners):
        x, y = points.T
        return np.column_stack([x - targets[owners], 30 * (y - x**2 / 2)])

    found = descend(errors, np.array([[0.0, 1], [1, 0], [0.5, 0.5]]), 100)
    assert_allclose(found, [[0.6, 0.18], [0.3, 0.045], [1, 0.5]], atol=1e-4)


def test_parameter_sets_widen_the_band_and_change_nothing_else(record):
    storm, _ = record(np.random.default_rng(3).normal(0, 0.5, 30))
    linear, keys = (
        [TRUTH.model_copy(update={"lag_hours": 0})],
        ["runoff_coefficient", "noise_variance"],
    )
    fits = [
        fit_watershed(linear, [storm], np.random.default_rng(1), fit=keys, parameter_sets=count)
        for count in (0, 5)
    ]
    assert fits[0].subbasins == fits[1].subbasins
    plain, wide = (fit.hydrographs["calibration"] for fit in fits)
    assert_allclose(plain["sd_m3s"] ** 2, Cascade(fits[0].subbasins, storm).variance().ravel())
    assert_allclose(wide["mean_m3s"], plain["mean_m3s"])
    assert (wide["sd_m3s"] > plain["sd_m3s"]).all()
