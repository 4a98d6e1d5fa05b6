import numpy as np
import pandas as pd
import pytest
from gauges import network

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.drought.events import find_events
from droughtatlas.drought.index import running_total, standardize
from droughtatlas.drought.network import event_table
from droughtatlas.drought.screening import screen
from droughtatlas.drought.status import current_status
from droughtatlas.frequency.rarity import rate_droughts, record_droughts
from droughtatlas.frequency.region import analyse_region
from droughtatlas.frequency.results import region_tables
from droughtatlas.frequency.retired import rated_events
from validation.networks import Network, years_to_come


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


def test_droughts_are_rated_on_the_design_curve_with_a_range(analysed):
    _, tables, rated = analysed
    levels = tables["station_return_levels"].query("variable == 'magnitude'")
    events = pd.DataFrame({"station_id": levels["station_id"], "magnitude": levels["design"]})
    found = rate_droughts(events, tables["curves"])["return_period_years"]
    np.testing.assert_allclose(found, levels["return_period_years"], 1e-6)
    ordered = rated[["return_period_lower", "return_period_years", "return_period_upper"]]
    assert (np.diff(ordered, axis=1) >= 0).all()


def test_the_range_of_a_return_period_holds_the_true_one():
    network, frequency, held = Network(6, 40, 0.5), Frequency(simulations=100, resamples=100), []
    for trial in range(30):
        rng = np.random.default_rng(trial)
        index = network.indexed(rng)
        to_come = find_events(
            standardize(running_total(years_to_come(network, 3000, rng), 3), index.fit)
        )
        true = 3000 / np.bincount(to_come.series, to_come.magnitude > 12)
        curves = analyse_region("1", index.record, frequency, trial).magnitudes
        rated = rate_droughts(pd.DataFrame({"station_id": curves.ids, "magnitude": 12.0}), [curves])
        held += list(
            (rated["return_period_lower"] <= true) & (true <= rated["return_period_upper"])
        )
    assert 0.8 < np.mean(held) < 0.98


def test_record_droughts(analysed):
    rated = analysed[2]
    records = record_droughts(rated)
    assert records["record_of"].tolist() == ["region"] + ["gauge"] * 5
    worst = rated.groupby("station_id")["magnitude"].max()
    assert records["magnitude"].tolist() == [worst.max(), *worst]
