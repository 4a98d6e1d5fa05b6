"""A change of climate, on records and on dry totals."""

import numpy as np
import pandas as pd
import pytest
import shapely
from gauges import network
from scipy.stats import ttest_1samp

from droughtatlas.climate import dry_totals
from droughtatlas.climate.change import Change
from droughtatlas.climate.dry_totals import scenario_stage
from droughtatlas.climate.scenarios import Climate, climate_of
from droughtatlas.config.analysis import Drought, Frequency, LowRainfall
from droughtatlas.config.climate import Scenario
from droughtatlas.report.climate.section import climate_section
from droughtatlas.study import low_rainfall
from droughtatlas.study.areas import AreaSettings, analyse_areas
from droughtatlas.study.field import rain_field
from validation import climate as known
from validation.climate_models import own_future_error, real_models

SETTINGS = LowRainfall(months=[3, 12], end_months=[12, 4])
KEY = ["station_id", "months", "end_month", "return_period_years"]


@pytest.fixture(scope="module")
def gauges():
    """Two climates. One gauge has a gap, and another a season that is often rainless."""
    stations, rain = network(8, groups=2)
    rain.loc[100:130, "precip_mm"] = np.nan
    rain.loc[rain.eval("station_id == '003' and month > 9 and year % 3 == 0"), "precip_mm"] = 0
    return stations.assign(problem=""), rain


def stated(name="stated", **settings):
    return climate_of(name, Scenario(**settings))


def models_of(*changes):
    settings = Scenario(rain="models.csv", baseline=(1981, 2000), future=(2041, 2060))
    return Climate("models", settings, {f"m{n}": one for n, one in enumerate(changes)}, [])


def tables_under(gauges, *climates):
    return scenario_stage(climates, *gauges, SETTINGS, [10, 50]).tables


def totals_under(gauges, climate):
    return tables_under(gauges, climate)["climate_low_rainfall"].set_index(KEY).sort_index()


def test_no_change_gives_todays_table(gauges):
    today = low_rainfall.dry_totals(*gauges, SETTINGS, [10, 50], seed=1).tables["low_rainfall"]
    today = today.set_index(KEY).sort_index().drop(columns="years")
    then = totals_under(gauges, stated(rain_percent=0))
    pd.testing.assert_frame_equal(then[today.columns], today, rtol=1e-10)
    assert then["today_mm"].equals(today["estimate_mm"])
    wet = then[then["today_mm"] > 0].reset_index()
    assert np.allclose(wet["future_return_period_years"], wet["return_period_years"])
    assert (wet["change_percent"] == 0).all()
    assert not wet["unclear"].any()
    rainless = then.loc[then["today_mm"] == 0, "future_return_period_years"]
    assert len(rainless)
    assert rainless.isna().all()


def test_no_change_gives_the_areas_table(gauges):
    stations, rain = gauges
    field = rain_field(stations, rain)
    inside = shapely.Point(*stations.loc[0, ["lon", "lat"]]).buffer(0.05)
    layers = {"farms": {"far": shapely.box(0, 0, 1, 1), "near": inside}}
    frequency = Frequency(return_periods=[10, 50])
    areas = analyse_areas(field, layers, AreaSettings(Drought(), frequency, SETTINGS, 99, 6, 1))
    same, today = [stated(warming_c=2)], areas.tables["area_low_rainfall"].drop(columns="years")
    for periods, rows in (([10, 50], today), ([1], today.iloc[:0])):
        stage = scenario_stage(same, *gauges, SETTINGS, periods, None, areas.tables, field)
        then = stage.tables["climate_area_low_rainfall"][today.columns]
        pd.testing.assert_frame_equal(then, rows, rtol=1e-10, check_dtype=False)
    assert len(today) == 8


def test_a_season_changes_by_its_own_percentage_and_is_named(gauges):
    spring = stated(rain_percent=[0, -20, -20, -20, *[0] * 8], synthetic=True)
    change = totals_under(gauges, spring)["change_percent"].dropna()
    assert np.allclose(change[:, 3, 4], -20)
    assert np.allclose(change[:, 3, 12], 0)
    (answer,) = climate_section([spring], tables_under(gauges, spring), None, False).answers
    assert answer.text.startswith("Scenario stated (made up): −20 to 0% rain.")
    assert "February to April dries most: its dry total falls by 20%." in answer.text


@pytest.mark.parametrize("gauges_at_once", [1000, 16])
def test_models_give_their_median_range_and_vote(gauges, monkeypatch, gauges_at_once):
    monkeypatch.setattr(dry_totals, "_VALUES_PER_GAUGE", 2_000_000 // gauges_at_once)
    percents = [-30, 5, -10, -20, -12]
    found = totals_under(gauges, models_of(*map(Change.stated, percents))).query("today_mm > 0")
    for column, factor in {"estimate_mm": 0.88, "lowest_mm": 0.7, "highest_mm": 1.05}.items():
        assert np.allclose(found[column], factor * found["today_mm"])
    assert (found["models_agreeing"] == 4).all()
    test = ttest_1samp(np.cbrt(1 + np.divide(percents, 100)), 1)
    assert np.allclose(found["p_value"], test.pvalue, rtol=1e-3)
    alone = totals_under(gauges, stated(rain_percent=-12)).query("today_mm > 0")
    assert np.allclose(
        found["future_return_period_years"], alone["future_return_period_years"], 1e-4
    )
    assert (found["upper_mm"] > alone["upper_mm"]).all()


def test_a_stretch_keeps_the_means_the_zeros_and_the_gaps():
    mm = known.weather(2, 50, np.random.default_rng(0))
    mm[0, 3, 5], mm[0, 7, 2:9], mm[0, 20] = 0, np.nan, 0
    changed = Change.stated(-10, spread_percent=40).of_rain(mm.reshape(2, -1)).reshape(mm.shape)
    assert np.allclose(np.nanmean(changed, axis=1), 0.9 * np.nanmean(mm, axis=1))
    assert np.array_equal(changed == 0, mm == 0)
    assert np.array_equal(np.isnan(changed), np.isnan(mm))


@pytest.mark.parametrize("driest", [0, 6, 11])
def test_the_years_are_stretched_from_the_driest_season(driest):
    """Each wet season is a multiple of the usual one, so its logarithm scales exactly."""
    usual = 101 - 100 * np.cos(np.arange(12) * np.pi / 6)
    years = np.random.default_rng(0).lognormal(0, 0.3, (40, 1)) * usual
    months = pd.date_range(f"1980-{driest + 1}", periods=years.size, freq="MS")
    rain = pd.Series(years.ravel(), months)
    changed, pet = Change.stated(0, 2, spread_percent=50).of_weather(rain, 0 * rain + 100)
    before, after = (np.log(one.to_numpy().reshape(-1, 12).sum(axis=1)) for one in (rain, changed))
    assert after.std() == pytest.approx(1.5 * before.std())
    assert np.allclose(pet, 106)


def test_a_models_factors_are_ratios_of_smoothed_means():
    baseline = np.full((20, 12), 100.0) * np.linspace(0.8, 1.2, 20)[:, None]
    future = baseline * [0.6, *[1] * 11]
    change = Change.of_model(baseline, future)
    assert np.allclose(change.rain, [0.8, 0.9, *[1] * 9, 0.9])
    assert change.spread == pytest.approx(1, abs=0.01)
    assert np.allclose(Change.of_model(baseline / 7, future / 7).rain, change.rain)


def test_a_models_rainless_season_changes_nothing_without_bounds():
    baseline = known.weather(1, 20, np.random.default_rng(0))[0] * [0, 0, 0, 0.001, *[1] * 8]
    change = Change.of_model(baseline, baseline + 5)
    assert change.rain[1] == 1
    assert change.rain[2] == 3
    assert change.is_limited


def test_biased_models_of_a_steady_climate_are_unclear(gauges):
    """One change in twenty passes the test by chance."""
    assert known.trials_of(10, 20, 1, 1, trials=12)["unclear"].mean() > 0.8
    steady = models_of(*map(Change.stated, [-8, -3, -1, 2, 6]))
    section = climate_section([steady], tables_under(gauges, steady), None, False)
    assert "chance would explain it" in section.answers[0].text
    assert section.blocks[-1].rows[0][4] == "−1% (unclear)"


def test_a_total_of_almost_nothing_has_no_change_in_percent(gauges):
    desert = gauges[0], gauges[1].eval("precip_mm = precip_mm / 200")
    found = totals_under(desert, stated(rain_percent=-10))
    assert found["change_percent"].isna().equals(found["today_mm"] < 1)
    assert 0 < found["change_percent"].count() < (found["today_mm"] > 0).sum()


def test_one_model_is_always_unclear(gauges):
    assert totals_under(gauges, models_of(Change.stated(-30)))["unclear"].all()


def test_a_planted_change_of_mean_and_spread_is_found():
    year = known.trials_of(30, 20, 0.9, 1.2, trials=9).loc[12]
    truth = known.true_period(0.9, 1.2)
    assert year["future_return_period_years"].median() == pytest.approx(truth, rel=0.25)
    assert not year["unclear"].any()


def test_each_real_model_gives_its_own_futures_dry_year(shared):
    models = real_models(shared / "data").values()
    errors = [own_future_error(*periods, 12, end) for periods in models for end in (9, 12)]
    assert len(errors) == 14
    assert np.abs(errors).max() < 0.1


def test_scenarios_keep_apart_and_gauges_without_totals_give_empty_tables(gauges):
    table = tables_under(gauges, stated("a", rain_percent=-10), stated("b", rain_percent=20))
    change = table["climate_low_rainfall"].groupby("scenario")["change_percent"].median()
    assert change.to_dict() == {"a": -10, "b": 20}
    climate = stated(warming_c=1)
    empty = scenario_stage([climate], *gauges, SETTINGS, [1]).tables
    assert empty["climate_low_rainfall"].empty
    assert climate_section([climate], empty, None, False).answers == []
