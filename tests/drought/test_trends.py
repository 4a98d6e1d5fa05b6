import numpy as np
import pandas as pd
import pytest
from scipy import stats

from droughtatlas.drought import trends
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.trends import area_totals, sen_trends, with_verdicts
from droughtatlas.study.history import trend_table
from validation.trends import scores, yearly_rain


def test_without_persistence_the_slope_and_test_are_scipys(monkeypatch):
    monkeypatch.setattr(trends, "_persistence", lambda totals: np.zeros(len(totals)))
    monkeypatch.setattr(trends, "_BLOCK_PAIRS", 1000)
    rng = np.random.default_rng(0)
    totals = (rng.gamma(9, 100, (4, 50)) - 3 * np.arange(50)).round()
    totals[1] = np.maximum(totals[1] - 700, 0)  # many ties
    totals[2, [0, 1, 20, 21, 49]] = totals[3, 19:] = np.nan
    found = sen_trends(totals, 1971)
    assert found[["first_year", "last_year", "years"]].to_numpy().tolist() == [
        [1971, 2020, 50],
        [1971, 2020, 50],
        [1973, 2019, 45],
    ]
    for row, own in found.iterrows():
        years = np.flatnonzero(~np.isnan(totals[row]))
        slope, _, lower, upper = stats.theilslopes(totals[row, years], years, 0.9)
        assert own["mm_per_decade"] == pytest.approx(10 * slope)
        assert own["percent_per_decade"] == pytest.approx(1000 * slope / np.nanmean(totals[row]))
        bounds = pytest.approx([10 * lower, 10 * upper], abs=0.1 * (upper - lower))
        assert [own["lower_mm"], own["upper_mm"]] == bounds
        p = stats.kendalltau(years, totals[row, years], method="asymptotic").pvalue
        assert own["p_value"] == pytest.approx(p, rel=0.03)


def test_q_values_are_scipys():
    p = np.random.default_rng(0).random(40) ** 4
    found = with_verdicts(pd.DataFrame({"p_value": p, "z": np.tile([-1, 1], 20)}, [0] * 40))
    q = stats.false_discovery_control(p)
    np.testing.assert_allclose(found["q_value"], q)
    expected = np.where(q <= 0.05, ["drier", "wetter"] * 20, "none found")
    assert found["trend"].tolist() == expected.tolist()


def test_intervals_hold_under_persistence():
    totals = yearly_rain(50, 0.0, 0.5, np.random.default_rng(0)).swapaxes(1, 2).reshape(-1, 50)
    found = sen_trends(totals, 1971)
    assert 0.85 < ((found["lower_mm"] < 0) & (found["upper_mm"] > 0)).mean() < 0.97


def test_a_planted_trend_is_found_and_few_others():
    found = scores(60, 0.0, 0.0, trials=4)
    assert found["uncorrected"] == 1 and found["any_gauge"] <= 0.25
    assert found["found"] > 0.5 and found["false_share"] < 0.1


def test_a_wet_gauge_that_opens_makes_no_step_in_the_area():
    totals = np.array([[100.0] * 6, [np.nan] * 3 + [1000] * 3, [np.nan] + [400] * 5])
    whole = area_totals(totals, np.array([1.0, 1, 2]), least_share=0.5)
    np.testing.assert_allclose(whole, [np.nan] + [475] * 5)


def test_a_trend_is_put_in_its_season_and_a_rainless_season_has_none():
    mm = np.random.default_rng(0).gamma(50, 2, (2, 40, 12))
    mm[1, :, 2:5] -= np.arange(40)[:, None]
    mm[0, :, 5:8] = 0
    table = trend_table(MonthlyRain(np.array(["a", "b"]), 1981, mm.reshape(2, -1)), np.ones(2))
    found = table.query("scope == 'gauge' and months == 3 and trend != 'none found'")
    assert found[["station_id", "end_month", "trend"]].to_numpy().tolist() == [["b", 5, "drier"]]
    assert found["lower_mm"].item() < -30 < found["upper_mm"].item()
    area = table.query("scope == 'study area' and end_month == 5")
    assert area["mm_per_decade"].item() == pytest.approx(-15, abs=4)
    rainless = table.query("station_id == 'a' and end_month == 8").iloc[0]
    assert rainless["p_value"] == 1 and np.isnan(rainless["percent_per_decade"])
