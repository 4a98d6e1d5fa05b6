"""GR2M, its fit and its trials."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.catchment.trials import skill
from validation.catchments import entries, fitted


def test_the_flows_are_those_of_hydrogr(pet):
    """By hydrogr 1.2.2, from a soil store that is 30% full and an empty routing store."""
    rain = [80, 0, 12, 150, 420, 35, 900, 260, 5, 0, 60, 110]
    expected = [2.598995, 1.810407, 1.509126, 13.284707, 188.244197, 29.529728]
    expected += [595.811436, 155.002589, 19.705758, 6.842743, 6.324212, 15.336959]
    assert Gr2m(400, 0.9).flows(rain, pet, 120, 0) == pytest.approx(expected, abs=1e-6)


def test_without_evaporation_or_exchange_all_rain_runs_off():
    assert Gr2m(300, 1).flows([70] * 300, [0] * 300, 0, 0)[-1] == pytest.approx(70, rel=1e-9)


def test_the_fit_finds_the_truth_and_the_years_before_the_gauge(rain, truth, pet):
    model = da.fit_catchment(rain, truth["2005":], pet, 500)
    found = model.fitted.model
    assert (found.soil_mm, found.exchange) == pytest.approx((400, 0.9), rel=1e-4)
    np.testing.assert_allclose(model.flow, truth, rtol=1e-3)
    np.testing.assert_allclose(
        model.scores[["kge", "nse_sqrt", "bias"]], [[1, 1, 0]] * 6, atol=1e-4
    )
    assert model.warnings == []


def test_noisy_readings_leave_the_volume_unbiased(rain, truth, pet):
    noise = np.random.default_rng(1).lognormal(0, 0.6, len(truth))
    scores = da.fit_catchment(rain, truth * noise, pet, 500).scores.set_index("trial")
    assert abs(scores["bias"]["fitted"]) < 0.015


def test_the_first_months_are_not_those_of_arbitrary_stores(rain, pet):
    """Under the same rain in every year, the first year flows like the last."""
    steady = pd.Series([20.0, 30, 50, 90, 200, 400, 300, 350, 150, 60, 30, 20] * 40, rain.index)
    flow = Gr2m(1000, 0.9).run(Weather.of(steady, pd.Series(pet * 40, rain.index)))
    np.testing.assert_allclose(flow[:12], flow[-12:], rtol=1e-3)


@pytest.mark.parametrize("truth", [Gr2m(25, 0.5), Gr2m(400, 0.9), Gr2m(3000, 1.2)])
@pytest.mark.parametrize("wetness", [0.3, 1])
def test_a_thin_soil_is_told_from_a_deep_one(rain, pet, truth, wetness):
    weather = Weather.of(wetness * rain["2005":], pd.Series(pet * 40, rain.index))
    found = Gr2m.fit(weather, truth.run(weather))
    assert vars(found) == pytest.approx(vars(truth), rel=1e-3)


def test_the_scores_follow_their_formulas():
    observed = np.array([1.0, 4, 9, 16, np.nan])
    assert skill(1.21 * observed, observed) == pytest.approx(
        {"kge": 1 - np.hypot(0.21, 0.21), "nse_sqrt": 1 - 0.01 * 7.5 / 1.25, "bias": 0.21}
    )
    shuffled = np.array([4.0, 1, 16, 9, 5])
    assert skill(shuffled, observed)["kge"] == pytest.approx(1 - 58 / 129)


def test_a_trial_never_sees_the_years_that_it_scores(rain, truth, pet):
    """A gauge that reads 40% low from 2001 looks passable only to a fit that has seen it."""
    model = da.fit_catchment(rain, truth.mask(truth.index >= "2001", 0.6 * truth), pet, 500)
    scores = model.scores.set_index("trial")
    assert scores["bias"]["first_half"] == pytest.approx(-0.4, abs=0.02)
    assert scores["bias"]["second_half"] == pytest.approx(1 / 0.6 - 1, abs=0.02)
    assert scores["kge"]["fitted"] > 0.6 and not model.serves
    assert scores["months"].tolist() == [480, 240, 240, 480, 240, 240]


def test_a_river_that_fails_in_dry_years_is_found_out(rain, truth, pet):
    annual = rain.groupby(rain.index.year).transform("sum")
    model = da.fit_catchment(rain, truth.mask(annual < annual.median(), 0.8 * truth), pet, 500)
    assert model.scores.set_index("trial")["bias"]["dry_years"] == pytest.approx(0.25, abs=0.03)
    [warning] = model.warnings
    assert "too much flow in the dry ones" in warning


def test_real_rivers_score_as_the_docs_say(shared):
    real = entries(shared / "data")
    cauquenes, bingham = (fitted(real[name], name) for name in ("Cauquenes", "Bingham tributary"))
    assert cauquenes.score("unseen_years", "kge") == pytest.approx(0.83, abs=0.01)
    assert cauquenes.score("dry_years", "bias") == pytest.approx(0.27, abs=0.01)
    assert not bingham.serves
