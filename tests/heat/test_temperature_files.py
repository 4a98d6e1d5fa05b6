"""Temperatures in any unit, step and layout; and what their screening finds."""

import numpy as np
import pandas as pd
import pytest

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.temperature import Temperature
from droughtatlas.errors import InputError
from droughtatlas.intake.temperature import read_monthly_temperature, read_temperatures

IDS = ["007", "B", "C", "TX"]
STATIONS = pd.DataFrame(
    {"station_id": IDS, "name": ["臺北", *IDS[1:]], "lon": 121.0, "lat": [24.0, 24.1, 24.2, 24.3]}
)
MEAN = {"mean": [-5, 10]}
EXTREMES = {"maximum": [0, 15], "minimum": [-10, 5]}


def read(folder, files, **settings):
    for name, text in files.items():
        (folder / name).write_text(text.replace("|", "\n") + "\n", encoding="utf-8")
    settings = Temperature.model_validate(
        {"records": "*.csv"} | settings, context={"folder": folder}
    )
    return read_temperatures(settings, STATIONS)


@pytest.mark.parametrize(
    ("files", "settings", "expected"),
    [
        ({"t.csv": "id,date,tmean_c,tmax_c,rain|007,2001-01,-5,,9|007,2001-02,10,,9"}, {}, MEAN),
        ({"t.csv": "id,date,Temp (°F)|7,2001-01,23|7,2001-02,50"}, {}, MEAN),
        ({"t.csv": "id,date,value,unit|7,2001-01,268.15,K|7,2001-02,283.15,K"}, {}, MEAN),
        ({"t.csv": "Unit: deg F|date,007,TX|2001-01,23,40|2001-02,50,40"}, {}, MEAN),
        ({"t.csv": "date,007 (K),B (K)|2001-01,268.15,270|2001-02,283.15,270"}, {}, MEAN),
        (
            {"007.csv": "date,temp|2001-01,-50|2001-02,100"},
            {"format": {"unit": "C", "scale": 0.1}},
            MEAN,
        ),
        (
            {"t.csv": "站名,年,月,最高氣溫(℃),最低氣溫(℃)|臺北,2001,1,0,-10|臺北,2001,2,15,5"},
            {},
            EXTREMES,
        ),
        (
            {
                "tmax.csv": "date,007,B|2001-01,32,40|2001-02,59,60",
                "daily min.csv": "id,date,temperature|007,2001-01,14|007,2001-02,41",
            },
            {"format": {"unit": "F"}},
            EXTREMES,
        ),
        (
            {
                "t.csv": "id,date,what,value|7,2001-01,hi,0|7,2001-01,lo,-10|"
                "7,2001-02,hi,15|7,2001-02,lo,5"
            },
            {
                "format": {"unit": "C"},
                "maximum": {"where": {"what": "hi"}},
                "minimum": {"where": {"what": "lo"}},
            },
            EXTREMES,
        ),
    ],
)
def test_units_and_layouts(tmp_path, files, settings, expected):
    found = read(tmp_path, files, **settings)
    assert {kind: frame["007"].tolist() for kind, frame in found.celsius.items()} == expected
    assert found.notices == []


def test_days_are_averaged_and_a_missing_or_impossible_one_is_not_zero(tmp_path):
    days = pd.Series(20.0, pd.date_range("2001-01-01", "2001-03-31"), name="tmean_c")
    days.iloc[:5], days.iloc[31:37], days.iloc[-2:] = -999, np.nan, [99.9, 50]
    found = read(tmp_path, {"B.csv": days.rename_axis("date").to_csv()})
    assert found.celsius["mean"]["B"].tolist() == pytest.approx([20, np.nan, 21], nan_ok=True)
    assert found.quality[["month", "check"]].to_numpy().tolist() == [
        [2, "incomplete"],
        [3, "impossible"],
    ]


def test_an_assumed_unit_an_unknown_station_and_a_reversed_month_are_told(tmp_path):
    text = "id,date,tmax,tmin|B,2001-01,20,10|B,2001-02,10,20|B,2001-03,20,10|Z,2001-01,20,10"
    found = read(tmp_path, {"t.csv": text})
    assert found.celsius["maximum"]["B"].isna().tolist() == [False, True, False]
    for notice, words in zip(found.notices, ("No unit", "'Z'", "above the maximum"), strict=True):
        assert words in notice


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("id,date,temp|B,2001-01,68|B,2001-02,70", "format.unit"),
        ("id,date,tmax|B,2001-01,20|B,2001-02,21", "Only the maximum"),
        ("id,date,rain|B,2001-01,20|B,2001-02,21", "It has rain"),
        ("id,date,temp,tavg|B,2001-01,20,20|B,2001-02,21,21", "temperature.mean.column"),
        ("id,date,temp|Z,2001-01,20|Z,2001-02,21", "None of its ids"),
        ("date,B (mm),C (mm)|2001-01,20,9|2001-02,21,9", "'mm'"),
        ("USW00003870196210PRCP" + "   12  X" * 31, "Only the rain"),
        ("id,year,temp|B,2001,20|B,2002,21", "no month"),
    ],
)
def test_what_cannot_be_a_temperature_record_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words) as refusal:
        read(tmp_path, {"t.csv": text})
    assert refusal.value.file.name == "t.csv"


def test_a_months_hottest_moment_is_not_its_mean_maximum(tmp_path):
    text = "id,year,month,Temperature (C),T Max (C),T Max Time,T Min (C)|B,2001,1,20,31,2001/1/9,9"
    found = read(tmp_path, {"t.csv": text})
    assert list(found.celsius) == ["mean"] and "hottest" in found.notices[0]


def test_a_false_zero_and_a_stuck_thermometer_are_found_but_a_heat_wave_is_not(tmp_path):
    rng, months = np.random.default_rng(0), pd.date_range("1991-01", periods=240, freq="MS")
    weather = 20 + rng.normal(0, 0.7, (240, 1)) + rng.normal(0, 0.3, (240, 4))
    weather[50] += 9
    weather[100, 1], weather[150:156, 2] = 0, 20
    files = {"t.csv": pd.DataFrame(weather.round(2), months, IDS).rename_axis("date").to_csv()}
    found = read(tmp_path, files, format={"unit": "C"}, remove="outlier")
    counts = found.quality.value_counts(["station_id", "check", "action"]).to_dict()
    assert counts == {("B", "outlier", "removed"): 1, ("C", "stuck", "kept"): 6}
    assert found.celsius["mean"].isna().sum().tolist() == [0, 1, 0, 0]


def test_a_models_days_in_kelvin_and_a_360_day_calendar(tmp_path):
    import netCDF4

    with netCDF4.Dataset(tmp_path / "model.nc", "w") as dataset:
        dataset.createDimension("time", 60)
        time = dataset.createVariable("time", "f8", "time")
        time.units, time.calendar, time[:] = "days since 2090-01-01", "360_day", np.arange(60)
        for name, kelvin in (("tasmax", 293.15), ("tasmin", 283.15)):
            variable = dataset.createVariable(name, "f8", "time")
            variable.units, variable[:] = "degK", kelvin + np.arange(60) // 30
    mean, notices = read_monthly_temperature([tmp_path / "model.nc"], FileFormat())
    assert (mean["model"].tolist(), notices) == ([15, 16], [])
