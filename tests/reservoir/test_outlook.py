"""The next 12 months of an existing reservoir."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.reservoir.traces import Traces, condition
from validation.reservoirs import hindcasts, in_band, skill, taiwan_reservoirs

BUILT = {
    "capacity": 100,
    "rule_curves": {"lower": 35},
    "demands": {"name": "town", "volume": 120, "supply": [1, 0.5]},
}
MONTHS = pd.date_range("1991", periods=20 * 12, freq="MS")
RIVER = pd.Series(
    np.exp(2 + np.convolve(np.random.default_rng(1).normal(size=245), [0.25] * 6, "valid")), MONTHS
)


def outlook(flows, year_start=1, **now):
    settings = {"units": "m3", "demand": [1] * 12, "year_start": year_start}
    return da.size_reservoir(flows, 1, existing=BUILT | {"storage_now": now}, **settings)


def test_an_outlook_by_hand(findings):
    # Nine years bring 1, 2, ... 9 in every month. The demand is 10, or 5 below the curve.
    flows = pd.Series(np.repeat(np.arange(10.0), 12), MONTHS[:120])
    results = outlook(flows, date="2030-01-01", storage=40)
    table = results.tables["outlook"].set_index(["rule", "date"])
    first = table.loc["rationing", "2030-02-01"]
    assert [first.storage_p10, first.storage_p50, first.storage_p90] == pytest.approx([31, 35, 39])
    assert first.chance_stage_1 == pytest.approx(4 / 9)
    # The year asks for 10 + 11 x 5 with rationing, and for 120 without. In store are 40.
    assert table.chance_dry_so_far[:, "2031-01-01"].tolist() == pytest.approx([2 / 9, 6 / 9])
    assert table.inflow_p50["rationing", "2030-07-01"] == pytest.approx(30)
    assert "is not known" in " ".join(results.warnings)
    assert "2 in 9 with rationing, and 6 in 9 without" in findings(results)[0]


def test_a_date_within_a_period_runs_only_the_rest_of_it():
    table = outlook(pd.Series(4.0, MONTHS), date="2011-04-21", storage=80).tables["outlook"]
    assert table.date[:2].tolist() == ["2011-05-01", "2011-06-01"]
    assert table.storage_p50[:2].tolist() == pytest.approx([80 - 6 / 3, 78 - 6])


def test_dead_storage_only_raises_the_outlook():
    built = BUILT | {"capacity": 130, "rule_curves": {"lower": 65}}
    built["storage_now"] = {"date": "2011-01-01", "storage": 80}
    raised = da.size_reservoir(
        RIVER, 1, units="m3", demand=[1] * 12, dead_storage=30, existing=built
    ).tables["outlook"]
    raised[raised.filter(like="storage_p").columns] -= 30
    plain = outlook(RIVER, date="2011-01-01", storage=50).tables["outlook"]
    pd.testing.assert_frame_equal(raised, plain)


@pytest.mark.parametrize(("storage", "release"), [(61, 10), (59, 5)])
def test_within_a_period_the_curve_lies_between_its_two_values(storage, release):
    # On 21 April, two thirds of the way from 40 to 70, the curve is at 60.
    built = BUILT | {"rule_curves": {"lower": [40] * 4 + [70] * 8}}
    built["storage_now"] = {"date": "2011-04-21", "storage": storage}
    flows = pd.Series(4.0, MONTHS)
    table = da.size_reservoir(flows, 1, units="m3", demand=[1] * 12, existing=built).tables
    assert table["now"].stage[0] == (storage < 60)
    assert table["outlook"].storage_p50[0] == pytest.approx(storage + (4 - release) / 3)


def test_a_monthly_curve_is_a_straight_line_through_the_ten_day_periods():
    built = BUILT | {"rule_curves": {"lower": [9] * 3 + [40] + [70] * 7 + [40]}}
    flows = pd.Series(1.0, pd.date_range("2001", "2001-12-31"))
    (curve,) = da.size_reservoir(flows, 1, units="m3", step="dekad", existing=built).policy.curves
    assert curve[9:13] == pytest.approx([40, 50, 60, 70])
    assert curve[33:] == pytest.approx([40, 30, 20])  # on towards January's 9


def test_a_date_in_the_past_is_called_a_hindcast(findings):
    past, today = (outlook(RIVER, date=date, storage=50) for date in ("2010-12-01", "2011-01-01"))
    assert "the record goes on until 2011-01-01. So the outlook is a hindcast" in str(past.warnings)
    assert "hindcast" in findings(past)[0]
    assert "hindcast" not in " ".join(today.warnings + findings(today))


def test_the_water_year_does_not_change_the_outlook():
    tables = [outlook(RIVER, start, date="2005-03-01", storage=50).tables for start in (1, 10)]
    pd.testing.assert_frame_equal(tables[0]["outlook"], tables[1]["outlook"])


def test_what_followed_a_past_date_is_not_seen():
    changed = RIVER.mask((MONTHS >= "2005-03") & (MONTHS < "2006-03"), 500)
    tables = [outlook(flows, date="2005-03-01", storage=50).tables for flows in (RIVER, changed)]
    pd.testing.assert_frame_equal(tables[0]["outlook"], tables[1]["outlook"])


def test_recent_inflow_comes_from_the_record_or_the_settings():
    read, given, drier, wild = (
        outlook(RIVER, date="2011-01-01", storage=50, recent_inflow=recent)
        for recent in (None, RIVER.iloc[-1], RIVER.iloc[-1] / 2, 1e6)
    )
    pd.testing.assert_frame_equal(read.tables["outlook"], given.tables["outlook"])
    assert drier.tables["outlook"].inflow_p50[0] < 0.8 * read.tables["outlook"].inflow_p50[0]
    assert "far outside" in " ".join(wild.warnings)
    assert "far outside" not in " ".join(read.warnings)


def test_scaled_traces_have_the_conditional_distribution_of_a_markov_river():
    logs = np.random.default_rng(2).standard_normal((20_000, 13))
    for month in range(1, 13):
        logs[:, month] = 0.8 * logs[:, month - 1] + 0.6 * logs[:, month]
    flows = np.exp(logs / 2)
    scaled = 2 * np.log(condition(Traces(flows[:, :1], flows[:, 1:]), np.exp([-1.5 / 2])).ahead)
    memory = 0.8 ** np.arange(1, 13)
    np.testing.assert_allclose(scaled.mean(axis=0), -1.5 * memory, atol=0.03)
    np.testing.assert_allclose(scaled.std(axis=0), np.sqrt(1 - memory**2), atol=0.03)


def test_a_river_without_flow_in_the_last_month():
    flows = RIVER.mask(MONTHS.month == 12, 0)
    table = outlook(flows, date="2011-01-01", storage=50).tables["outlook"]
    assert table.inflow_p50[0] == pytest.approx(flows[12::12].median())


def test_hindcasts_at_five_reservoirs_fall_in_their_band(shared):
    rows = {site: hindcasts(inflow) for site, inflow in taiwan_reservoirs(shared).items()}
    assert len(rows) == 5
    assert all(0.7 < in_band(own) < 0.9 for own in rows.values())
    assert skill(pd.concat(rows), months=1) > 0


def test_a_daily_outlook_is_shown_at_whole_months_and_does_not_rule_out_running_dry(section):
    flows = pd.Series(1.0, pd.date_range("1992", "1997-12-31"))
    report = section(outlook(flows, date="1998-01-01", storage=100))
    table = next(block for block in report.blocks if block.kind == "table")
    assert [row[1] for row in table.rows[:3]] == ["1998-02-01", "1998-04-01", "1998-07-01"]
    assert "is 0 in 5 with rationing" in report.answers[0].text
