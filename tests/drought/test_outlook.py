from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import running_total, standardize
from droughtatlas.drought.network import network_index
from droughtatlas.drought.outlook import look_ahead, outlook_tables
from droughtatlas.spatial.classes import drought_classes
from validation.networks import Network
from validation.outlook import of_network

NOW = 12 * 39 + 9


@pytest.fixture(scope="module", params=[1, 3, 12])
def index(request):
    rain = Network(3, 41).indexed(np.random.default_rng(0)).rain
    rain.mm[:, NOW - 2 : NOW + 1] *= 0.5
    rain.mm[:, NOW + 1 :] = np.nan
    return network_index(rain, Drought(scale=request.param))


def spi_after(index, following):
    mm = index.rain.mm.copy()
    mm[:, NOW + 1 : NOW + 7] = following
    return standardize(running_total(mm, index.scale), index.fit)[:, NOW + 1 : NOW + 7]


def test_the_chance_is_that_of_splicing_in_each_other_year(index):
    starts = range(10, NOW - 6, 12)
    paths = np.array([spi_after(index, index.rain.mm[:, at : at + 6]) for at in starts])
    outlook = look_ahead(index, NOW)
    assert (outlook.years == 39).all()
    by_hand = (np.maximum.accumulate(paths, axis=2) >= 0).mean(axis=0)
    np.testing.assert_allclose(outlook.chance_ended(), by_hand)


def test_the_rain_needed_brings_spi_to_zero(index):
    needed = look_ahead(index, NOW).rain_needed_mm
    for ahead in range(6):
        following = np.zeros((3, 6))
        following[:, ahead] = needed[:, ahead]
        spi = spi_after(index, following)[:, ahead]
        np.testing.assert_allclose(spi[needed[:, ahead] > 0], 0, atol=1e-6)
        assert (spi > -1e-6).all()


def test_only_current_droughts_get_an_outlook(index):
    in_drought = pd.array([True, True, None], dtype="boolean")
    now = pd.DataFrame({"station_id": index.rain.ids, "stale": [False, True, False]})
    tables = outlook_tables(index, now.assign(as_of="2000-10", in_drought=in_drought))
    assert tables["outlook"][["station_id", "months_ahead"]].to_numpy().tolist() == [
        ["000", h] for h in range(1, 7)
    ]
    assert (np.diff(tables["outlook_spi"].filter(like="spi_"), axis=1) > 0).all()


def test_drought_classes_by_hand():
    record = Network(4, 1).record(np.random.default_rng(0))
    values = np.full((4, 12), np.nan)
    values[:, 4] = [0, -1, -2, np.nan]
    table = drought_classes(replace(record, index=values), np.array([10.0, 30, 40, 20]))
    np.testing.assert_allclose(table, [[1961, 5, 0.8, 1 / 8, 0, 3 / 8, 0, 1 / 2]])


def test_hindcasts_on_the_taiwan_grid_have_skill(shared):
    found = of_network(shared / "data/taiwan_grid68")
    assert found.at[1, "skill"] >= 0.2 and found.at[2, "skill"] >= 0.12
    assert (found["stated"] - found["happened"]).abs().max() < 0.05
