"""The record that a catchment hands on, and what is said about it."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.streamflow import Generator
from droughtatlas.intake.generator import fit_entry
from droughtatlas.notices import Foremost


@pytest.fixture(scope="module")
def gauged(truth):
    """Read with some error from 2005 to 2018, with a gap of three months."""
    flow = (truth * np.random.default_rng(2).lognormal(0, 0.1, len(truth)))["2005":"2018"]
    flow["2010-03":"2010-05"] = np.nan
    return flow


@pytest.fixture(scope="module")
def model(rain, gauged, pet):
    return da.fit_catchment(rain, gauged, pet, 500)


def test_readings_stand_and_the_model_fills_the_rest(rain, gauged, model):
    table = model.tables["flow"].set_index("date")
    assert list(table) == ["flow", "modelled", "source"]
    observed, modelled = (table[table["source"] == source] for source in ("observed", "modelled"))
    assert observed["flow"].tolist() == gauged.dropna().tolist()
    assert len(modelled) == 480 - 165 and modelled["flow"].equals(modelled["modelled"])
    whole, period = model.fitted.record(), model.fitted.observed_period()
    assert whole.values.index.equals(rain.index) and period.values.index.equals(gauged.index)
    assert period.values.count().item() == 168 and "3 are modelled" in period.notices[0]


def test_too_much_flow_in_the_dry_season_is_found_though_the_years_are_right(rain, gauged, pet):
    is_low = gauged.index.month.isin(gauged.groupby(gauged.index.month).mean().nsmallest(6).index)
    model = da.fit_catchment(rain, gauged.mask(is_low, 0.55 * gauged), pet, 500)
    flows = model.fitted.flows.dropna().loc[lambda rows: rows.index.isin(gauged.index[is_low])]
    volumes = flows.mul(flows.index.days_in_month, axis=0).sum()
    excess = volumes["unseen"] / volumes["observed"]
    assert model.fitted.score("dry_season", "bias") == pytest.approx(excess - 1)
    assert abs(model.fitted.score("dry_years", "bias")) < 0.15
    assert f"{excess - 1:.0%} too much flow in the dry season" in " ".join(model.warnings)


def test_a_month_without_rain_has_no_modelled_flow_and_readings_outlast_the_rain(rain, gauged, pet):
    rain = rain.copy()
    rain["1990-07"] = np.nan
    model = da.fit_catchment(rain[:"2015"], gauged, pet, 500)
    table = model.tables["flow"].set_index("date")
    assert table.index[table["flow"].isna()].tolist() == [pd.Timestamp("1990-07")]
    assert table["source"]["1990-07-01"] == "missing" and table["flow"].iloc[-1] == gauged.iloc[-1]
    assert "lacks 1 month (1990-07)" in model.warnings[0]


@pytest.mark.parametrize("unit", ["l/s", "1e6m3", "mm/day"])
def test_the_unit_and_step_of_the_flow_do_not_matter(rain, gauged, pet, model, unit):
    days = gauged.reindex(pd.date_range("2005", "2018-12-31"), method="ffill")
    given = {
        "l/s": days * 1000,
        "1e6m3": gauged * gauged.index.days_in_month * 0.0864,
        "mm/day": days * 86.4 / 500,
    }
    found = da.fit_catchment(rain, given[unit], pet, 500, unit=unit)
    np.testing.assert_allclose(found.flow, model.flow, rtol=1e-5)


def test_a_typing_error_in_the_flow_is_named(rain, gauged, pet):
    days = gauged.reindex(pd.date_range("2005", "2018-12-31"), method="ffill")
    days *= np.random.default_rng(3).lognormal(0, 0.1, len(days))
    days["2012-02-10"] = 99_999
    assert any("2012-02-10" in text for text in da.fit_catchment(rain, days, pet, 500).warnings)
    assert any("2012-02-10" in text for text in da.fit_generator(days, unit="m3/s").warnings)


def test_ten_day_periods_keep_each_months_volume(model):
    flow = model.fitted
    record = flow.record("dekad")
    np.testing.assert_array_equal(record.values.iloc[:, 0], flow.flow.repeat(3))
    assert record.values.index[-1] == pd.Timestamp("2020-12-21")
    assert "split evenly" in record.notices[-1]


def test_a_model_that_does_not_serve_adds_nothing(rain, gauged, pet):
    unrelated = gauged.set_axis(gauged.index.shift(-30))
    model = da.fit_catchment(rain, unrelated, pet, 500)
    assert isinstance(model.warnings[0], Foremost) and "does not serve" in model.warnings[0]
    for record in (model.fitted.record(), model.fitted.observed_period()):
        np.testing.assert_array_equal(record.values.iloc[:, 0], unrelated)
    assert set(model.tables["flow"]["source"]) == {"observed", "missing"}
    assert set(model.tables["droughts"]["period"]) == {"observed"}


def test_more_flow_than_rain_and_a_break_are_first_warnings(rain, gauged, pet):
    depth = (gauged * gauged.index.days_in_month * 86.4 / 200).dropna()
    share = depth.sum() / rain[depth.index].sum()
    rain = rain.copy()
    rain[:"1994"] *= 0.6
    first, second = da.fit_catchment(rain, gauged, pet, 200).warnings[:2]
    assert f"more flow than rain: {share:.0%}" in first and "a year before 1995" in second
    assert isinstance(first, Foremost) and isinstance(second, Foremost)


def test_the_worst_drought_is_found_before_the_readings_begin(rain, gauged, pet):
    rain = rain.copy()
    rain["1990-04":"1991-03"] = 5.0
    model = da.fit_catchment(rain, gauged, pet, 500)
    year = model.tables["droughts"].set_index(["months", "period"]).loc[12]
    worst, observed = year.loc["whole"], year.loc["observed"]
    assert "1990-04" <= worst["start"] <= "1990-06" and worst["months_modelled"] == 12
    assert observed["start"] >= "2005" and worst["flow"] < observed["flow"] / 5
    days = model.flow.reindex(pd.date_range("1981", "2020-12-31"), method="ffill")
    assert worst["flow"] == pytest.approx(days[worst["start"] : worst["end"]].mean())
    assert worst["share_of_mean"] == pytest.approx(worst["flow"] / days["2005":"2018"].mean(), 1e-3)


def test_pet_may_be_a_series_and_a_warmer_one_lowers_the_flow(rain, gauged, pet):
    series = pd.Series(pet * 40, rain.index)
    model = da.fit_catchment(rain, gauged, series["2000":], 500)
    assert "The PET lacks 228 months" in model.warnings[0]
    today = model.simulate(rain, pet)
    np.testing.assert_allclose(today, model.tables["flow"]["modelled"])
    series["2020"] *= 1.2
    warmer = model.simulate(rain, series)
    assert (warmer["2020"] < 0.999 * today["2020"]).all()
    np.testing.assert_allclose(warmer["1990":"2019"], today["1990":"2019"])


def test_other_weather_changes_the_readings_as_it_changes_the_model(rain, gauged, pet):
    today = da.fit_catchment(rain[:"2015"], gauged, pet, 500).fitted
    np.testing.assert_allclose(today.change_under(today.rain, today.pet), 1, rtol=1e-12)
    share = today.change_under(0.9 * today.rain, today.pet)
    modelled = today.simulate(0.9 * today.rain, today.pet) / today.simulate(today.rain, today.pet)
    np.testing.assert_allclose(share[:"2015"], modelled)
    assert share["2016":].between(0.78, 0.9).all()


@pytest.mark.parametrize(
    ("settings", "marked"), [({"step": "dekad"}, 945), ({"model": "annual"}, 27)]
)
def test_a_generator_takes_the_record_and_marks_what_is_modelled(model, settings, marked):
    flow = model.fitted
    fitted = fit_entry(Generator(records={"catchment": "a"}, **settings), "a", flow)
    table = fitted.model.basis.table()
    assert (table["status"] == "modelled").sum() == marked
    assert (table["status"][table["year"] == 2005] == "observed").all()
    assert table["flow"].mean() == pytest.approx(flow.flow.mean(), rel=0.01)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda given: {"flow": given["flow"]["2016":]}, "36 whole months in common"),
        (lambda given: {"flow": given["flow"] * 0}, "zero in every month"),
        (lambda given: {"flow": given["flow"] * np.nan}, "no whole month"),
        (lambda given: {"flow": given["flow"].resample("YS").mean()}, "one value per year"),
        (lambda given: {"rain": given["rain"][given["rain"].index.month != 2]}, "any February"),
        (lambda given: {"pet": given["rain"]}, "as much as rain does"),
        (lambda given: {"pet": [3] * 12}, "36 mm a year"),
        (lambda given: {"pet": [80] * 11}, "11 values"),
        (lambda given: {"area_km2": 0}, "area_km2"),
    ],
)
def test_bad_input_is_refused_in_plain_words(rain, gauged, pet, change, message):
    given = {"rain": rain, "flow": gauged, "pet": pet, "area_km2": 500}
    with pytest.raises(da.InputError, match=message):
        da.fit_catchment(**given | change(given))
