"""Rivers that stop."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.intermittent import fit_intermittent
from droughtatlas.streamflow.model import fit
from validation.generators import made_up_river


def losing_river(years, loss, seed=1):
    """What is left of a made-up river after its bed has taken `loss` in each month."""
    return np.maximum(made_up_river(0.6, 1, years, np.random.default_rng(seed)) - loss, 0)


def as_series(flows):
    return pd.Series(flows.ravel(), pd.date_range("1900", periods=flows.size, freq="MS"), name="a")


def test_each_month_keeps_its_share_of_zeros_and_its_mean_and_years_stay_dry():
    record = losing_river(150, loss=3.0)
    model = fit(Record(["a"], "month", 1, record), "disaggregation", unit="1e6m3")
    generated = model.generate(100, range(200), seed=1)
    flows = generated.flows.reshape(-1, 12)
    np.testing.assert_allclose((flows == 0).mean(axis=0), (record[0] == 0).mean(axis=0), atol=0.03)
    assert flows.mean() == pytest.approx(record.mean(), rel=0.05)
    assert (flows.sum(axis=1) == 0).mean() == pytest.approx((record.sum(-1) == 0).mean(), abs=0.05)
    assert not generated.clipped[..., 0].any()


def test_the_correlations_behind_the_zeros_are_found_also_with_gaps():
    rng = np.random.default_rng(1)
    deviates = 0.6 * rng.multivariate_normal([0, 0], [[1, 0.7], [0.7, 1]], 12 * 150)
    for month in range(1, len(deviates)):
        deviates[month] += 0.8 * deviates[month - 1]
    record = np.maximum(np.exp(deviates.T) - 2, 0).reshape(2, -1, 12)
    record[0, 20:40] = np.nan
    chain, versions = fit_intermittent(record, rng, 5)
    covariances = chain.covariances()
    assert covariances[:, 0, 1].mean() == pytest.approx(np.corrcoef(deviates.T)[0, 1], abs=0.04)
    lag1 = (chain.memory @ np.roll(covariances, 1, axis=0)).diagonal(axis1=1, axis2=2)
    assert lag1.mean() == pytest.approx(0.8, abs=0.03)
    assert (versions.mean(), versions.std()) == pytest.approx((0, 1), abs=0.06)


@pytest.mark.parametrize(("model", "is_kept"), [("hec4", False), ("disaggregation", True)])
def test_the_review_says_whether_the_zeros_are_kept(model, is_kept):
    record = losing_river(40, loss=3.0)
    found = da.fit_generator(as_series(record), model).review(40, 100)
    rows = found.tables["review"].set_index("statistic").loc[["zero_share", "zero_years"]]
    assert rows["record"].tolist() == [(record == 0).mean(), (record.sum(axis=-1) == 0).mean()]
    assert set(rows["verdict"]) == {"kept" if is_kept else "too low"}
    assert any("how often the river is dry" in text for text in found.warnings) != is_kept


def test_an_annual_record_keeps_its_dry_years():
    record = losing_river(100, loss=3.0).sum(axis=-1, keepdims=True)
    flows = (
        fit(Record(["a"], "year", 1, record), "disaggregation").generate(50, range(200), 1).flows
    )
    assert (flows == 0).mean() == pytest.approx((record == 0).mean(), abs=0.04)


@pytest.mark.filterwarnings("ignore::droughtatlas.DataWarning")
def test_the_bingham_tributary_lies_among_its_futures(shared):
    flow = da.read_flow(shared / "data/catchments/bingham_trib.csv")
    review = da.fit_generator(flow, "disaggregation").review(35, 200).tables["review"]
    months, years = (review[review["statistic"] == s].iloc[0] for s in ("zero_share", "zero_years"))
    assert months["ensemble"] == pytest.approx(months["record"], abs=0.02)
    assert years["record"] == pytest.approx(1 / 3) and years["verdict"] == "kept"
