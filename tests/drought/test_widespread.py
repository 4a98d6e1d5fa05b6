from dataclasses import replace

import gauges
import numpy as np
import pytest

import droughtatlas as da
from droughtatlas.config.analysis import Drought
from droughtatlas.drought.network import MonthlyRain, event_table, network_index
from droughtatlas.drought.widespread import network_droughts
from validation.networks import Network


def test_a_run_by_hand():
    network = Network(3, 30).indexed(np.random.default_rng(0))
    index = np.ones((3, 360))
    index[:, 10:14] = [[-1, -2, -1, 1], [1, -0.5, -1, -3], [-3, 1, np.nan, -3]]
    index[:, 20:22] = [[-0.5, np.nan], [-0.5, np.nan], [-0.5, -2]]
    network = replace(network, record=replace(network.record, index=index))
    worst, cut = network_droughts(network, np.array([2.0, 1, 1])).to_dict("records")
    # The fourth month is dry over just half of the area, and so ends the run.
    assert (worst["rank"], worst["start"], worst["end"]) == (1, "1961-11", "1962-01")
    assert worst["magnitude"] == pytest.approx(5 / 4 + 4.5 / 4 + 3 / 3)
    assert (worst["peak_month"], worst["peak_share"], worst["censored"]) == ("1961-11", 0.75, False)
    assert worst["reporting_share"] == pytest.approx(2.75 / 3)
    assert (cut["rank"], cut["duration"], cut["magnitude"], cut["censored"]) == (2, 1, 0.5, True)


@pytest.mark.parametrize("method", ["standard", "paper"])
def test_a_network_of_copies_has_the_droughts_of_its_gauge(method):
    mm = Network(1, 30, gaps=True).rainfall(np.random.default_rng(0)).repeat(2, axis=0)
    network = network_index(MonthlyRain(np.array(["a", "b"]), 1961, mm), Drought(method=method))
    found = network_droughts(network, np.array([3.0, 8]))
    own = event_table(network.of(["a"])).sort_values("magnitude", ascending=False)
    assert found["start"].tolist() == own["start"].tolist()
    columns = ["duration", "magnitude", "deficit_mm"]
    np.testing.assert_allclose(found[columns], own[columns])


def test_the_drought_of_2020_and_2021_is_among_taiwans_worst(shared):
    stations, rainfall = gauges.read_real(shared, "taiwan_cwa")
    tables = da.analyse(
        stations.drop(columns="problem"), gauges.wide(rainfall), **gauges.QUICK
    ).tables
    assert tables["network_droughts"].head(3)["peak_month"].between("2020-06", "2021-05").any()
    by_scale = tables["drought_classes_by_scale"]
    np.testing.assert_allclose(by_scale.query("scale == 3").iloc[:, 1:], tables["drought_classes"])
    latest = by_scale.query("year == 2022 and month == 12").set_index("scale")
    dry = latest[["moderate", "severe", "extreme"]].sum(axis=1)
    assert dry[3] == 0 and dry[6] > 0.5
