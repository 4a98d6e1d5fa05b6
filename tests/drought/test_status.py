import numpy as np
import pandas as pd
import pytest
from gauges import network

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.drought.network import event_table
from droughtatlas.drought.screening import screen
from droughtatlas.drought.status import current_status
from droughtatlas.frequency.rarity import rate_droughts, record_droughts
from droughtatlas.frequency.region import analyse_region
from droughtatlas.frequency.results import region_tables
from droughtatlas.frequency.retired import rated_events


@pytest.fixture(scope="module")
def analysed():
    stations, rainfall = network(5)
    gauge, month = rainfall["station_id"], rainfall["year"] * 100 + rainfall["month"]
    rainfall.loc[(gauge == "000") & (month == 201004), "precip_mm"] = 1500
    rainfall.loc[(gauge == "000") & (month > 201004), "precip_mm"] *= 0.1
    rainfall.loc[(gauge == "001") & (month > 200806), "precip_mm"] = np.nan
    rainfall.loc[(gauge == "002") & (month == 201011), "precip_mm"] = np.nan
    rainfall.loc[(gauge == "003") & (month == 201012), "precip_mm"] = 900
    _, indexed = screen(stations.assign(problem=""), rainfall, Drought(), 30)
    frequency = Frequency(resamples=100)
    region = analyse_region("1", indexed.record, frequency, 1)
    tables = region_tables(region, frequency) | {"curves": [region.magnitudes]}
    return indexed, tables, rate_droughts(event_table(indexed), [region.magnitudes])


def test_now(analysed):
    indexed, _, rated = analysed
    now = current_status(indexed.rain, indexed.record, rated, Drought()).set_index("station_id")
    assert now["stale"].tolist() == [False, True, False, False, False]
    assert now.loc["001", "month"] == "2008-06"
    assert now.loc["000", ["in_drought", "since", "duration"]].tolist() == [True, "2010-07", 6]
    assert now.loc["000", "spi_3"] == indexed.record.index[0, -1]
    assert now.loc["000", "return_period_years"] > 50
    assert now.loc["002", "in_drought"] is pd.NA  # a gap is not "no drought"
    assert np.isnan(now.loc["002", "spi_3"]) and np.isfinite(now.loc["002", "spi_1"])
    assert not now.loc["003", "in_drought"]
    patient = current_status(indexed.rain, indexed.record, rated, Drought(), stale_after_months=30)
    assert not patient["stale"].any()


def test_a_drought_of_the_t_year_magnitude_has_the_period_t(analysed):
    _, tables, _ = analysed
    levels = tables["station_return_levels"].query("variable == 'magnitude'")
    events = pd.DataFrame({"station_id": levels["station_id"], "magnitude": levels["estimate"]})
    rated = rated_events(events, tables["discordancy"], tables["growth_curves"])
    np.testing.assert_allclose(rated["return_period_years"], levels["return_period_years"], 1e-4)


@pytest.mark.parametrize(
    ("level", "period"),
    [("design", "years"), ("upper", "lower"), ("lower", "upper")],
)
def test_droughts_are_rated_on_the_design_curve_and_its_band(analysed, level, period):
    _, tables, rated = analysed
    levels = tables["station_return_levels"].query("variable == 'magnitude'")
    region = tables["return_levels"].query("variable == 'magnitude'")
    magnitudes = levels["design"] * np.tile(region[level] / region["design"], 5)
    events = pd.DataFrame({"station_id": levels["station_id"], "magnitude": magnitudes})
    found = rate_droughts(events, tables["curves"])[f"return_period_{period}"]
    np.testing.assert_allclose(found, levels["return_period_years"], 1e-6)
    ordered = rated[["return_period_lower", "return_period_years", "return_period_upper"]]
    assert (np.diff(ordered, axis=1) >= 0).all()


def test_record_droughts(analysed):
    rated = analysed[2]
    records = record_droughts(rated)
    assert records["record_of"].tolist() == ["region"] + ["gauge"] * 5
    worst = rated.groupby("station_id")["magnitude"].max()
    assert records["magnitude"].tolist() == [worst.max(), *worst]
