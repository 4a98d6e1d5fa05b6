"""The generator that remembers dry years."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.errors import InputError
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.model import fit
from droughtatlas.streamflow.moments import sample_moments
from droughtatlas.streamflow.persistence import AnnualChain, Parameters
from validation import generators


def river(years, persistence=0.6, seed=1):
    flows = generators.made_up_river(persistence, 1, years, np.random.default_rng(seed))
    return Record(["river"], "month", 1, flows)


def generated(record, family="disaggregation", years=100, count=200):
    return fit(record, family, unit="1e6m3").generate(years, range(count), seed=1).flows


def chain_of(values):
    return AnnualChain.fit(values[None], np.ones(values.shape, dtype=bool))


def test_years_keep_the_spread_and_persistence_that_hec4_loses():
    record = river(1000)
    truth = sample_moments(record.flows.sum(axis=-1, keepdims=True))
    ours, markov = (
        sample_moments(generated(record, family, 1000, 20).sum(axis=-1, keepdims=True))
        for family in ("disaggregation", "hec4")
    )
    assert ours.sd.mean() == pytest.approx(truth.sd.item(), rel=0.06)
    assert ours.lag1.mean() == pytest.approx(truth.lag1.item(), abs=0.06)
    assert markov.lag1.mean() < truth.lag1.item() - 0.25


@pytest.mark.parametrize("step", ["month", "dekad"])
def test_periods_keep_their_means_spreads_and_links_also_at_the_new_year(made_up, step):
    record = made_up(step, years=200)
    flows = generated(record).reshape(3, -1, record.flows.shape[-1])
    np.testing.assert_allclose(flows.mean(axis=1), record.flows.mean(axis=1), rtol=0.02)
    logs, observed = np.log(flows), np.log(record.flows)
    found, wanted = sample_moments(logs), sample_moments(observed)
    np.testing.assert_allclose(found.sd, wanted.sd, rtol=0.05)
    np.testing.assert_allclose(found.lag1, wanted.lag1, atol=0.05)
    np.testing.assert_allclose(np.corrcoef(logs[..., 0]), np.corrcoef(observed[..., 0]), atol=0.03)


def test_a_smooth_river_has_no_step_at_the_new_year():
    rng = np.random.default_rng(1)
    logs = pd.Series(rng.normal(size=1300)).ewm(alpha=0.03).mean()[100:].to_numpy()
    flows = generated(Record(["spring"], "month", 1, np.exp(logs).reshape(1, 100, 12)))
    change = np.abs(np.diff(np.log(flows).reshape(200, -1)))
    assert change[:, 11::12].mean() == pytest.approx(change.mean(), rel=0.1)


def test_a_short_record_leaves_the_mean_in_doubt():
    """With independent years, the mean of n years is known to the annual sd over root n."""
    spreads = {}
    for years in (20, 320):
        record = river(years, persistence=0)
        means = generated(record, years=500).sum(axis=-1).mean(axis=-1)
        spreads[years] = means.std() / record.flows.sum(axis=-1).std()
    assert 1 < spreads[20] / np.sqrt(1 / 20 + 1 / 500) < 1.8
    assert spreads[320] == pytest.approx(np.sqrt(1 / 320 + 1 / 500), rel=0.25)


def test_the_correlation_of_short_records_is_unbiased_and_its_draws_cover_the_truth():
    rng = np.random.default_rng(1)
    values = rng.normal(size=(25, 600))
    for year in range(1, 25):
        values[year] = 0.4 * values[year - 1] + np.sqrt(1 - 0.4**2) * values[year]
    chain = chain_of(values)
    assert chain.lag1.mean() == pytest.approx(0.4, abs=0.03)
    drawn = chain.draw_parameters(rng, 200)
    for draws, truth in ((drawn.lag1, 0.4), (drawn.sd, 1), (drawn.mean + values.mean(axis=0), 0)):
        lower, upper = np.quantile(draws, [0.05, 0.95], axis=0)
        assert 0.84 < ((lower < truth) & (truth < upper)).mean() < 0.98


@pytest.mark.parametrize(("lag1", "decay"), [(0.3, 0.8), (-0.4, -0.4), (0.0, 0.0)])
def test_the_annual_chain_fades_as_stated(lag1, decay):
    rng = np.random.default_rng(1)
    parameters = Parameters(*np.array([[5.0], [2.0], [lag1], [decay]]))
    chain = chain_of(rng.normal(size=(30, 1)))
    values = chain.run(parameters, rng.normal(size=(2, 3, 40_000, 1)))[..., 0]
    np.testing.assert_allclose(np.cov(values)[0] / 4, [1, lag1, lag1 * decay], atol=0.02)
    assert values.mean() == pytest.approx(5, abs=0.03)


def test_a_doubled_gauge_and_more_sites_than_years_stay_stable(made_up):
    record = made_up(sites=14, years=12)
    record.flows[1] = 3 * record.flows[0]
    flows = generated(record, years=2, count=1500)
    assert np.corrcoef(np.log1p(flows[:2]).reshape(2, -1))[0, 1] > 0.99
    np.testing.assert_allclose(
        flows.mean(axis=(1, 2, 3)), record.flows.mean(axis=(1, 2)), rtol=0.03
    )


def test_a_gap_in_every_year_does_not_lose_the_persistence():
    record = river(120)
    holed = record.flows.copy()
    holed[0, np.arange(120), np.arange(120) * 5 % 12] = np.nan
    whole, gappy = (
        fit(replace(record, flows=flows), "disaggregation").groups[0].generator.annual
        for flows in (record.flows, holed)
    )
    assert gappy.lag1 == pytest.approx(whole.lag1, abs=0.07)
    assert gappy.sd == pytest.approx(whole.sd, rel=0.07)


def test_years_that_were_mostly_not_observed_do_not_count():
    record = river(40)
    for quarter in range(4):  # each year has a quarter of its months, and the one before them
        unseen = np.roll(np.arange(12), 1 - 3 * quarter)[4:]
        record.flows[0, 10 * quarter : 10 * quarter + 10, unseen] = np.nan
    record.flows[:] /= np.nanmean(record.flows, axis=1)
    with pytest.raises(InputError, match=r"site river: .*half of the usual volume.*hec4"):
        fit(record, "disaggregation")


def test_an_annual_record_gives_annual_flows(papers):
    table = pd.read_csv(papers / "shih_annual_inflow.csv")
    flow = table.iloc[:, 1].set_axis(pd.date_range("1960", periods=len(table), freq="YS"))
    flows = da.fit_generator(flow, "disaggregation", unit="cms-day").generate(22, 1000)
    assert flows["month"].isna().all()
    assert flows[flow.name].mean() == pytest.approx(flow.mean(), rel=0.02)
    spread = flows.groupby("realization")[flow.name].std().median()
    assert spread == pytest.approx(flow.std(), rel=0.1)


def test_real_records_lie_among_their_futures(shared):
    scores = {
        name: generators.score(da.fit_generator(flows, "disaggregation", **settings), futures)
        for (name, flows, settings), futures in zip(
            generators.real_records(shared / "data"), (1000, 500, 300), strict=False
        )
    }
    checks = sum(score.checks for score in scores.values())
    assert sum(score.record_worse for score in scores.values()) <= 0.08 * checks
    assert sum(score.record_milder for score in scores.values()) <= 0.08 * checks
    assert max(score.mean_error for score in scores.values()) < 0.05
    assert scores["Delaware, 4 gauges"].cross_error < 0.05
