"""An existing reservoir: its zones, its demands, its flood space and the shortage index."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import droughtatlas as da
from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.balance import Run
from droughtatlas.reservoir.existing import Service, operation_series, service
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import policy_of
from droughtatlas.reservoir.retired import balance
from droughtatlas.reservoir.shortage import shortage_index

DEMANDS = [
    {"name": "public", "volume": 120, "supply": [1, 0.9, 0.8]},
    {"name": "farms", "volume": 240, "supply": [1, 0.5, 0.25]},
]
CURVES = {"lower": 60, "critical": 30}


def dated(flows, freq):
    return pd.Series(flows, pd.date_range("2001", periods=len(flows), freq=freq), dtype=float)


def run(flows, freq="MS", *, dead_storage=0, **existing):
    options = {"units": "m3", "demand": [1] * 12, "dead_storage": dead_storage}
    return da.size_reservoir(dated(flows, freq), 1, existing=existing, **options)


def test_the_shortage_index_by_hand():
    # From full, 20 in store: the years fall short by 0, 10, 40, 0 and 0 of their 100.
    # SI = 100 / 5 x (0.1^2 + 0.4^2) = 3.4.
    demand = {"name": "town", "volume": 100}
    table = run([150, 70, 60, 200, 90], "YS", capacity=20, demands=demand).tables["operation"]
    total = table.iloc[-1]
    assert total.shortage_index == pytest.approx(3.4)
    assert [total.supplied, total.worst_year, total.by_year] == pytest.approx([90, 0.4, 3 / 6])
    assert (total.failed_years, total.dry_years) == (2, 2)


@pytest.mark.parametrize(("index", "expected"), [(1, 100), (4, 80 / 0.6)])
def test_the_yield_at_a_shortage_index_by_hand(index, expected):
    # Only the third year falls short: 100 / 4 x ((Y - 60 - 20) / Y)^2 = SI.
    flows, built = dated([500, 500, 60, 500], "YS"), {"capacity": 25, "demands": DEMANDS}
    options = {"capacities": 25, "dead_storage": 5, "shortage_index": index, "existing": built}
    tables = da.size_reservoir(flows, 1, units="m3", **options).tables
    assert tables["yield_for_storage"].at_shortage_index[0] == pytest.approx(expected)
    assert tables["operation"].at_shortage_index.iloc[-1] == pytest.approx(expected)


def test_a_yield_from_annual_inflow_is_called_too_large(findings):
    results = run([150, 70, 60, 200, 90], "YS", capacity=20, demands=DEMANDS)
    assert "the true yield is smaller" in findings(results)[0]


def test_the_first_filling_of_a_huge_reservoir_is_no_yield():
    lake = {"depth_mm": 1000, "empty_area_km2": 9, "full_area_km2": 9, "full_storage": 1e6}
    options = {"units": "1e6m3", "capacities": 1e6, "evaporation": lake}
    results = da.size_reservoir(dated([90] * 4, "YS"), 1, **options)
    assert results.tables["yield_for_storage"].at_shortage_index[0] == pytest.approx(81 / 0.9)


def test_a_partial_year_counts_by_its_length():
    shortages = np.array([[0.0, 0], [20, np.nan]])
    assert shortage_index(shortages, 100) == pytest.approx(100 / 1.5 * 0.2**2)


@pytest.mark.parametrize("dead", [0, 7])
def test_zones_and_priorities_by_hand(dead):
    curves = {name: storage + dead for name, storage in CURVES.items()}
    built = {"capacity": 90 + dead, "rule_curves": curves, "demands": DEMANDS}
    results = run([0, 0, 0, 0, 11] + [200] * 7, dead_storage=dead, **built)
    rows = results.tables["operation_series"].query("rule == 'rationing'")[:7]
    assert (rows.storage - dead).tolist() == pytest.approx([90, 60, 30, 11, 0, 0, 90])
    assert rows.stage.tolist() == [0, 0, 1, 2, 2, 2, 0]
    assert rows.release_public.tolist() == pytest.approx([10, 10, 9, 8, 8, 8, 10])
    assert rows.release_farms.tolist() == pytest.approx([20, 20, 10, 3, 3, 5, 20])
    table = results.tables["operation"].set_index(["rule", "demand"])
    assert table.supplied["rationing"].tolist() == pytest.approx([113, 181, 294])
    assert table.supplied["no rationing"].tolist() == pytest.approx([110, 201, 311])


def test_flood_space_and_demands_follow_their_seasons():
    farms = {"name": "farms", "volume": 12, "pattern": [0, 1, 2] + [0] * 9}
    built = {"capacity": 90, "demands": farms, "flood_storage": [0] * 6 + [40, 25] + [0] * 4}
    results = da.size_reservoir(
        dated([99] * 24, "MS"), 1, units="m3", year_start=10, existing=built
    )
    rows = results.tables["operation_series"]
    assert rows.end_storage[5:9].tolist() == [90, 50, 65, 90]
    assert rows.release_farms[:4].tolist() == pytest.approx([0, 4, 8, 0])


def test_a_month_keeps_the_largest_flood_space_of_its_ten_day_periods():
    flood = [0] * 19 + [40, 25] + [0] * 15
    policy = run([99] * 12, capacity=90, demands=DEMANDS, flood_storage=flood).policy
    assert policy.ceilings[5:8].tolist() == [90, 50, 90]


def test_the_yields_of_futures_by_hand():
    # Only each future's third year falls short, so at an index of 1 it yields (dry + 20) / 0.8.
    rows = [
        (n, year, 500 if year != 3 else dry)
        for n, dry in enumerate((60, 100, 20), 1)
        for year in (1, 2, 3, 4)
    ]
    futures = pd.DataFrame(rows, columns=["realization", "year", "dam"])
    built = {"capacity": 20, "demands": DEMANDS, "sediment": 0.4}
    tables = da.size_reservoir(futures, 1, units="m3", capacities=20, existing=built).tables
    assert tables["yield_for_storage"].at_shortage_index.tolist() == pytest.approx([100, 50, 50])
    assert tables["operation"].at_shortage_index.iloc[-1] == pytest.approx(100)
    assert tables["sediment"].at_shortage_index.tolist() == pytest.approx([100, 95, 90, 85, 80, 75])


def test_a_gap_is_run_with_a_dry_years_flow_and_is_not_scored():
    # The other years bring 1, 2, ... 9 a month, so the dry year of one in four brings 3.
    flows = np.repeat([9.0, 9, 1, 2, 3, 4, 5, 6, 7, 8], 12)
    flows[13:16] = np.nan
    results = run(flows, capacity=90, demands={"name": "town", "volume": 120})
    rows = results.tables["operation_series"]
    assert rows.storage[16] == pytest.approx(90 - 13 - 3 * (10 - 3))
    assert rows.loc[13:15, "stage":].isna().all(axis=None)
    assert results.tables["operation"].years[0] == 9.75
    assert "not known on 89 days, in the water year 2002" in " ".join(results.warnings)


def test_forty_blank_days_do_not_refill_shihmen(shared):
    record = da.read_flow(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    built = {"capacity": 200, "demands": {"name": "all uses", "volume": 929}}
    blank = record.copy()
    blank.loc["2003-01-01":"2003-02-09"] = np.nan
    whole, gapped = (da.size_reservoir(r, 500, existing=built).tables for r in (record, blank))
    after = [t["operation_series"].set_index("date").storage["2003-02-11"] for t in (whole, gapped)]
    assert after[1] == pytest.approx(after[0], abs=10)
    yields = [t["operation"].at_shortage_index.iloc[-1] for t in (whole, gapped)]
    assert yields[1] == pytest.approx(yields[0], rel=0.01)


def test_a_record_without_gaps_gives_the_figures_of_the_release(shared):
    record = da.read_flow(shared / "data/flow_taiwan/shihmen_tenday_1985_2004.csv")
    season = [0, 1, 2, 2, 2, 1, 1, 2, 2, 2, 1, 0]
    lower = [150, 135, 120, 100, 85, 70, 75, 90, 110, 130, 150, 155]
    built = {
        "capacity": 230,
        "flood_storage": [0] * 5 + [10, 20, 20, 20, 0, 0, 0],
        "rule_curves": {"lower": lower, "critical": 55},
        "demands": [
            {"name": "public", "volume": 420, "supply": [1, 0.9, 0.8]},
            {"name": "farms", "volume": 450, "supply": [1, 0.75, 0.5], "pattern": season},
        ],
        "storage_now": {"date": "2004-12-15", "storage": 120},
    }
    lake = {"depth_mm": 1100, "empty_area_km2": 1, "full_area_km2": 8, "full_storage": 200}
    tables = da.size_reservoir(record, 1, existing=built, evaporation=lake, dead_storage=15).tables
    indexes = [0.210841, 1.511172, 0.733606, 0.026385, 1.488964, 0.498865]
    assert tables["operation"].shortage_index.tolist() == pytest.approx(indexes, abs=1e-6)
    assert tables["operation"].at_shortage_index.iloc[-1] == pytest.approx(952.894976)
    assert tables["outlook"].storage_p10.iloc[[35, -1]].tolist() == pytest.approx(
        [61.371598, 15.639077]
    )


def test_the_released_balance_of_one_reservoir():
    policy = run([50] * 12, capacity=90, demands=DEMANDS, rule_curves=CURVES).policy
    periods, flows = [policy.period(number) for number in range(12)], [0, 0, np.nan, 200, 0]
    rows = balance(flows, periods, 70, held=[2])
    assert Run.of(rows).end_storage == pytest.approx([40, 21, np.nan, 90, 60], nan_ok=True)
    assert rows[3] == pytest.approx((21, 200, 13, 0, 118, 90))
    assert len(balance(flows, periods, 90, held=[2], until=rows)) == 4


@settings(max_examples=8)
@given(st.integers(0, 10**6), st.sampled_from([("month", 12), ("dekad", 36), ("day", 365)]))
def test_every_water_balance_closes(seed, calendar):
    random, (step, periods) = np.random.default_rng(seed), calendar
    volumes = random.lognormal(0, 1.2, (4, periods)) * 200 / periods
    volumes *= random.choice([1, 0, -0.2], volumes.shape, p=[0.9, 0.05, 0.05])
    volumes[2, 3 : 3 + random.integers(periods // 3)] = np.nan
    inflow = Inflow(volumes, step, "1e6m3", 2001, int(random.integers(1, 13)))
    built = {
        "capacity": 100,
        "rule_curves": {"a": random.uniform(50, 70, 36).tolist(), "b": 30},
        "flood_storage": random.uniform(0, 30, 12).tolist(),
        "demands": DEMANDS,
    }
    lake = {"depth_mm": 1500, "empty_area_km2": 2, "full_area_km2": 9, "full_storage": 95}
    policy = policy_of(Sizing(existing=built, dead_storage=5, evaporation=lake), inflow)
    for _, rows in operation_series(policy, inflow).groupby("rule"):
        known = rows.dropna()
        left = known.storage + known.inflow - known.release - known.evaporation - known.spill
        np.testing.assert_allclose(left, known.end_storage, atol=1e-10, rtol=0)
        np.testing.assert_allclose(
            known.release_public + known.release_farms, known.release, atol=1e-10
        )
        assert (rows.storage - rows.end_storage.shift()).abs().max() == 0
        per_mm = inflow.spread([1500])[known.index % periods] / 1000
        area = 2 + 7 * ((known.storage + known.end_storage) / 2 - 5) / 95
        wet = known.end_storage > 5
        np.testing.assert_allclose(known.evaporation[wet], (per_mm * area)[wet])
        assert known.end_storage.between(5, 100).all()
        assert known.drop(columns=["rule", "date", "inflow"]).min(axis=None) >= 0

    # The quick search for the yield agrees with the full simulation of that yield.
    supply = Service(*service(policy, inflow, 2.0)[-1, -1]).at_shortage_index
    built["demands"] = {"name": "town", "volume": supply}
    policy = policy_of(Sizing(existing=built, dead_storage=5, evaporation=lake), inflow)
    index = Service(*service(policy, inflow, 2.0)[-1, -1]).shortage_index
    at_limit = supply == pytest.approx((inflow.mean - 3) / (1 - 0.02**0.5))
    assert index < 2 if at_limit else index == pytest.approx(2, rel=1e-5)


@pytest.mark.parametrize(
    ("built", "warning"),
    [
        ({"rule_curves": None}, "only the first share"),
        ({"rule_curves": {"a": 0.6, "b": 0.3}}, "lowest 5%"),
        ({"flood_storage": 40}, "reaches into the flood space"),
        ({"demands": {"name": "town", "volume": 1e4}}, "more than the mean inflow"),
    ],
)
def test_settings_that_look_wrong(built, warning):
    usual = {"capacity": 90, "rule_curves": CURVES, "demands": DEMANDS}
    assert warning in " ".join(run([50] * 12, **usual | built).warnings)
    assert warning not in " ".join(run([50] * 12, **usual).warnings)


@pytest.mark.parametrize(
    ("built", "message"),
    [
        ({"demands": DEMANDS * 2}, "a name of its own"),
        ({"demands": {"name": "a", "volume": 1, "supply": [0.5, 1]}}, "top zone first"),
        ({"flood_storage": 85}, "fill all"),
        ({"storage_now": {"date": "2001-01-01", "storage": 91}}, "above 'capacity'"),
        ({"storage_now": {"date": "2001-01-01", "storage": 4}}, "below 'dead_storage'"),
        ({"storage_now": {"date": "0110-01-01", "storage": 9}}, "year 110"),
    ],
)
def test_settings_that_cannot_be_meant(built, message):
    with pytest.raises(da.InputError, match=message):
        run([50] * 12, dead_storage=5, **{"capacity": 90, "demands": DEMANDS} | built)


def test_rule_curves_may_be_a_frame():
    frame = pd.DataFrame({"month": range(12, 0, -1), "lower": range(62, 50, -1), "critical": 30})
    policy = run([50] * 12, capacity=90, demands=DEMANDS, rule_curves=frame).policy
    assert policy.curves.tolist() == [list(range(51, 63)), [30] * 12]
