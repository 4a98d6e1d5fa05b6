"""What a notebook user and `check` get: the right flows, or a clear refusal."""

import numpy as np
import pandas as pd
import pytest
from project import write_config

import droughtatlas as da
from droughtatlas.config.load import load_config
from droughtatlas.errors import InputError
from droughtatlas.intake.flow_files import write_flows
from droughtatlas.launcher.check import streamflow
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.model import fit


@pytest.fixture(scope="module")
def days():
    dates = pd.date_range("1991-01-01", "2004-12-31", name="date")
    flows = np.random.default_rng(1).gamma(4, 5, (len(dates), 2))
    return pd.DataFrame(flows, dates, ["dam", "weir"])


def test_delawares_february_1945_is_its_mean_and_not_its_last_day(shared):
    table = pd.read_csv(shared / "data/flow_delaware/flow.csv", index_col=0, parse_dates=True)
    assert table.loc["1945-02-28", "01434000"] == pytest.approx(538, abs=0.5)
    assert Record.of(table, "month").flows[0, 0, 1] == pytest.approx(120, abs=0.5)


@pytest.mark.parametrize(
    ("step", "period", "first", "last"),
    [("dekad", 5, "02-21", "02-29"), ("month", 1, "02-01", "02-29"), ("year", 0, "01-01", "12-31")],
)
def test_a_finer_frame_is_averaged_or_summed(days, step, period, first, last):
    part = days.loc[f"1992-{first}" : f"1992-{last}", "dam"]
    assert Record.of(days[::-1], step).flows[0, 1, period] == pytest.approx(part.mean())
    volumes = days.copy()
    volumes.attrs["unit"] = "1e4m3"
    assert Record.of(volumes, step).flows[0, 1, period] == pytest.approx(part.sum())


def test_a_month_that_lacks_a_day_is_a_gap_with_a_warning(days):
    with pytest.warns(da.DataWarning, match="count as missing"):
        record = Record.of(days.drop(pd.Timestamp("1992-03-04")), "month")
    assert np.isnan(record.flows[0, 1]).tolist() == [month == 2 for month in range(12)]


@pytest.mark.parametrize("shift", [0, 14, 27])
def test_a_month_may_be_dated_on_any_of_its_days(days, shift):
    months = days.resample("MS").mean()
    found = Record.of(months.shift(shift, freq="D"), "month").flows
    np.testing.assert_allclose(found, Record.of(days, "month").flows)


def test_a_frame_that_does_not_fit_the_step_is_refused(days):
    hours = days.set_axis(pd.date_range("1991", periods=len(days), freq="h"))
    for frame, step, message in [
        (days.resample("MS").mean(), "day", "a value per month"),
        (days.resample("MS").mean(), "dekad", "a value per month"),
        (days.resample("YS").mean(), "month", "a value per year"),
        (days[::7], "month", "weekly"),
        (hours, "day", "several rows in the day"),
        (pd.concat([days, days[:1]]), "day", "several rows in the day"),
        (days.reset_index(drop=True), "month", "date for every row"),
        (days, "monthly", "not a time step"),
    ]:
        with pytest.raises(InputError, match=message):
            Record.of(frame, step)
    months = Record.of(days, "month")
    with pytest.raises(InputError, match="needs a record by day"):
        fit(months, "hec4", days=months)
    with pytest.raises(InputError, match=r"shape \(2, years, 36\)"):
        fit(Record(months.sites, "dekad", 1991, months.flows), "hec4")


@pytest.mark.parametrize("settings", [{}, {"step": "dekad"}, {"step": "day"}, {"model": "annual"}])
def test_the_frame_is_the_parquet_files(days, tmp_path, settings):
    model = da.fit_generator(days, unit="1e4m3", **settings)
    frame, inner = model.generate(2, 30, seed=4), model.fitted.model
    pieces = [inner.generate(2, range(1, 31), 4, "flow").flows]
    write_flows(tmp_path / "flows.parquet", inner.header(2, 30), pieces)
    pd.testing.assert_frame_equal(frame, pd.read_parquet(tmp_path / "flows.parquet"))
    assert frame.attrs["unit"] == "1e4m3"
    assert frame["dam"].sum() / 60 == pytest.approx(365 * days["dam"].mean(), rel=0.02)


def test_without_a_model_the_choice_is_the_releases(days):
    years = days.resample("YS").mean()
    chosen = [da.fit_generator(flow).fitted.model.family for flow in (days, days["dam"], years)]
    assert chosen == ["hec4", "thomas_fiering", "annual"]


def test_published_statistics_keep_their_means(papers):
    table = pd.read_csv(papers / "wang_monthly_statistics.csv")
    site = "Tamsui at Shihmen"
    flows = da.fit_generator(statistics=table, sites=site).generate(1000, 10)
    np.testing.assert_allclose(
        flows.groupby("month")[site].mean(), table.loc[table["site"] == site, "mean"], rtol=0.05
    )


def test_wrong_arguments_are_named(days):
    for call, message in [
        (lambda: da.fit_generator(), "either 'flow' or 'statistics'"),
        (lambda: da.fit_generator(days.to_numpy()), "flow: This is a ndarray"),
        (lambda: da.fit_generator(days, model="hec5"), "model: 'hec5'"),
        (lambda: da.fit_generator(days, step="week"), "step: 'week'"),
        (lambda: da.fit_generator(days, unit="mm"), "unit: 'mm'"),
        (lambda: da.fit_generator(days, sites=["Dam"]), "'Dam'.*dam and weir"),
        (lambda: da.fit_generator(days.resample("MS").mean(), step="day"), "too coarse"),
        (lambda: da.fit_generator(statistics=days), "statistics: .*column 'site'"),
        (lambda: da.fit_generator(days).generate(0, 5), "years: 0"),
        (lambda: da.fit_generator(days).generate(5, 5, seed=-1), "seed: It is -1"),
    ]:
        with pytest.raises(InputError, match=message):
            call()


@pytest.fixture
def checked(days, tmp_path):
    days.resample("MS").mean().to_csv(tmp_path / "flow.csv")

    def check(**entry):
        config = load_config(write_config(tmp_path, {"streamflow": {"river": entry}}))
        return list(streamflow.check(config, []))

    return check


def test_check_lists_each_site_with_its_span_mean_and_unit(checked, days, papers):
    _, dam, weir = checked(records="flow.csv", unit="cfs")
    assert f"1991-01 to 2004-12, 0 missing, with a mean of {days['dam'].mean():.4g} cfs" in dam
    assert "'weir'" in weir
    assert "taken to be in m3/s" in checked(records="flow.csv")[-1]
    lines = checked(statistics=str(papers / "wang_monthly_statistics.csv"))
    assert sum("statistics by month, with a mean of" in line for line in lines) == 7


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ({"figure_sites": ["lake"]}, "river.figure_sites: .*no site 'lake'.*dam and weir"),
        ({"sites": ["dam"], "figure_sites": ["weir"]}, "figure_sites: .*no site 'weir'"),
        ({"sites": ["lake"]}, "flow.csv: 'sites' names 'lake'"),
        ({"step": "dekad"}, "too coarse"),
    ],
)
def test_check_refuses_what_a_run_would(checked, entry, message):
    with pytest.raises(InputError, match=message):
        checked(records="flow.csv", **entry)


def test_check_lists_the_sites_of_a_record_that_is_too_short(days, tmp_path):
    days[:"1993"].to_csv(tmp_path / "flow.csv")
    config = load_config(write_config(tmp_path, {"streamflow": {"river": {"records": "flow.csv"}}}))
    lines = streamflow.check(config, [])
    assert "cannot be fitted" in next(lines)
    assert "'dam': a value per day from 1991-01-01 to 1993-12-31" in next(lines)
    assert "'weir'" in next(lines)
    with pytest.raises(InputError, match=r"flow\.csv"):
        next(lines)


def test_a_site_may_be_named_like_a_variable(checked, days, tmp_path):
    named = days.resample("MS").mean().set_axis(["precipitation", "discharge_spec"], axis=1)
    named.to_csv(tmp_path / "70011.csv")
    assert "'discharge_spec'" in checked(records="70011.csv", sites=["discharge_spec"])[1]
