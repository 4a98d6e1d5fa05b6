"""What holds for every generator: invariance, gaps and zeros, refusals, and storage."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from droughtatlas.config.streamflow import Streamflow
from droughtatlas.errors import InputError
from droughtatlas.intake.flow_files import FlowFile, write_flows
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.model import fit
from droughtatlas.timesteps.year import DAYS, aggregate

ANNUAL = ("normal", "gamma", "lognormal", "chi_square", "log_pearson", "weibull")
MODELS = [
    *[("annual", distribution, "year") for distribution in ANNUAL],
    *[("thomas_fiering", distribution, "month") for distribution in ("normal", "lognormal")],
    *[
        (family, None, step)
        for family in ("thomas_fiering", "hec4", "disaggregation")
        for step in ("month", "dekad", "day")
    ],
]


@pytest.fixture
def fitted(by_month):
    def make(record, family, distribution=None, **options):
        if record.step == "day":
            return fit(by_month(record), family, distribution, days=record, **options)
        return fit(record, family, distribution, **options)

    return make


@pytest.mark.parametrize("paper", [False, True])
@pytest.mark.parametrize(("family", "distribution", "step"), MODELS)
def test_flows_scale_with_the_unit_and_not_with_the_count(
    made_up, fitted, family, distribution, step, paper
):
    record = made_up(step, years={"day": 15, "dekad": 20}.get(step, 80))
    record.flows[1, 4, 0] = np.nan
    model = fitted(record, family, distribution, paper=paper)
    flows = model.generate(6, range(1, 8), seed=5).flows
    assert flows.shape == (3, 7, 6, len(DAYS[step]))
    np.testing.assert_array_equal(model.generate(6, range(4, 5), seed=5).flows[:, 0], flows[:, 3])
    assert not np.allclose(model.generate(6, range(1, 8), seed=6).flows, flows)
    for factor in (1e-7, 86_400):
        scaled = fitted(
            replace(record, flows=record.flows * factor), family, distribution, paper=paper
        )
        np.testing.assert_allclose(
            scaled.generate(6, range(1, 8), 5).flows / factor, flows, rtol=1e-7, atol=1e-7
        )


def test_a_single_site_model_runs_each_site_on_its_own(made_up):
    record = made_up()
    together = fit(record, "thomas_fiering").generate(500, range(1), 1).flows[:, 0]
    alone = fit(Record(["01"], "month", 1981, record.flows[1:2]), "thomas_fiering")
    np.testing.assert_array_equal(alone.generate(500, range(1), 1).flows[0, 0], together[1])
    assert abs(np.corrcoef(together[:2, :, 0])[0, 1]) < 0.15


@pytest.mark.parametrize("step", ["month", "day"])
@pytest.mark.parametrize("family", ["thomas_fiering", "hec4", "disaggregation"])
def test_a_river_that_runs_dry_stays_dry(made_up, by_month, fitted, family, step):
    days = made_up("day", years=30)
    days.flows[0] = np.maximum(days.flows[0] - 12, 0)
    days.flows[0, :, 243:304] = 0  # September and October
    days.flows[1, 3:5] = np.nan
    flows = (
        fitted(days if step == "day" else by_month(days), family).generate(100, range(10), 1).flows
    )
    months = aggregate(flows, step, "month", "m3/s")
    assert flows.min() == 0
    assert months[0, ..., 8:10].max() == 0
    np.testing.assert_allclose(
        months.mean(axis=(1, 2, 3)), np.nanmean(days.flows, axis=(1, 2)), rtol=0.04
    )


def test_refusals_name_a_model_that_suits(made_up, wang):
    def published(**changes):
        given = {"site": "a", "mean": 9, "sd": 2, "skew": 1, "lag1": 0.2} | changes
        return Statistics.of(pd.DataFrame([given]))

    constant, apart, dry_year = made_up(), made_up(), made_up("year")
    constant.flows[2] = np.arange(12) * 0.1
    apart.flows[0, :20] = apart.flows[1, 20:] = np.nan
    dry_year.flows[0, 3] = 0
    for arguments, message in [
        ((made_up(years=9), "hec4"), "too short: January has 9 .*thomas_fiering"),
        ((constant, "thomas_fiering"), "site 02: .*same in every year"),
        ((apart, "hec4"), "00 and 01 have 0.0 years in common.*thomas_fiering"),
        ((made_up("year"), "hec4"), "model: annual"),
        ((wang, "annual"), "model: thomas_fiering"),
        ((wang, "thomas_fiering", "weibull"), "model: annual"),
        (
            (wang, "thomas_fiering", "lognormal"),
            "Zhuoshui at Jiji: The skew of July is -0.09.*gamma",
        ),
        ((published(skew=5, lag1=-0.8), "annual", "lognormal"), "correlation.*gamma"),
        ((published(skew=3), "annual", "chi_square"), "up to 2.83.*gamma"),
        ((published(lag1=-0.1), "annual", "chi_square"), "at least 0.*gamma"),
        ((published(), "annual", "log_pearson"), "no column log_mean.*gamma"),
        ((dry_year, "annual", "log_pearson"), "site 00: .*no logarithm.*gamma"),
    ]:
        with pytest.raises(InputError, match=message):
            fit(*arguments)


@pytest.mark.parametrize(
    ("column", "value", "message"),
    [
        ("lag1", 1.2, "row 3: 'lag1' is 1.2"),
        ("sd", -1, "row 3: 'sd' is -1"),
        ("mean", np.nan, "row 3: 'mean' is empty"),
        ("month", 13, "row 3: 'month' is 13"),
        ("month", 5, "0 rows for April"),
    ],
)
def test_wrong_statistics_are_located(papers, column, value, message):
    table = pd.read_csv(papers / "wang_monthly_statistics.csv")
    table.loc[3, column] = value
    with pytest.raises(InputError, match=message):
        Statistics.of(table)


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({}, "either 'records'"),
        ({"statistics": "s.csv", "model": "hec4"}, "need 'records'"),
        ({"records": "f.csv", "model": "hec4", "distribution": "gamma"}, "thomas_fiering"),
        ({"records": "f.csv", "model": "annual", "step": "day"}, "has no step"),
        ({"statistics": "s.csv", "model": "disaggregation"}, "need 'records'"),
        ({"records": "f.csv", "model": "disaggregation", "form": "paper"}, "no published form"),
        ({"records": "f.csv", "years": 10_000, "realizations": 10_000}, "Lower one"),
    ],
)
def test_contradictory_settings_are_refused(entry, message):
    with pytest.raises(ValidationError, match=message):
        Streamflow.model_validate(entry)


@pytest.mark.parametrize("step", list(DAYS))
def test_a_stored_record_keeps_its_dates(tmp_path, step):
    dates = pd.date_range(
        "2003-01-01", "2005-12-31", freq={"year": "YS", "month": "MS"}.get(step, "D")
    )
    dates = dates[dates.day.isin([1, 11, 21])] if step == "dekad" else dates
    record = Record.of(pd.DataFrame({"007": dates.strftime("%Y%m%d").astype(float)}, dates), step)
    header = Header(step, "m3/s", record.sites, "record", 3, 2, record.first_year)
    write_flows(tmp_path / "f.parquet", header, [record.flows[:, None]] * 2)
    table = pd.read_parquet(tmp_path / "f.parquet")
    day = table.get("day", 10 * table.get("dekad", 1) - 9)
    assert (table["007"] == 10_000 * table["year"] + 100 * table["month"].fillna(1) + day).all()
    assert table["realization"].tolist() == np.repeat([1, 2], 3 * len(DAYS[step])).tolist()
    np.testing.assert_array_equal(list(FlowFile(tmp_path / "f.parquet"))[1][:, 0], record.flows)
