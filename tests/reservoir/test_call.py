"""`da.size_reservoir`. That it equals the workflow's files is in test_workflow.py."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da

MONTHS = pd.date_range("1991", periods=240, freq="MS")
RECORD = pd.Series(np.random.default_rng(1).gamma(4, 5, 240), MONTHS, name="dam")


@pytest.fixture(scope="module")
def flows():
    return da.fit_generator(RECORD, unit="1e6m3").generate(8, 4, seed=1)


def test_the_unit_may_come_with_the_flows():
    stated = RECORD.copy()
    stated.attrs["unit"] = "m3/s"
    found = da.size_reservoir(stated, np.array([400, 500])).tables["storage_yield"]
    expected = da.size_reservoir(RECORD, [400, 500], units="m3/s").tables["storage_yield"]
    pd.testing.assert_frame_equal(found, expected)
    assert found.unit.tolist() == ["1e6m3"] * 2


def test_the_order_of_synthetic_rows_does_not_matter(flows):
    shuffled = da.size_reservoir(flows.sample(frac=1, random_state=1), 180).tables["futures"]
    pd.testing.assert_frame_equal(shuffled, da.size_reservoir(flows, 180).tables["futures"])


def test_a_record_stands_beside_synthetic_flows_in_their_unit(flows):
    record = RECORD * 100
    record.attrs["unit"] = "1e4m3"
    beside = da.size_reservoir(flows, 200, record=record).tables["storage_yield_reliability"]
    alone = da.size_reservoir(RECORD, 200, units="1e6m3").tables["storage_yield"]
    assert beside.record[0] == pytest.approx(alone.sequent_peak[0])


@pytest.mark.parametrize(
    ("inflow", "settings", "message"),
    [
        (RECORD.to_numpy(), {}, "pandas Series"),
        (RECORD.reset_index(drop=True), {}, "date for every row"),
        (RECORD, {"units": None}, "does not state its unit"),
        (RECORD, {"units": "mm/day"}, "catchment's area"),
        (RECORD, {"yields": -1}, "yields"),
        (RECORD, {"capacity": 5}, "Did you mean 'capacities'"),
        (RECORD, {"record": RECORD}, "a record already"),
    ],
)
def test_wrong_arguments(inflow, settings, message):
    with pytest.raises(da.InputError, match=message):
        da.size_reservoir(inflow, **{"units": "m3"} | settings)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda table: table.iloc[1:], "missing or are there twice"),
        (lambda table: table[table.year != 3], "missing or are there twice"),
        (lambda table: table.assign(dam=table.dam.shift()), "not numbers"),
        (lambda table: table.drop(columns="dam"), "no flows"),
        (lambda table: pd.DataFrame(table.to_dict()), "Set 'units'"),
    ],
)
def test_damaged_synthetic_flows(flows, change, message):
    with pytest.raises(da.InputError, match=message):
        da.size_reservoir(change(flows), 100)
