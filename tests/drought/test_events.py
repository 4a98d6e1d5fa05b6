import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.events import find_events, non_exceedance
from droughtatlas.drought.network import MonthlyRain, event_table, network_index

GAP = np.nan


def test_a_worked_example():
    index = np.array([[-0.5, 1, -0.2, -1.4, -0.4, 0, -0.3, GAP, -2, 1], [1] * 9 + [-1]])
    events = find_events(index)
    assert events.series.tolist() == [0, 0, 0, 0, 1]
    assert events.start.tolist() == [0, 2, 6, 8, 9]
    assert events.duration.tolist() == [1, 3, 1, 1, 1]
    assert events.magnitude == pytest.approx([0.5, 2, 0.3, 2, 1])
    assert events.intensity[1] == pytest.approx(2 / 3)
    assert events.peak.tolist() == [-0.5, -1.4, -0.3, -2, -1]
    assert events.censored.tolist() == [True, False, True, True, True]
    assert find_events(index, mckee=True).start.tolist() == [2, 8, 9]


@given(st.lists(st.sampled_from([-2.0, -0.5, 0.0, 1.0, GAP]), min_size=1, max_size=40))
def test_events_are_the_runs_that_a_plain_loop_finds(values):
    runs = [list(run) for dry, run in itertools.groupby(values, lambda v: v < 0) if dry]
    index = np.array([values])
    events = find_events(index)
    assert events.duration.tolist() == [len(run) for run in runs]
    assert events.magnitude.tolist() == [-sum(run) for run in runs]
    assert events.total(index).tolist() == [sum(run) for run in runs]


def test_the_probability_of_a_period_uses_the_event_rate():
    probability = non_exceedance(1.6, np.array([0.5, 0.625, 50]))
    np.testing.assert_allclose(probability, [np.nan, np.nan, 1 - 1 / 80])


@pytest.mark.parametrize("scale", [1, 3])
def test_the_deficit_counts_each_months_rain_once(scale):
    mm = np.random.default_rng(0).gamma(400, 0.25, (1, 12 * 400))
    mm[0, 600:624] = 60  # two years, each month 40 mm short
    network = network_index(
        MonthlyRain(np.array(["a"]), 1601, mm), Drought(scale=scale, calibration=(1700, 2000))
    )
    worst = event_table(network).nlargest(1, "magnitude").iloc[0]
    assert worst["deficit_mm"] == pytest.approx(24 * 40, rel=0.03)
    assert worst["start"] <= "1651-01" and worst["end"] >= "1652-12"


def test_the_papers_convention_takes_quarters_and_one_gamma():
    seasons = np.repeat([20, 100, 300, 100], 3)
    mm = np.random.default_rng(0).gamma(30, np.tile(seasons, 40) / 30)[None]
    network = network_index(MonthlyRain(np.array(["a"]), 1971, mm), Drought(method="paper"))
    quarters = mm.reshape(-1, 3).sum(axis=1)
    gamma = stats.gamma(network.fit.shape.item(), scale=network.fit.scale.item())
    np.testing.assert_allclose(network.record.index[0], stats.norm.ppf(gamma.cdf(quarters)))
    assert (network.record.index[0, ::4] < -1).all()  # the dry season is a drought every year
    assert event_table(network)["start"][0] == "1971-01"
    assert network.record.units["duration"] == "quarters"


def test_the_deficit_of_calendar_blocks_is_all_the_rain_that_they_lack():
    mm = np.random.default_rng(0).normal(100, 2, (1, 12 * 300))
    mm[0, 120:132] = 60
    index = network_index(MonthlyRain(np.array(["a"]), 1701, mm), Drought(method="paper"))
    assert event_table(index)["deficit_mm"].max() == pytest.approx(12 * 40, rel=0.03)
