"""Reservoirs and systems on a catchment's flow, and on many changed flows."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.catchment.gr2m import Gr2m
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.reservoirs import ReservoirSettings
from droughtatlas.config.systems import SystemSettings
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.reservoir.supply import catchment_inflow, scaled_inflows

MONTHS = pd.date_range("1991", periods=12 * 12, freq="MS", unit="us")
FLOW = pd.Series(np.random.default_rng(3).gamma(3, 10, len(MONTHS)), MONTHS, name="river")
FLOW["1993"] /= 3  # the worst drought lies before the first reading
TOWN = {"name": "town", "volume": 800, "supply": [1, 0.8]}
BUILT = {"capacity": 150, "demands": TOWN, "rule_curves": {"lower": 60}}
LAKE = {"depth_mm": 1000, "full_area_km2": 30, "full_storage": 150}


def catchment(kge=0.9):
    """Observed from 1997, but for one month. Its model is exact."""
    observed = FLOW["1997":].drop(pd.Timestamp("2000-05-01"))
    flows = pd.DataFrame({"observed": observed, "modelled": FLOW, "unseen": FLOW})
    scores = pd.DataFrame({"trial": ["unseen_years"], "kge": kge})
    return CatchmentFlow("river", Gr2m(400, 1), 500, FLOW, FLOW, flows, scores, [])


def on_catchment(flow, **settings):
    chosen = ReservoirSettings(yields=700, **settings)
    return RecordAnalysis("dam", catchment_inflow("dam", [flow], chosen), chosen)


def figures(flows, **settings):
    """The storage, the firm yield of 200, and as built the yield and the shortage index."""
    tables = da.size_reservoir(flows, 700, units="m3/s", capacities=200, **settings).tables
    firm = tables["yield_for_storage"][["sequent_peak", "whole_record"]].min(axis=None)
    totals = tables["operation"].query("demand == 'all'")
    built = [totals.at_shortage_index.iloc[-1], totals.shortage_index.iloc[0]]
    return [tables["storage_yield"].design[0], firm, *built]


def test_the_longer_record_stands_beside_the_observed_period(section, no_figures):
    results = on_catchment(catchment(), existing=BUILT, capacities=200).results()
    table = results.tables["longer_record"]
    main = table.iloc[[1, 2, 4, 5]]
    assert main.observed.tolist() == pytest.approx(figures(FLOW["1997":], existing=BUILT))
    assert main.whole.tolist() == pytest.approx(figures(FLOW, existing=BUILT))
    driest = (FLOW * MONTHS.days_in_month * 0.0864).rolling(12).sum()
    assert table.whole[0] == pytest.approx(driest.min())
    assert table.whole_start[0] == f"{driest.idxmin() - pd.DateOffset(months=11):%Y-%m-%d}"

    series = results.tables["operation_series"].query("rule == 'rationing'")
    assert series.date[series.modelled].tolist()[-2:] == ["1996-12-01", "2000-05-01"]
    assert series.modelled.sum() == 73
    assert results.tables["storage_yield"].basis[0].endswith("(partly modelled from rain)")
    text = section(results).answers[-1].text
    assert f"modelled from rain, it would need {main.observed[1]:.0f}." in text


def test_a_model_that_does_not_serve_feeds_no_figure():
    results = on_catchment(catchment(kge=0.5)).results()
    alone = da.size_reservoir(FLOW["1997":].drop(pd.Timestamp("2000-05-01")), 700, units="m3/s")
    pd.testing.assert_frame_equal(results.tables["storage_yield"], alone.tables["storage_yield"])
    assert results.tables["longer_record"].empty
    assert "does not serve" in " ".join(results.warnings)


def test_months_are_split_evenly_into_ten_day_periods():
    analysis = on_catchment(replace(catchment(), synthetic=True), step="dekad")
    february = analysis.basis.inflow.volumes[1, 3:6]  # of 1992
    assert february == pytest.approx(FLOW["1992-02-01"] * 0.0864 * np.array([10, 10, 9]))
    assert "split evenly" in " ".join(analysis.notices)


@pytest.mark.parametrize("step", ["dekad", "month", "year"])
def test_scaled_inflows_are_those_of_the_scaled_records(step):
    nodes = [{"id": "a", "site": "side", "downstream": "b"}, {"id": "b", "site": "river"}]
    system = SystemSettings(nodes=nodes, demands=TOWN | {"at": "b"}, step=step, year_start=9)
    flows = [catchment(), replace(catchment(), name="side", flows=catchment().flows[5:-7] / 2)]
    factors = [np.sqrt(FLOW), 1 / FLOW[5:-7]]
    scaled = [
        replace(f, flows=f.flows.mul(by, axis=0)) for f, by in zip(flows, factors, strict=True)
    ]
    (found,), expected = (
        scaled_inflows(flows, [factors], system),
        catchment_inflow("", scaled, system),
    )
    assert found.first_year == expected.inflow.first_year
    np.testing.assert_allclose(found.local, expected.inflow.local)


def test_a_short_site_cuts_the_system_with_a_warning_and_leaves_no_longer_record():
    nodes = [{"id": "a", "site": "side", "downstream": "b"}, {"id": "b", "site": "river"}]
    system = SystemSettings(nodes=nodes, demands=TOWN | {"at": "b"})
    record = catchment_inflow("", [catchment(), replace(catchment(0.5), name="side")], system)
    assert record.observed_period is None
    assert "only 1997 to 2002 is used" in " ".join(record.notices)
    apart = pd.DataFrame({"river": FLOW[:"1996"], "side": FLOW["1997":]})
    with pytest.raises(da.InputError, match="no flows on the same dates"):
        da.operate(apart, nodes, [TOWN | {"at": "b"}], units="m3/s")
