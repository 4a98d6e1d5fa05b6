from dataclasses import replace

import numpy as np
import pytest

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.filling import completed, filled_rain, gaps_of
from droughtatlas.drought.network import network_index
from droughtatlas.frequency.resampling import corrected_sites
from droughtatlas.frequency.sites import observed_sites
from validation.networks import Network


def with_gaps(index, missing):
    return network_index(
        replace(index.rain, mm=np.where(missing, np.nan, index.rain.mm)), Drought()
    )


def test_only_months_between_readings_are_gaps():
    row = np.array([[np.nan, 1, np.nan, np.nan, 0, np.nan]])
    assert gaps_of(row).tolist() == [[False, False, True, True, False, False]]


def test_what_was_observed_stays_and_a_new_month_changes_no_draw_much():
    index = Network(4, 40, 0.6, missing=0.05).indexed(np.random.default_rng(0))
    filled, observed = completed(index, seed=1), ~np.isnan(index.record.index)
    for each in filled.indexes:
        np.testing.assert_array_equal(each[observed], index.record.index[observed])
    assert not np.isnan(filled.indexes[:, :, 12:-12]).any()
    shorter = completed(with_gaps(index, np.arange(480) == 479), seed=1)
    assert np.nanmedian(np.abs(shorter.indexes - filled.indexes)[:, ~observed]) < 0.01


@pytest.mark.parametrize(
    ("correlation", "persistence", "expected"), [(0.9, 0, 0.81), (0, 0.6, 0.53), (0, 0, 0)]
)
def test_draws_follow_the_neighbour_and_the_months_around(correlation, persistence, expected):
    """A right draw correlates with the hidden value by the share of variance that can be known:
    r squared from a neighbour, and 2 r^2 / (1 + r^2) from both sides of a lag-one series."""
    rain = Network(2, 300, correlation, persistence).indexed(np.random.default_rng(0)).rain
    hidden = np.arange(5, 3590, 5)
    mm = rain.mm.copy()
    mm[0, hidden] = np.nan
    drawn = filled_rain(replace(rain, mm=mm), 4, seed=1)[:, 0, hidden]
    by_month = rain.mm[0].reshape(-1, 12)

    def share_below(values):
        return (by_month[:, hidden % 12] < values).mean(axis=0)

    ranks = np.array([share_below(row) for row in drawn])
    found = np.mean([np.corrcoef(row, share_below(rain.mm[0, hidden]))[0, 1] for row in ranks])
    assert found == pytest.approx(expected, abs=0.06)
    assert ranks.mean() == pytest.approx(0.5, abs=0.02)
    assert ranks.std() == pytest.approx(12**-0.5, abs=0.015)


@pytest.mark.parametrize("variable", ["magnitude", "duration"])
def test_gaps_no_longer_shorten_the_mean_drought(variable):
    rng = np.random.default_rng(0)
    whole = Network(10, 100, 0.5, 0.3).indexed(rng)
    broken = with_gaps(whole, rng.random(whole.rain.mm.shape) < 0.08)
    true, cut = (observed_sites(index.record) for index in (whole, broken))
    corrected = corrected_sites(broken.record, completed(broken, seed=1))
    assert cut.means(variable)[0] < 0.85 * true.means(variable)[0]
    assert corrected.means(variable)[0] == pytest.approx(true.means(variable)[0], rel=0.03)
    assert corrected.rates()[0] == pytest.approx(true.rates()[0], rel=0.03)
    assert corrected.years.mean() == pytest.approx(92, abs=1)  # drawn months are no data
