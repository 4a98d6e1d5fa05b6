"""Files of climate models, and the config that names them."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from droughtatlas.config.climate import Scenario
from droughtatlas.errors import InputError
from droughtatlas.intake.climate import read_climate

PERIODS = {"baseline": (1986, 2005), "future": (2041, 2060)}


@pytest.fixture
def models():
    """Only the two periods. The future repeats the baseline, with 10% and 20% less rain."""
    past = np.random.default_rng(0).gamma(3, 40, (240, 2)).round()
    months = [pd.date_range(str(first), periods=240, freq="MS") for first, _ in PERIODS.values()]
    index = months[0].append(months[1]).rename("date")
    return pd.DataFrame(np.vstack([past, past * [0.9, 0.8]]), index, ["CanESM2", "MIROC5"])


def read(tmp_path, rain, temperature=None, **settings):
    for name, table in {"rain": rain, "temperature": temperature}.items():
        if table is not None:
            table.to_csv(tmp_path / f"{name}.csv")
            settings[name] = tmp_path / f"{name}.csv"
    return read_climate("mid", Scenario(**PERIODS | settings))


def percents(climate):
    return climate.table().groupby("model")["rain_percent"].mean().round(6).to_dict()


def in_rows(models):
    return models.melt(var_name="Model", value_name="pr", ignore_index=False)


@pytest.mark.parametrize("layout", [lambda table: table, in_rows, lambda table: table / 2.6e6])
def test_any_layout_and_unit_give_the_change_without_a_warning(tmp_path, models, layout):
    climate = read(tmp_path, layout(models))
    assert percents(climate) == {"CanESM2": -10, "MIROC5": -20}
    assert np.allclose(climate.table()["spread_percent"], 0)
    assert climate.notices == []


@pytest.mark.parametrize(("calendar", "days"), [("360_day", 360), ("noleap", 365)])
def test_a_models_calendar_does_not_show(tmp_path, calendar, days):
    with netCDF4.Dataset(tmp_path / "models.nc", "w") as file:
        file.createDimension("time", 20 * days)
        file.createDimension("model", 2)
        time = file.createVariable("time", "f8", ["time"])
        time.setncatts({"units": "days since 2031-01-01", "calendar": calendar})
        time[:] = np.arange(20 * days) + 0.5
        file.createVariable("model", str, ["model"])[:] = np.array(["A", "B"], dtype=object)
        rain = file.createVariable("pr", "f8", ["time", "model"])
        rain.units = "kg m-2 s-1"
        past = np.random.default_rng(0).gamma(1, 4e-5, (10 * days, 2))
        rain[:] = np.vstack([past, past * [1, 0.75]])
    periods = {"baseline": (2031, 2040), "future": (2041, 2050)}
    table = read_climate("mid", Scenario(rain=tmp_path / "models.nc", **periods)).table()
    assert np.allclose(table["rain_percent"], np.repeat([0, -25], 12), atol=0.01)
    assert np.allclose(table["spread_percent"], 0, atol=0.01)


def test_the_cells_of_a_grid_are_not_taken_for_models(tmp_path):
    axes = {"time": np.arange(24) * 30 + 15, "lat": [24, 25], "lon": [121, 122]}
    units = {"time": "days since 1990-01-01", "lat": "degrees_north", "lon": "degrees_east"}
    with netCDF4.Dataset(tmp_path / "grid.nc", "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "f8", [name])[:] = values
            file[name].units = units[name]
        file["time"].calendar = "360_day"
        file.createVariable("pr", "f8", list(axes))[:] = 50
    with pytest.raises(InputError, match="at 4 places"):
        read_climate("mid", Scenario(rain=tmp_path / "grid.nc", **PERIODS))


def test_fahrenheit_is_turned_to_degrees_of_warming_by_model(tmp_path, models):
    warmth = 0 * models + 60 + np.outer(models.index.year > 2020, [1.8, 5.4])
    climate = read(
        tmp_path, models, warmth[["MIROC5", "CanESM2"]], temperature_format={"unit": "F"}
    )
    assert np.allclose(climate.changes["CanESM2"].warming_c, 1)
    assert np.allclose(climate.changes["MIROC5"].warming_c, 3)


def test_a_model_with_a_short_future_is_left_out_with_a_warning(tmp_path, models):
    models.loc["2052":, "MIROC5"] = np.nan
    climate = read(tmp_path, models)
    assert percents(climate) == {"CanESM2": -10}
    assert "leaves out the model MIROC5" in climate.notices[0]
    assert "has one model" in climate.notices[1]


def test_wrong_files_are_refused_with_a_remedy(tmp_path, models):
    with pytest.raises(InputError, match=r"climate\.mid.*run from 1986 to 2060"):
        read(tmp_path, models, future=(2081, 2100))
    with pytest.raises(InputError, match="in one unit"):
        read(tmp_path, models.mul(np.where(models.index.year > 2020, 1 / 30, 1), axis=0))
    with pytest.raises(InputError, match=r"several pathways.*'rain_format\.where'"):
        read(tmp_path, pd.concat([in_rows(models), in_rows(models * 1.1)]))
    pathways = [in_rows(models * n).assign(scenario=f"ssp{n}") for n in (1, 2)]
    with pytest.raises(InputError, match=r"several pathways.*'rain_format\.where'"):
        read(tmp_path, pd.concat(pathways))
    with pytest.raises(InputError, match="the same name in both"):
        read(tmp_path, models, (0 * models + 20).add_suffix("_tas"))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({}, "Give 'rain_percent'"),
        ({"rain_percent": [1, 2, 3]}, "one, or 12"),
        ({"rain_percent": -10, **PERIODS}, "is for models"),
        ({"rain": "a.csv", "rain_percent": -10, **PERIODS}, "Keep one"),
        ({"rain": "a.csv"}, "need a 'baseline'"),
        ({"rain": "a.csv", **PERIODS, "future": (2000, 2030)}, "must begin after"),
        ({"rain": "a.csv", **PERIODS, "future": (2041, 2045)}, "at least 10 years"),
    ],
)
def test_a_scenario_that_makes_no_sense_is_refused(settings, message):
    with pytest.raises(ValidationError, match=message):
        Scenario(**settings)
