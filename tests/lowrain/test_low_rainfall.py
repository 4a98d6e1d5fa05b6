import gauges
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import droughtatlas as da
from droughtatlas.config.analysis import LowRainfall
from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.moments import MEAN, T3, T, root_moments
from droughtatlas.lowrain.pooling import pool, pooling_groups
from droughtatlas.lowrain.windows import main_windows, windows_of, yearly_totals
from droughtatlas.spatial.dry_totals import DryTotalEstimator
from droughtatlas.study.low_rainfall import dry_totals
from validation.dry_holdout import chile_belts
from validation.low_rainfall import scores
from validation.networks import Network

PERIODS = np.array([2.0, 10, 50])


def fitted(totals, neighbours=6):
    groups = pooling_groups(np.arange(len(totals))[:, None] ** 1.1, neighbours)
    return DryCurves.fit(totals, groups, 12)


def test_a_window_ends_with_its_month_and_needs_all_of_them():
    mm = np.arange(36.0)[None]
    mm[0, 24] = np.nan
    np.testing.assert_array_equal(yearly_totals(mm, 3)[0, :, 1], [np.nan, 11 + 12 + 13, np.nan])


@pytest.mark.parametrize(("shape", "zeros"), [(20, 0), (3, 0), (3, 0.05), (2, 0.3)])
def test_long_records_give_the_quantiles_of_a_gamma_with_zeros(shape, zeros):
    rng = np.random.default_rng(0)
    totals = rng.gamma(shape, 100, (7, 6000)) * (rng.random((7, 6000)) >= zeros)
    true = 100 * stats.gamma.ppf(np.maximum(1 / PERIODS - zeros, 0) / (1 - zeros), shape)
    np.testing.assert_allclose(fitted(totals).totals(PERIODS)[0].mean(axis=0), true, rtol=0.03)


def test_the_influences_give_the_sampling_variance():
    moments = root_moments(np.random.default_rng(0).gamma(3, 100, (3000, 60)))
    variance = (moments.influence**2).sum(axis=1).mean(axis=0)
    np.testing.assert_allclose(variance[:4], moments.values[:, :4].var(axis=0), rtol=0.15)
    assert moments.values[:, T].mean() > 0


def test_the_50_year_total_is_passed_once_in_50_years():
    found = scores(Network(8, 30, 0.6), 60, label="test").query("period == 50 and months >= 3")
    assert found["passed"].mean() == pytest.approx(1, abs=0.2) and found["covered"].mean() > 0.78


def test_a_lone_record_has_a_lower_bound_that_one_truth_in_twenty_is_below():
    truth = stats.gamma(12, scale=100)
    totals = truth.rvs((400, 30), random_state=np.random.default_rng(0))
    lower = DryCurves.fit(totals, np.arange(400)[:, None], 12).totals(np.array([50.0]))[1]
    assert np.mean(truth.ppf(0.02) < lower) == pytest.approx(0.05, abs=0.03)


def test_a_desert_gauge_among_wet_ones_keeps_its_own_variability():
    rng = np.random.default_rng(0)
    totals = np.vstack([rng.gamma(1.5, 40, (1, 60)), rng.gamma(30, 40, (6, 60))])
    percent = fitted(totals).totals(np.array([10.0]))[0][:, 0] / totals.mean(axis=1)
    assert percent[0] == pytest.approx(stats.gamma.ppf(0.1, 1.5) / 1.5, abs=0.08)
    np.testing.assert_allclose(percent[1:], stats.gamma.ppf(0.1, 30) / 30, atol=0.08)


@settings(max_examples=25)
@given(st.integers(0, 999), st.integers(1, 9), st.floats(0.1, 30), st.floats(0, 1), st.booleans())
def test_totals_are_ordered_never_negative_and_free_of_the_unit(seed, count, shape, zeros, coarse):
    rng = np.random.default_rng(seed)
    totals = rng.gamma(shape, 2, (count, 20)) * (rng.random((count, 20)) >= zeros)
    totals = np.where(rng.random(totals.shape) < 0.1, np.nan, totals.round() if coarse else totals)
    estimate, lower, upper = fitted(totals).totals(PERIODS)
    assert (lower >= 0).all() and (lower <= estimate).all() and (estimate <= upper).all()
    assert (np.diff(estimate) <= 0).all()
    np.testing.assert_allclose(fitted(totals * 8).totals(PERIODS)[0], 8 * estimate, 1e-6, 1e-9)


def test_the_t_year_total_has_the_return_period_t():
    rng = np.random.default_rng(0)
    curves = fitted(rng.gamma(6, 100, (7, 30)) * (rng.random((7, 30)) > 0.005))
    chances = curves.chance_of(curves.totals(PERIODS)[0])
    np.testing.assert_allclose(1 / chances, np.broadcast_to(PERIODS, chances.shape), rtol=1e-6)


def test_short_records_and_rainless_seasons_take_part():
    stations, rainfall = gauges.network(7, years=32)
    rain = gauges.wide(rainfall)
    rain.loc[:"1987", "000"] = np.nan
    rain.loc[:"1988", "001"] = np.nan
    rain.loc[rain.index.month.isin([6, 7, 8]), "002"] = 0
    tables = da.analyse(stations, rain, **gauges.QUICK).tables
    totals = tables["low_rainfall"].set_index(["station_id", "months", "end_month"]).sort_index()
    assert totals.loc["000", 12, 12]["years"].eq(15).all() and "001" not in totals.index
    summer = totals.loc["002", 3, 8]
    assert (summer[["mean_mm", "estimate_mm", "upper_mm"]] == 0).all(axis=None)
    assert (
        summer["percent_of_mean"].isna().all() and (totals.loc["002", 12, 12]["lower_mm"] > 0).all()
    )

    spi = tables["spi"].query("station_id == '002' and year > 1971")
    assert (spi["spi"].isna() == (spi["month"] == 8)).all()
    assert set(spi.loc[spi["month"] == 8, "flag"]) == {"no fit for this season"}
    assert "002" not in set(tables["events"]["station_id"])
    assert set(tables["low_rainfall_tests"]["gauges"]) == {6}


def test_a_large_network_gets_fewer_seasons_unless_they_are_asked_for():
    assert len(windows_of(LowRainfall(), 68 * 5)) == 60
    assert {window.end_month for window in windows_of(LowRainfall(), 10_000 * 5)} == {3, 6, 9, 12}
    asked = LowRainfall(months=[6, 24], end_months=[9, 3])
    assert len(windows_of(asked, 10**6)) == 4 and main_windows(asked)[0] == (6, 9)


def test_between_gauges_by_hand():
    totals = pd.DataFrame(
        {"station_id": ["a", "b"], "mean_mm": [1000.0, 500], "percent_of_mean": [70.0, 40]}
    )
    totals = totals.assign(months=12, end_month=12, return_period_years=50)
    estimator = DryTotalEstimator(totals, pd.DataFrame([[0.0, 0], [3, 0]], ["a", "b"]), reach_km=5)
    table = estimator.table(pd.DataFrame({"cell": [1, 2]}), np.array([[1.0, 0], [9, 0]]))
    assert table.loc[0, ["mean_mm", "percent_of_mean", "estimate_mm"]].tolist() == pytest.approx(
        [900, 64, 576]
    )
    assert np.isnan(table.loc[1, "estimate_mm"])
    assert estimator.error_table().loc[0, ["error_mm", "error_percent"]].tolist() == pytest.approx(
        [500, 75]
    )


@pytest.mark.filterwarnings("ignore::droughtatlas.DataWarning")
def test_chiles_dry_years_are_as_frequent_as_counted(shared):
    count, belts = chile_belts(shared / "data/chile")
    counted, found = belts.iloc[:4, 0], belts.iloc[:4, 1]
    assert count >= 480
    np.testing.assert_allclose(counted, [4.3, 5.9, 16, 29], rtol=0.02)
    np.testing.assert_allclose(found, counted, rtol=0.4)


def test_a_wet_gauge_takes_no_zeros_from_its_neighbours():
    rng = np.random.default_rng(0)
    totals = rng.gamma(10, 20, (7, 50))
    totals[1:4, :2] = 0
    curves = fitted(totals)
    estimate, lower, _ = curves.totals(np.array([100.0]))
    assert (
        estimate[0, 0] == pytest.approx(20 * stats.gamma.ppf(0.01, 10), rel=0.2)
        and lower[0, 0] > 50
    )
    assert curves.has_odd_zero.tolist() == [False, True, True, True, False, False, False]
    assert not fitted(rng.gamma(0.5, 20, (7, 50)).round()).has_odd_zero.any()


def test_a_rainless_year_in_a_wet_climate_is_told():
    stations, rainfall = gauges.network(3)
    rain = gauges.wide(rainfall)
    rain.loc["1990"] = 0.0
    study = da.low_rainfall(stations, rain, months=[6, 12], end_months=12)
    (warning,) = [text for text in study.warnings if text.startswith("No rain at all")]
    assert "at 3 gauges" in warning and "000 in the 12 months to 1990-12" in warning


def test_the_zeros_of_a_desert_are_not_suspect():
    totals = np.zeros((7, 40))
    totals[:, :3] = np.random.default_rng(0).uniform(2, 5, (7, 3))
    assert not fitted(totals).has_odd_zero.any()


def test_shares_are_not_taken_for_percents():
    stations, rainfall = gauges.network(1)
    with pytest.raises(da.InputError, match=r"Write \[40, 60\]"):
        da.low_rainfall(stations, gauges.wide(rainfall), percents=[0.4, 0.6])
    assert LowRainfall(percents=[0.5, 40]).percents == [0.5, 40]


def test_a_long_record_has_the_greater_say_in_its_group():
    totals = np.random.default_rng(0).gamma(3, 100, (2, 60))
    totals[1, 15:] = np.nan
    moments = root_moments(totals)
    pooled = pool(moments, np.array([[0, 1], [1, 0]]), 3)
    np.testing.assert_allclose(pooled.values[:, T3], moments.values[:, T3] @ [0.8, 0.2])


def test_dry_years_that_come_in_runs_make_the_mean_less_sure():
    years = np.random.default_rng(0).gamma(10, 100, (1000, 61))
    moments = root_moments(years[:, 1:] + years[:, :-1])
    stated = pool(moments, np.arange(1000)[:, None], 3).covariance[:, MEAN, MEAN].mean()
    # The lag-one correlation is a half, and runs of three years hold two thirds of the pairs.
    assert stated / moments.values[:, MEAN].var() == pytest.approx((1 + 2 / 3) / 2, abs=0.1)


def test_two_year_totals_that_overlap_have_the_error_that_is_stated():
    years = np.random.default_rng(0).gamma(10, 100, (600, 41))
    totals, alone = years[:, 1:] + years[:, :-1], np.arange(600)[:, None]
    estimate, lower, upper = DryCurves.fit(totals, alone, 24).totals(np.array([2.0]))
    _, plain_lower, plain_upper = DryCurves.fit(totals, alone, 12).totals(np.array([2.0]))
    assert np.mean((upper - lower) / (plain_upper - plain_lower)) == pytest.approx(1.2**0.5, 0.02)
    assert np.mean(upper - lower) / 2 == pytest.approx(stats.t.ppf(0.95, 12) * estimate.std(), 0.15)


def test_a_total_may_be_zero_where_the_share_of_zeros_may_reach_its_chance():
    totals = np.random.default_rng(0).gamma(10, 100, (1, 50))
    totals[0, ::13] = 0
    estimate, lower, upper = fitted(totals, 0).totals(np.array([10.0, 20]))
    assert estimate[0, 0] > 0 == lower[0, 0] and estimate[0, 1] == 0 < upper[0, 1]


def test_a_shortfall_has_the_return_period_of_its_gamma():
    mm = np.random.default_rng(0).gamma(1, 100, (1, 12_000))
    stations = gauges.network(1)[0].assign(problem="")
    settings = LowRainfall(months=[12], end_months=[12], percents=[60, 80])
    found = dry_totals(stations, gauges.long_table(mm), settings, [10], 1).tables
    true = 1 / stats.gamma.cdf([0.6 * 12, 0.8 * 12], 12)
    np.testing.assert_allclose(found["shortfall_return_periods"]["return_period_years"], true, 0.15)
