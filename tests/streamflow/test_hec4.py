"""HEC-4, its filling of gaps, and the daily model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.filling import fill_gaps
from droughtatlas.streamflow.model import fit
from droughtatlas.streamflow.moments import cross_correlations, previous, sample_moments
from droughtatlas.timesteps.year import aggregate, first_periods


def pooled(model, realizations=100):
    flows = model.generate(100, range(realizations), seed=1).flows
    return flows.reshape(len(flows), 100 * realizations, -1)


def log_correlations(flows):
    return cross_correlations(np.log(np.maximum(flows, 1e-3)))


def test_planted_correlations_survive_gaps(made_up):
    record = made_up(years=400)
    record.flows[np.random.default_rng(1).random(record.flows.shape) < 0.15] = np.nan
    logs = np.log(pooled(fit(record, "hec4")))
    assert sample_moments(logs).lag1.mean() == pytest.approx(0.5, abs=0.02)
    assert sample_moments(logs).lag1[:, 0].mean() == pytest.approx(0.5, abs=0.08)
    assert cross_correlations(logs)[:, 0, 1:].mean() == pytest.approx(1 / 1.25, abs=0.02)


@pytest.mark.parametrize("paper", [False, True])
def test_more_sites_than_years_and_a_doubled_site_stay_stable(made_up, paper):
    record = made_up(sites=15, years=12)
    record.flows[1] = 2 * record.flows[0]
    flows = pooled(fit(record, "hec4", paper=paper), 20)
    np.testing.assert_allclose(flows.mean(axis=(1, 2)), record.flows.mean(axis=(1, 2)), rtol=0.06)
    assert log_correlations(flows)[:, 0, 1].min() > 0.99


def test_delaware_means_and_cross_correlations(delaware, by_month):
    record = by_month(delaware)
    flows = pooled(fit(record, "hec4"))
    np.testing.assert_allclose(flows.mean(axis=1), np.nanmean(record.flows, axis=1), rtol=0.03)
    np.testing.assert_allclose(log_correlations(flows), log_correlations(record.flows), atol=0.03)


def test_all_colorado_sites_keep_their_means(shared):
    table = pd.read_csv(shared / "data/flow_colorado/flow.csv", index_col=0, parse_dates=True)
    record = Record.of(table.clip(lower=0), "month")
    observed = np.nanmean(record.flows, axis=1)
    assert len(record.sites) == 29
    np.testing.assert_allclose(pooled(fit(record, "hec4"), 200).mean(axis=1), observed, rtol=0.1)
    assert (pooled(fit(record, "hec4", paper=True)).mean(axis=1) / observed).max() > 3


def test_filling_beats_the_monthly_mean_on_hidden_months(shared, by_month):
    rows = pd.read_csv(
        shared / "data/flow_taiwan/reservoir_daily_2003_2021.csv", parse_dates=["date"]
    )
    days = rows[rows["flag"].isna()].pivot(index="date", columns="reservoir", values="inflow_1e4m3")
    truth = by_month(Record.of(days, "day")).flows
    errors = []
    for rng in map(np.random.default_rng, range(10)):
        hidden = (rng.random(truth.shape) < 0.1) & ~np.isnan(truth)
        shown = np.where(hidden, np.nan, truth)
        drawn, median = fill_gaps(shown, rng)
        assert len(drawn) == 5
        assert drawn.min() >= 0
        np.testing.assert_array_equal(drawn[~np.isnan(shown)], shown[~np.isnan(shown)])
        guesses = drawn, median, np.nanmean(shown, axis=1, keepdims=True)
        errors.append([np.abs(guess - truth)[hidden].mean() for guess in guesses])
    with_noise, without_noise, monthly_mean = np.mean(errors, axis=0)
    assert with_noise < 0.8 * monthly_mean
    assert without_noise < 0.62 * monthly_mean


def test_filled_values_have_the_conditional_spread(made_up):
    """Between two known values of a lag-one chain, the variance left is (1 - r^2) / (1 + r^2)."""
    truth = made_up(sites=1, years=1500).flows
    shown = truth.copy()
    shown[:, ::3, 5] = np.nan
    drawn, median = (np.log(f[np.isnan(shown)]) for f in fill_gaps(shown, np.random.default_rng(1)))
    expected = 0.4 * np.sqrt(1.25 * 0.75 / 1.25)
    assert (drawn - median).std() == pytest.approx(expected, rel=0.1)
    assert (np.log(truth[np.isnan(shown)]) - median).std() == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize("unit", ["m3/s", "1e4m3"])
@pytest.mark.parametrize("paper", [False, True])
def test_days_add_up_to_their_months(made_up, unit, paper):
    days = made_up("day", years=20)
    months = replace(days, step="month", flows=aggregate(days.flows, "day", "month", unit))
    daily, monthly = (
        fit(months, "thomas_fiering", "normal", unit=unit, paper=paper, days=given)
        .generate(30, range(3), 1)
        .flows
        for given in (days, None)
    )
    assert daily.min() == monthly.min() == 0
    np.testing.assert_allclose(aggregate(daily, "day", "month", unit), monthly, rtol=1e-12)


def test_delaware_days_do_not_jump_at_month_ends(delaware, by_month):
    def changes(flows):
        change = np.abs(np.log(flows / previous(flows)))
        ends = change[..., first_periods("day", "month")]
        return np.nanmean(change, axis=(1, 2)), np.nanmean(ends, axis=(1, 2))

    usual, at_ends = changes(delaware.flows)
    smooth, stepped = (
        changes(pooled(fit(by_month(delaware), "hec4", days=delaware, paper=paper), 5))
        for paper in (False, True)
    )
    np.testing.assert_allclose(smooth[0], usual, rtol=0.08)
    np.testing.assert_allclose(smooth[1], at_ends, rtol=0.08)
    assert (stepped[1] > 3 * usual).all()
