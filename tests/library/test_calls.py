"""The top-level calls: their examples, their arguments, and their agreement with the workflow."""

import doctest
import importlib
import pkgutil
import subprocess
import sys

import gauges
import numpy as np
import pandas as pd
import pytest
from project import run

import droughtatlas as da
from droughtatlas import api
from droughtatlas.tables import read_table

CALLS = [name for name in da.__all__ if name.islower()]
MONTHS = pd.date_range("1981-01", "2020-12", freq="MS")
RAIN = pd.Series(np.random.default_rng(0).gamma(2, 50, len(MONTHS)), MONTHS, name="a")
STATIONS = pd.DataFrame({"station_id": ["a"], "lon": [121.0], "lat": [24.0]})


def test_the_import_loads_no_library():
    code = "import sys, droughtatlas; sys.exit('numpy' in sys.modules)"
    assert subprocess.call([sys.executable, "-c", code]) == 0


@pytest.mark.parametrize("name", CALLS)
def test_each_call_has_parameters_and_an_example(name):
    text = getattr(da, name).__doc__
    assert "Parameters" in text and ">>>" in text


@pytest.mark.parametrize(
    "module",
    [f"api.{found.name}" for found in pkgutil.iter_modules(api.__path__)]
    + ["frequency.homogeneity"],
)
def test_the_examples_in_the_docstrings(module, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    home = importlib.import_module(f"droughtatlas.{module}")
    assert doctest.testmod(home, optionflags=doctest.NORMALIZE_WHITESPACE).failed == 0


def test_spi_of_daily_rain_equals_the_workflows(tmp_path):
    rng = np.random.default_rng(1)
    days = pd.date_range("1985-03-10", "2020-12-31")
    rain = pd.Series((rng.gamma(0.3, 12, len(days))).round(1), days, name="a")
    rain.iloc[[4000, 9000]] = np.nan
    rain = rain.drop(days[6000])
    records = rain.rename("precip_mm").rename_axis("date").reset_index().assign(station_id="a")
    config = gauges.write_network(tmp_path, STATIONS, records)
    table = read_table(run(tmp_path, config, "tables/spi.csv").results / "tables/spi.csv")
    with pytest.warns(da.DataWarning, match="lack"):
        index = da.spi(rain)
    dates = pd.to_datetime(table[["year", "month"]].assign(day=1))
    np.testing.assert_allclose(index[dates], table["spi"], rtol=1e-7)
    assert index.name == "a" and index.isna().sum() == 3 + 3 * 3


def test_spi_keeps_the_labels_and_ignores_units_and_row_order():
    frame = pd.DataFrame({7: RAIN, "inches": RAIN / 25.4}).to_period("M")[::-1]
    index = da.spi(frame, scale=6, calibration=(1991, 2020))
    assert index.columns.tolist() == [7, "inches"] and index.index.equals(MONTHS)
    np.testing.assert_allclose(index[7], index["inches"], atol=1e-9)
    assert index[7]["1991":].mean() == pytest.approx(0, abs=0.01)


def test_spi_tells_of_a_month_that_it_cannot_fit():
    with pytest.warns(da.DataWarning, match="ending in July are above zero"):
        index = da.spi(RAIN.mask(MONTHS.month == 7, 0), scale=1)
    assert (index.isna() == (MONTHS.month == 7)).all()


def test_arrays_and_ranges_serve_as_lists():
    study = da.low_rainfall(STATIONS, RAIN, np.array([10, 50]), months=range(1, 3), end_months=2)
    asked = study.tables["low_rainfall"][["months", "return_period_years"]]
    assert asked.to_numpy().tolist() == [[1, 10], [1, 50], [2, 10], [2, 50]]


def test_a_month_without_a_row_ends_a_drought():
    index = pd.Series([0.1, -0.5, -1.5, -0.2, 0.4], MONTHS[[0, 1, 2, 4, 5]], name="a")
    events = da.drought_events(index)
    assert events.to_numpy().tolist() == [
        ["a", "1981-02", "1981-03", 2, 2.0, 1.0, -1.5, True],
        ["a", "1981-05", "1981-05", 1, 0.2, 0.2, -0.2, True],
    ]
    assert len(da.drought_events(index, "mckee")) == 1
    assert da.drought_events(index.abs()).empty


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: da.spi(RAIN.to_numpy()), "rain: This is a ndarray"),
        (lambda: da.spi(RAIN.reset_index(drop=True)), "index does not hold a date"),
        (lambda: da.spi(pd.concat([RAIN, RAIN])), "in the index twice"),
        (lambda: da.spi(RAIN.astype(str)), "holds str values"),
        (lambda: da.spi(RAIN, scale=0), "scale: 0 is not allowed"),
        (lambda: da.spi(RAIN, calibration=(1901, 1930)), "no year in"),
        (lambda: da.drought_events(RAIN.resample("D").ffill()), "several values in 1981-01"),
        (lambda: da.drought_events(RAIN), "not a standardized index"),
        (lambda: da.drought_events(da.spi(RAIN).fillna(-99)), "a value 99 away from 0"),
        (lambda: da.fit_generator(RAIN, sites=3), "'sites' names '3'"),
        (lambda: da.analyse(STATIONS, RAIN, region={}), "Did you mean 'regions'"),
        (lambda: da.analyse(STATIONS, RAIN, drought={"scale": -1}), "drought.scale: -1"),
        (lambda: da.analyse(STATIONS, RAIN, rainfall={"records": "x"}), "how to read a file"),
        (lambda: da.analyse(STATIONS.drop(columns="lat"), RAIN), "lat"),
        (lambda: da.analyse(STATIONS, RAIN, regions={"count": 4}), "cannot fill 4 regions"),
    ],
)
def test_a_wrong_argument_gets_a_clear_error(call, message):
    with pytest.raises(da.InputError, match=message):
        call()
