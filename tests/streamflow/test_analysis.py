"""The review, the diagnostics, flow droughts and N-year volumes."""

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats

import droughtatlas as da
from droughtatlas.errors import InputError
from droughtatlas.notices import Note
from droughtatlas.streamflow import diagnostics, multiyear
from droughtatlas.streamflow.droughts import find_droughts, return_levels
from droughtatlas.streamflow.findings import drought_verdict
from droughtatlas.streamflow.model import fit
from droughtatlas.streamflow.review import Reviewer, drought_checks, summarize, understated_droughts
from droughtatlas.streamflow.storage import storage_needed
from droughtatlas.timesteps.year import DAYS


def reviewed(record, family, years=100, realizations=100):
    flows = fit(record, family).generate(years, range(realizations), seed=1).flows
    return Reviewer(record.sites, record.step, "m3/s").review([flows], record)


def verdicts(review):
    return summarize(review).groupby("statistic")["verdict"].last().to_dict()


def test_review_passes_the_true_model_and_sees_lost_cross_correlation(made_up):
    record = made_up()
    record.flows[0, 5:9] = np.nan
    review = reviewed(record, "hec4")
    assert (review["verdict"] == "kept").mean() > 0.9
    assert understated_droughts(review).empty
    assert verdicts(reviewed(record, "thomas_fiering"))["cross_correlation"] == "not kept"


def test_review_figures_agree_with_pandas(made_up):
    record = made_up(sites=2)
    rows = reviewed(record, "hec4").query("site == '00'").groupby("statistic")["record"].agg(list)
    flows = pd.Series(record.flows[0].ravel())
    volumes = (
        flows
        * pd.date_range("2001", periods=12, freq="MS").days_in_month.to_numpy()[flows.index % 12]
    )
    assert rows["least_volume"] == pytest.approx(
        [volumes.rolling(n).sum().min() for n in (1, 6, 12, 24, 36, 54)]
    )
    days = volumes / flows
    for draft, storage in zip((0.5, 0.7, 0.9), rows["storage"], strict=True):
        surplus = (volumes - draft * volumes.sum() * days / days.sum()).cumsum()
        assert storage == pytest.approx((surplus.cummax().clip(lower=0) - surplus).max())
    assert rows["flow_duration"][-1] == pytest.approx(flows.quantile(0.01))
    assert rows["annual_lag1"] == pytest.approx(
        [volumes.groupby(flows.index // 12).sum().autocorr()]
    )
    march = np.log(record.flows[..., 2] + 0.01 * record.flows.mean(axis=(1, 2))[:, None])
    assert rows["cross_correlation"][2] == pytest.approx(np.corrcoef(march)[0, 1])


def test_review_says_when_long_droughts_are_understated(made_up):
    record = made_up(sites=1, years=60)
    record.flows[0, 20:26] *= 0.45
    review = reviewed(record, "thomas_fiering")
    assert understated_droughts(review)["months"].tolist() == [54]
    assert verdicts(review)["annual_lag1"] == "not kept"


def test_short_realizations_are_not_blamed_for_a_long_records_drought(made_up):
    review = reviewed(made_up(years=300), "hec4", years=10)
    assert set(review.query("statistic == 'least_volume'")["verdict"]) == {"kept"}


@pytest.mark.parametrize(("years", "realizations"), [(1, 1), (100, 2)])
def test_a_small_ensemble_gets_no_verdict(made_up, years, realizations):
    assert set(verdicts(reviewed(made_up(), "hec4", years, realizations)).values()) == {
        "not judged"
    }


def test_markov_model_misses_the_delaware_drought_of_the_1960s(delaware, by_month):
    assert len(understated_droughts(reviewed(by_month(delaware), "hec4"))) == 4


def test_the_review_warns_of_shihmens_droughts_and_names_the_model_that_reaches_them(shared):
    flow = da.read_flow(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    settings = {"step": "dekad", "unit": "1e6m3"}
    markov = da.fit_generator(flow, **settings).review()
    checks = drought_checks(markov.tables["review"])
    assert not checks.loc[checks["months"] == 54, "missed"].any()
    assert checks.loc[checks["months"] == 24, "missed"].all()
    assert "needs more storage" in markov.warnings[0]
    assert "Use 'model: disaggregation'" in markov.warnings[0]

    model = da.fit_generator(flow, "disaggregation", **settings)
    assert model.review().warnings == []
    inflow = flow.iloc[:, 0].to_numpy()
    centuries = model.generate(100, 200)[flow.columns[0]].to_numpy().reshape(200, -1)
    demand = 900 * DAYS["dekad"] / 365
    needed = storage_needed(np.resize(demand, len(inflow)) - inflow).max()
    assert needed == pytest.approx(617, abs=0.5)
    assert np.quantile(storage_needed(np.tile(demand, 100) - centuries).max(axis=1), 0.9) > needed


def test_a_few_missed_checks_among_many_are_only_a_note():
    review = pd.DataFrame({"site": range(40), "statistic": "storage", "months": np.nan})
    review = review.assign(draft_percent=70, verdict=["too low", "too high"] + ["kept"] * 38)
    assert isinstance(drought_verdict(review), Note)
    assert "misses 1 of 40" in drought_verdict(review)
    assert not isinstance(drought_verdict(review[:5]), Note)
    assert understated_droughts(review)["site"].tolist() == [0]


def test_yis_worked_example():
    sd = multiyear.corrected_sd(0.121706, 0.92956, 16)
    assert sd == pytest.approx(0.21634, abs=1e-5)
    printed, standard = (
        np.array(
            [
                multiyear.lognormal_totals(4.100989, sd, 0.92956, n, -2, paper=paper)
                for n in (1, 3, 6, 10)
            ]
        )
        for paper in (True, False)
    )
    np.testing.assert_allclose(printed, [4659, 21297, 50408, 92080], rtol=1e-4)
    assert (standard[1:] < 0.7 * printed[1:]).all()


def test_three_methods_agree_with_a_known_river():
    rng = np.random.default_rng(1)
    logs = signal.lfilter([0.04 * np.sqrt(1 - 0.6**2)], [1, -0.6], rng.normal(size=(200, 500)))
    annual = 1000 * 10**logs
    table = multiyear.volume_frequency(annual, annual[:8], [1, 3, 10], rng)
    dry = table.query("probability == 0.1").pivot(index="years", columns="method", values="volume")
    assert set(dry) == {"lognormal", "log_pearson", "weibull", "ensemble", "record"}
    assert dry.loc[1, "ensemble"] == pytest.approx(
        1000 * 10 ** (0.04 * stats.norm.ppf(0.1)), rel=0.003
    )
    np.testing.assert_allclose(dry.div(dry["ensemble"], axis=0), 1, atol=0.015)


def test_a_dry_year_leaves_out_the_methods_that_take_logs():
    rng = np.random.default_rng(1)
    annual = np.maximum(rng.normal(1, 1, (1, 30)), 0)
    table = multiyear.volume_frequency(annual, annual, [1, 10], rng)
    assert set(table["method"]) == {"weibull", "ensemble", "record"}
    assert table.query("method == 'record' and years == 10")["probability"].tolist() == [0.5]


def test_drought_durations_of_independent_months_are_geometric():
    """Three runs start a year and half of them last another month: 3 T / 2^n exceed n months."""
    flows = np.random.default_rng(1).gamma(4, size=(200, 100, 12))
    ensemble, record = find_droughts(flows, flows[:10].reshape(1, -1, 12), 1)
    levels = return_levels(ensemble, record, np.array([0.2, 8, 30])).set_index("variable")
    assert levels.loc["duration", "ensemble"].tolist()[1:] == [5, 7]
    assert levels["ensemble"].isna().sum() == 3  # no drought is as common as five a year
    magnitude = levels.loc["magnitude"].iloc[1:]
    np.testing.assert_allclose(magnitude["record"], magnitude["ensemble"], rtol=0.05)
    assert (magnitude["sample_lower"] < magnitude["ensemble"]).all()
    assert (magnitude["sample_upper"] > magnitude["ensemble"]).all()


def test_the_index_is_fitted_on_the_record_where_there_is_one(made_up):
    record = made_up(sites=1).flows
    drier, observed = find_droughts(record / 2, record, 3)
    assert np.nanmean(observed.index) == pytest.approx(0, abs=0.02)
    assert np.nanmean(drier.index) < -1
    np.testing.assert_allclose(find_droughts(record / 2, None, 3)[0].index, observed.index)
    record[:, :25, 5:9] = 0
    assert find_droughts(record, record, 3)[0].dry_above_normal
    assert not find_droughts(record, record, 3, zeros="centred")[0].dry_above_normal
    record[..., 5:9] = 0
    with pytest.raises(InputError, match="August"):
        find_droughts(record, record, 3)


def test_return_levels_say_when_the_record_is_more_persistent():
    rng = np.random.default_rng(1)
    record = np.repeat(rng.gamma(4, size=(1, 60, 3)), 4, axis=-1)
    droughts = find_droughts(rng.gamma(4, size=(50, 60, 12)), record, 1)
    levels = return_levels(*droughts, np.array([20.0])).set_index("variable")
    assert levels.loc[["magnitude", "duration"], "verdict"].tolist() == ["understated"] * 2


def test_a_short_annual_record_is_ranked_and_not_extrapolated(made_up):
    flows = made_up("year", sites=1, years=22).flows
    ensemble, record = find_droughts(np.tile(flows, (1, 10, 1)), flows, 1)
    levels = return_levels(ensemble, record, np.array([20.0, 50.0])).query(
        "variable == 'magnitude'"
    )
    assert set(levels["record_method"]) == {"ranks"}
    assert levels["record"].iloc[0] <= record.events.magnitude.max()
    assert np.isnan(levels["record"].iloc[1])


def lag_two_record(years=400):
    noise = np.random.default_rng(2).normal(size=12 * years)
    return signal.lfilter([1], [1, -0.5, -0.2], noise).reshape(years, 12)


def test_fits_find_a_planted_autoregression_across_gaps():
    record = lag_two_record(200)
    record[::7, 3] = np.nan
    fits = diagnostics.time_series_fits(record).set_index("model")
    assert fits.loc["AR(2)", ["c1", "c2"]].tolist() == pytest.approx([0.5, 0.2], abs=0.04)
    assert fits["aic"].idxmin() in ("AR(2)", "AR(3)")
    assert fits.loc["MA(1)", "whiteness_p"] < 1e-6 < 0.01 < fits.loc["AR(2)", "whiteness_p"]


def test_correlogram_and_spectrum_follow_the_theory():
    correlations = diagnostics.correlogram(lag_two_record())
    assert correlations["standardized"][1:3].tolist() == pytest.approx([0.625, 0.5125], abs=0.03)
    found = diagnostics.spectrum(correlations, 12)
    theory = np.abs(signal.freqz([1], [1, -0.5, -0.2], found["cycles_per_year"], fs=12)[1]) ** 2
    theory *= 1 - 0.5 * 0.625 - 0.2 * 0.5125
    np.testing.assert_allclose(found["standardized"], theory, rtol=0.25)
    assert np.trapezoid(found["standardized"], found["cycles_per_year"]) == pytest.approx(6)


def test_harmonics_of_a_planted_cycle():
    time = np.arange(240).reshape(20, 12) / 12
    record = 50 + 8 * np.cos(2 * np.pi * (time - 0.25)) + 6 * np.cos(4 * np.pi * (time - 0.1))
    found = diagnostics.harmonics(record)
    assert found["amplitude"].tolist() == pytest.approx([8, 6, 0, 0, 0, 0], abs=1e-6)
    assert found["peak_years"][:2].tolist() == pytest.approx([0.25, 0.1])
    assert found["variance_share"][:2].tolist() == pytest.approx([0.64, 0.36])
