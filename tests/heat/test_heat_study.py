"""Borrowed temperatures on known truth, and what the stage makes of a hot drought."""

import gauges
import numpy as np
import pandas as pd
import pytest
import shapely

import droughtatlas as da
from droughtatlas.config.analysis import Drought, Frequency, LowRainfall
from droughtatlas.config.study import AreaSettings
from droughtatlas.config.temperature import Temperature
from droughtatlas.heat.borrowing import Thermometers
from droughtatlas.heat.study import analyse_heat, catchment_pet
from droughtatlas.report.heat.section import heat_section
from droughtatlas.study.areas import area_series
from droughtatlas.study.field import rain_field

MONTHS = pd.date_range("1971-01", "2010-12", freq="MS")
SEA_LEVEL = 22 - 6 * np.cos(2 * np.pi * np.arange(480) / 12) + np.linspace(-1, 1, 480)
NO_OWN = np.array([-1])
STATIONS = pd.DataFrame(
    {
        "station_id": ["hot", "mild", "hill", "far"],
        "name": ["Hot Town", "Mild Town", "Hill", "Far"],
        "lon": [121.0, 121.2, 121.21, 126.0],
        "lat": 24.0,
        "elevation_m": [0.0, 0.0, 1000.0, 0.0],
        "problem": "",
    }
)


def test_thermometers_that_open_and_close_under_warming_leave_no_step():
    sites = np.array([[0, 0, 0], [30, 0, 2.0], [0, 40, 0.5]])
    celsius = SEA_LEVEL - 5 * sites[:, 2:]
    celsius[0, 360:] = celsius[1, :240] = celsius[2, :420] = np.nan
    found = Thermometers.fit(sites, celsius, 200, lapse=5)
    assert found.at(np.array([[10, 10, 1.0]]), NO_OWN)[0] == pytest.approx(SEA_LEVEL - 5)


def test_a_gap_is_filled_at_the_thermometers_own_level_and_its_readings_are_kept():
    sites = np.array([[0, 0, 0], [30, 0, 0.0]])
    truth = SEA_LEVEL + np.array([[0], [3.0]])
    celsius = truth.copy()
    celsius[1, 400:] = np.nan
    assert Thermometers.fit(sites, celsius, 200).at(sites, np.arange(2)) == pytest.approx(truth)


def test_the_lapse_rate_is_learnt_in_mountains_and_is_the_standard_in_a_plain():
    sites = np.random.default_rng(0).uniform(0, [150, 150, 3], (60, 3))
    celsius = SEA_LEVEL - 4 * sites[:, 2:] - 0.005 * sites[:, 1:2]
    assert Thermometers.fit(sites, celsius, 200).lapse == pytest.approx(4, abs=0.15)
    assert Thermometers.fit(sites * [1, 1, 0], celsius, 200).lapse == pytest.approx(6.5)


@pytest.fixture(scope="module")
def study():
    """The last three months are rather dry everywhere. At one gauge they are also very hot."""
    mm = np.tile(np.random.default_rng(0).gamma(12, 8, 480), (4, 1))
    mm[:, -3:] = 80
    rainfall = gauges.long_table(mm, STATIONS["station_id"].tolist())
    field = rain_field(STATIONS, rainfall, max_distance_km=50)
    boxes = {"town": shapely.box(120.999, 23.999, 121.001, 24.001)}
    areas = area_series(field, {"layer": boxes | {"isle": shapely.box(125.9, 23.9, 126, 24)}})
    mean = pd.DataFrame({"hot": SEA_LEVEL, "mild": SEA_LEVEL}, MONTHS)
    mean.iloc[-3:, 0] += 8
    mean.iloc[-3:, 1] -= 1

    def analyse(celsius=None, month=None, min_years=30, **temperature):
        section = Temperature(records="x", **temperature)
        settings = AreaSettings(Drought(), Frequency(), LowRainfall(), min_years, 0, 1, month)
        celsius = celsius or {"maximum": mean + 4, "minimum": mean - 4}
        return analyse_heat(celsius, STATIONS, field, areas.tables, section, settings)

    return analyse, analyse(), mean, pd.Series(mm[0], MONTHS)


def of(table, gauge):
    return table[table["station_id"] == gauge]


@pytest.mark.filterwarnings("ignore:SPEI is held")
def test_the_tables_agree_with_the_calls(study):
    _, stage, mean, rain = study
    pet = da.pet(24, tmax=mean["hot"] + 4, tmin=mean["hot"] - 4)
    rows = of(stage.tables["spei"], "hot")
    expected = {"pet_mm": pet, "spei_6": da.spei(rain, pet, 6), "spi_12": da.spi(rain, 12)}
    for column, values in expected.items():
        assert rows[column].to_numpy() == pytest.approx(values.to_numpy(), abs=1e-5, nan_ok=True)
    of_area = catchment_pet(stage.tables, "layer", "town")
    assert of_area.to_numpy() == pytest.approx(pet.to_numpy(), rel=1e-3)
    assert of_area.index.equals(MONTHS)


def test_a_gauge_borrows_by_height_and_one_beyond_reach_gets_nothing(study):
    _, stage, mean, _ = study
    hill, cooler = of(stage.tables["spei"], "hill")[:-3], mean["mild"] - 6.5
    expected = da.pet(24, tmax=cooler + 4, tmin=cooler - 4)[:-3]
    assert hill["pet_mm"].to_numpy() == pytest.approx(expected.to_numpy())
    assert hill["borrowed"].all() and not of(stage.tables["spei"], "hot")["borrowed"].any()
    assert of(stage.tables["spei"], "far").empty
    text = " ".join(stage.notices)
    assert "no SPEI for Far and isle" in text and "1 gauge (Hill) are borrowed" in text
    with pytest.raises(da.InputError, match="No thermometer"):
        catchment_pet(stage.tables, "layer", "isle")


def test_heat_is_blamed_only_where_it_was_hot(study):
    _, stage, mean, _ = study
    now = stage.tables["heat_now"].query("scale == 3").set_index("station_id")
    assert now.index[now["worse"]].tolist() == ["hill", "hot"]  # the hill borrows from it
    pet = da.pet(24, tmax=mean["hot"] + 4, tmin=mean["hot"] - 4).to_numpy().reshape(-1, 12)[:, -3:]
    assert now.loc["hot", "extra_pet_mm"] == pytest.approx(pet[-1].sum() - pet.mean(axis=0).sum())
    assert now.loc["hot", "spei_usual_pet"] == pytest.approx(now.loc["hot", "spi"], abs=0.2)
    answer = heat_section(stage.tables, synthetic=True).answers[0].text
    assert (
        "December 2010" in answer and "gauges: Hot Town, Hill" in answer and "over town" in answer
    )


def test_the_present_is_the_month_asked_for_and_old_temperatures_say_nothing_of_it(study):
    analyse, _, mean, _ = study
    assert set(analyse(month="2005-06").tables["heat_now"]["month"]) == {"2005-06"}
    stage = analyse({"mean": mean[:"2008"]})
    assert any("end in 2008-12" in notice for notice in stage.notices)
    assert "not known" in heat_section(stage.tables, synthetic=False).answers[0].text


def test_a_few_years_of_extremes_do_not_displace_a_long_mean(study):
    analyse, _, mean, _ = study
    late = mean.where(mean.index.to_series() >= "2005", axis="index")
    stage = analyse({"mean": mean, "maximum": late + 4, "minimum": late - 4})
    found = of(stage.tables["spei"], "mild")["pet_mm"].to_numpy()
    assert found == pytest.approx(da.pet(24, mean["mild"]).to_numpy())
    assert any("by Thornthwaite" in notice for notice in stage.notices)
    with pytest.raises(da.InputError, match="only the mean"):
        analyse({"mean": mean}, method="hargreaves")


def test_temperatures_that_do_not_fit_their_place_are_warned_of(study):
    analyse, usual, mean, _ = study
    assert not any("latitude" in notice for notice in usual.notices)
    as_if_fahrenheit = analyse({"mean": (mean - 32) / 1.8}).notices[0]
    assert "2 thermometers (Hot Town has -5.5 °C and Mild Town has -5.6 °C)" in as_if_fahrenheit
    # The hill would be 6.5 °C cooler than the towns.
    for cooler, is_odd in ((6.5, False), (-3, True)):
        notices = analyse({"mean": mean.assign(hill=mean["mild"] - cooler)}).notices
        assert ("1 thermometer (Hill has" in notices[0]) == is_odd


def test_short_records_give_pet_but_no_spei(study):
    analyse, _, mean, _ = study
    brief, none = analyse({"mean": mean["2003":]}), analyse(min_years=50)
    assert brief.tables["spei"]["spei_1"].isna().all() and none.tables["spei"].empty
    assert any("under 20 years" in notice for notice in brief.notices)
    for stage in (brief, none):
        assert stage.tables["gauge_pet"]["pet_mm"].count() == 3
        assert "not known" in heat_section(stage.tables, synthetic=False).answers[0].text
