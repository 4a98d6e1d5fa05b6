"""The single-site generators against Wang's tables and against the moments they promise."""

from itertools import cycle, islice

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.model import fit, fit_site
from droughtatlas.streamflow.moments import correlation, cross_correlations, sample_moments
from droughtatlas.streamflow.pearson import DeviateMap


def long_run(model, years=50_000):
    """The moments of one site's or several sites' realizations, taken together."""
    flows = model.generate(1000, range(years // 1000), seed=1).flows
    return sample_moments(flows.reshape(len(flows), years, -1))


def annual(**columns):
    return Statistics.of(pd.DataFrame([{"site": "a", **columns}]))


class PrintedDeviates:
    def __init__(self, values):
        self.values = cycle(values)

    def standard_normal(self, shape):
        return np.reshape(list(islice(self.values, np.prod(shape))), shape)


def test_paper_form_reproduces_wangs_shihmen_table(papers, wang):
    deviates = pd.read_csv(papers / "wang_normal_deviates.csv").to_numpy().ravel(order="F")
    printed = pd.read_csv(papers / "wang_shihmen_synthetic.csv", index_col=0).to_numpy()
    generator = fit_site(wang, wang.sites.index("Tamsui at Shihmen"), "gamma", paper=True)
    flows = np.maximum(generator.generate(50, [PrintedDeviates(deviates)])[0, 0], 0)
    assert (np.abs(flows - printed) <= np.maximum(0.01 * printed, 0.15)).sum() >= 580


def test_gamma_model_keeps_all_seven_rivers(wang):
    found = long_run(fit(wang, "thomas_fiering"))
    np.testing.assert_allclose(found.mean, wang.columns["mean"], rtol=0.05)
    np.testing.assert_allclose(found.sd, wang.columns["sd"], rtol=0.08)


def test_paper_form_loses_the_mean_of_skewed_rivers(wang):
    found = long_run(fit(wang, "thomas_fiering", paper=True), 5000)
    assert (np.abs(found.mean / wang.columns["mean"] - 1).max(axis=1) > 0.5).sum() >= 4


@pytest.mark.parametrize("distribution", ["normal", "gamma", "lognormal"])
@pytest.mark.parametrize("periods", [12, 36])
def test_planted_moments_are_generated_and_fitted_again(distribution, periods):
    rng = np.random.default_rng(3)
    planted = {
        "mean": rng.uniform(100, 200, periods),
        "sd": rng.uniform(5, 15, periods),
        "skew": rng.uniform(0.5, 1.2, periods),
        "lag1": np.r_[0.8, rng.permutation(np.linspace(-0.4, 0.7, periods - 1))],
    }
    column = "month" if periods == 12 else "dekad"
    table = pd.DataFrame({"site": "a", column: np.arange(periods) + 1, **planted})
    given = Statistics.of(table.sample(frac=1, random_state=1))
    flows = fit(given, "thomas_fiering", distribution).generate(30_000, range(1), 1).flows[:, 0]
    flows[rng.random(flows.shape) < 0.05] = np.nan
    refitted = fit(Record(["a"], given.step, 1, flows), "thomas_fiering", distribution)
    found = refitted.groups[0].generator.moments
    np.testing.assert_allclose(found.lag1, planted["lag1"], atol=0.02)
    np.testing.assert_allclose(found.mean, planted["mean"], rtol=0.003)
    np.testing.assert_allclose(found.sd, planted["sd"], rtol=0.03)
    np.testing.assert_allclose(found.skew, planted["skew"] * (distribution != "normal"), atol=0.17)


@pytest.mark.parametrize(
    ("distribution", "skew"),
    [
        ("normal", 0),
        ("gamma", 1),
        ("gamma", -0.5),
        ("lognormal", 1),
        ("chi_square", 1),
        ("chi_square", 8**0.5),
    ],
)
def test_annual_models_keep_their_moments(distribution, skew):
    found = long_run(
        fit(annual(mean=100, sd=15, skew=skew, lag1=0.5), "annual", distribution), 200_000
    )
    assert found.mean.item() == pytest.approx(100, abs=0.2)
    assert found.sd.item() == pytest.approx(15, rel=0.015)
    assert found.skew.item() == pytest.approx(skew, rel=0.05, abs=0.03)
    assert found.lag1.item() == pytest.approx(0.5, abs=0.01)


def test_chi_square_from_blocks_misses_its_moments():
    given = annual(mean=100, sd=15, skew=1, lag1=0.5)
    found = long_run(fit(given, "annual", "chi_square", paper=True))
    assert found.sd.item() > 20
    assert found.lag1.item() < 0.2


@pytest.mark.parametrize(("paper", "sd"), [(False, 20), (True, 20 / np.sqrt(1 - 0.6**2))])
def test_weibull_variance_is_kept_unless_as_printed(paper, sd):
    found = long_run(
        fit(annual(mean=100, sd=20, skew=0, lag1=0.6), "annual", "weibull", paper=paper)
    )
    assert found.mean.item() == pytest.approx(100, rel=0.005)
    assert found.sd.item() == pytest.approx(sd, rel=0.015)
    assert found.lag1.item() == pytest.approx(0.6, abs=0.015)


def test_log_pearson_starts_in_its_steady_state():
    given = annual(log_mean=4.1, log_sd=0.2, log_skew=-0.4, log_lag1=0.93)
    first_years = fit(given, "annual", "log_pearson").generate(1, range(4000), 1).flows.ravel()
    assert stats.kstest(np.log10(first_years), stats.pearson3(-0.4, 4.1, 0.2).cdf).pvalue > 0.01


def test_clipping_is_that_of_a_truncated_normal():
    model = fit(annual(mean=10, sd=10, skew=0, lag1=0.7), "annual", "normal", unit="m3")
    generated = model.generate(1000, range(200), 1)
    share, added, whole = generated.clipped[0].mean(axis=0)
    assert generated.flows.min() == 0
    assert share == pytest.approx(stats.norm.cdf(-1), rel=0.03)
    assert added / 1000 == pytest.approx(10 * (stats.norm.pdf(1) - stats.norm.cdf(-1)), rel=0.04)
    assert whole == pytest.approx(generated.flows.sum() / 200)


def test_moments_agree_with_scipy_and_pandas_across_gaps(made_up):
    flows = made_up().flows
    flows[np.random.default_rng(1).random(flows.shape) < 0.2] = np.nan
    found = sample_moments(flows[0])
    np.testing.assert_allclose(found.skew, stats.skew(flows[0], bias=False, nan_policy="omit"))
    np.testing.assert_allclose(found.sd, np.nanstd(flows[0], axis=0, ddof=1))
    january, december = pd.Series(flows[0, 1:, 0]), pd.Series(flows[0, :-1, 11])
    assert found.lag1[0] == pytest.approx(january.corr(december))
    pairs = cross_correlations(flows)
    np.testing.assert_allclose(pairs[4], pd.DataFrame(flows[..., 4].T).corr())
    np.testing.assert_allclose(pairs[:, 0, 2], correlation(flows[0], flows[2]))


@pytest.mark.parametrize("skew", [-2.0, -0.4, 0.0, 1.0, 3.0])
def test_pearson_table_agrees_with_scipy(skew):
    z = np.linspace(-3.99, 3.99, 57)
    mapped = DeviateMap.pearson(np.array([skew])).from_normal(z[:, None])[:, 0]
    np.testing.assert_allclose(mapped, stats.pearson3(skew).ppf(stats.norm.cdf(z)), atol=5e-3)
