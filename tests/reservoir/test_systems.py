"""Reservoirs and weirs that serve their demands together."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import droughtatlas as da
from droughtatlas.config.systems import SystemSettings
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir.section import supply_section
from droughtatlas.reservoir.balance import Network, run_network
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import system_policy
from validation import systems as peers

DAM = {"id": "dam", "site": "A", "capacity": 100, "downstream": "weir"}
WEIR = {"id": "weir", "site": "B"}
TOWN = {"name": "town", "at": "weir", "volume": 120, "pattern": [1] * 12}
MONTHS = pd.date_range("1991", periods=8 * 12, freq="MS")
RIVERS = pd.DataFrame(np.random.default_rng(1).lognormal(1.3, 1, (96, 2)), MONTHS, ["A", "B"])


def operate(nodes=(DAM, WEIR), demands=(TOWN,), flows=RIVERS, **more):
    return da.operate(flows, nodes, demands, **{"units": "m3"} | more)


def one_year(nodes, demands, local, storage):
    """The course of a single period, with `local` inflow and `storage` by node from upstream."""
    policy = system_policy(
        SystemSettings(nodes=nodes, demands=demands), Inflow(np.ones((1, 1)), "year", "m3")
    )
    return policy.run(np.array(local, float)[None, :, None], np.array([storage], float))


@pytest.mark.parametrize(
    ("name", "by_pywr"), [*zip(peers.SYSTEMS, [2.789683, 1.471361, 0.870930], strict=True)]
)
def test_the_shortage_index_is_that_of_pywr(name, by_pywr):
    system, flows = peers.SYSTEMS[name], peers.made_up_flows(1, peers.YEARS)
    chosen = SystemSettings(**system)
    policy = system_policy(chosen, Inflow(np.ones((1, 36)), "dekad", "1e6m3"))
    local = flows[:, [list(peers.SITES).index(node.site) for node in chosen.from_upstream]]
    delivered = dict(zip(policy.demand_names, policy.run(local).delivered[0], strict=True))
    assert peers.index_of(system, delivered) == pytest.approx(by_pywr, abs=1e-6)


@pytest.mark.parametrize(("volume", "left"), [(5, [50, 20]), (20, [50, 5]), (40, [35, 0])])
def test_side_flow_goes_first_and_then_the_nearest_reservoir(volume, left):
    nodes = [
        DAM | {"downstream": "pond"},
        {"id": "pond", "capacity": 20, "downstream": "weir"},
        WEIR,
    ]
    course = one_year(nodes, TOWN | {"volume": volume}, [0, 0, 5], [50, 20, 0])
    assert course.storages[0, :2, 1] == pytest.approx(left)


@pytest.mark.parametrize(("volume", "left"), [(30, [90, 60]), (120, [20, 40])])
def test_parallel_reservoirs_come_to_be_equally_full(volume, left):
    nodes = [DAM, {"id": "lake", "capacity": 200, "downstream": "weir"}, WEIR]
    course = one_year(nodes, TOWN | {"volume": volume}, [20, 0, 0], [100, 60, 0])
    assert course.storages[0, :2, 1] == pytest.approx(left)


def test_the_river_comes_first_and_a_canal_loses_and_limits():
    nodes = [DAM, WEIR | {"minimum_flow": "30 m3/year"}]
    canal = TOWN | {"limit": "50 m3/year", "loss_percent": 20}
    course = one_year(nodes, [canal, {"name": "farms", "at": "dam", "volume": 99}], [0, 4], [90, 0])
    assert course.delivered.ravel() == pytest.approx([40, 94 - 30 - 50])
    assert course.outflows[0, 1, 0] == pytest.approx(30)


@settings(max_examples=30, derandomize=True)
@given(st.integers(0, 10**6))
def test_every_node_of_any_tree_balances(seed):
    random = np.random.default_rng(seed)
    nodes, demands, shape = random.integers(2, 8), 3, (-1, 4)

    def some(count, most):
        return (
            random.uniform(0, most, 4 * count) * random.integers(2, size=count).repeat(4)
        ).reshape(shape)

    ceilings = some(nodes, 30)
    network = Network(
        ceilings,
        *(some(nodes, most) * (ceilings > 0) for most in (1, 0.1)),
        intakes=tuple(random.integers(nodes, size=demands)),
        downstream=tuple(random.integers(node + 1, nodes) for node in range(nodes - 1)),
        minimum_flows=some(nodes, 3),
        canal_limits=random.uniform(2, 20, (demands, 4)),
        canal_losses=random.uniform(0, 0.3, demands),
    )
    flows = random.lognormal(0, 1.5, (3, nodes, 16))
    course = run_network(network, flows, lambda *_: np.full((demands, 3), 6.0))
    for run in (course.by_node(), course.total()):
        left = run.storage + run.inflow - run.release - run.evaporation - run.spill
        np.testing.assert_allclose(left, run.end_storage, atol=1e-9)
        assert np.min(run) > -1e-9
    np.testing.assert_allclose(course.total().inflow, flows.sum(axis=1))
    assert (course.storages[..., 1:] <= np.tile(ceilings, 4) + 1e-9).all()
    assert (course.delivered <= 6 + 1e-9).all()


def test_two_in_series_are_one_reservoir_of_their_joint_capacity():
    demand = {"name": "town", "volume": 70, "supply": [1, 0.6]}
    today, flows = {"date": "1999-01-01"}, RIVERS.rolling(4, min_periods=1).mean()
    nodes = [
        {"id": "lower", "capacity": 15, "dead_storage": 2, "sediment": 0.1},
        {"id": "upper", "site": "A", "capacity": 25, "dead_storage": 3, "downstream": "lower"},
    ]
    now = today | {"storage": {"upper": 20, "lower": 4}}
    two = operate(
        nodes, [demand | {"at": "lower"}], flows, rule_curves={"low": 22}, storage_now=now
    )
    built = {"capacity": 40, "demands": demand, "rule_curves": {"low": 22}, "sediment": 0.1}
    built["storage_now"] = today | {"storage": 24}
    one = da.size_reservoir(flows.A, 1, units="m3", dead_storage=5, existing=built)
    assert one.tables["operation"].shortage_index.min() > 0.1
    for name in ("operation", "operation_series", "outlook", "now", "sediment"):
        expected = one.tables[name]
        pd.testing.assert_frame_equal(two.tables[name][expected.columns], expected)
    ahead = two.tables["outlook"]
    assert [ahead.lower_storage_p10.min(), ahead.upper_storage_p10.min()] == pytest.approx([2, 3])


def test_a_small_canal_is_not_running_dry_and_a_missed_minimum_flow_is_counted():
    canal = operate(demands=[TOWN | {"limit": "24 m3/year"}]).tables["operation"].iloc[-1]
    assert (canal.supplied, canal.failed_years, canal.dry_years) == pytest.approx((24, 8, 0))
    weir = operate([WEIR | {"minimum_flow": "36.5 m3/year"}]).tables["nodes"].iloc[0]
    days = np.resize(MONTHS.days_in_month[:12], 96)
    assert weir.minimum_flow_met == pytest.approx(np.mean(days / 10 <= RIVERS.B))


def test_the_yield_of_a_system_gives_the_index_that_is_asked_for():
    nodes = [DAM | {"capacity": 20}, WEIR | {"minimum_flow": "12 m3/year"}]
    town = TOWN | {"loss_percent": 10}
    found = operate(nodes, [town], shortage_index=2).tables["operation"].at_shortage_index.iloc[-1]
    tables = operate(nodes, [town | {"volume": found}]).tables
    assert tables["operation"].shortage_index.iloc[-1] == pytest.approx(2)
    weir, series = tables["nodes"].iloc[-1], tables["operation_series"]
    assert weir.release == pytest.approx(tables["operation"].supplied.iloc[-1] / 0.9)
    assert weir.local_inflow == pytest.approx(RIVERS.B.sum() / 8)
    assert series.canal_loss.to_numpy() == pytest.approx(series.release / 9)


def test_an_endless_reservoir_yields_what_the_river_and_the_canal_leave():
    nodes = [DAM | {"capacity": 1e6}, WEIR | {"minimum_flow": "12 m3/year", "scale": 0.5}]
    table = operate(nodes, [TOWN | {"loss_percent": 20}]).tables["operation"]
    mean = (RIVERS.A + RIVERS.B / 2).sum() / 8
    assert table.at_shortage_index.iloc[-1] == pytest.approx((mean - 12) * 0.8 / 0.9)


def test_futures_are_scored_one_by_one_and_keep_their_sites_together(section, tmp_path):
    times = [[1, 2], range(1, 5), range(1, 13)]
    index = pd.MultiIndex.from_product(times, names=["realization", "year", "month"])
    futures, nodes = RIVERS.set_axis(index).reset_index(), [DAM | {"capacity": 10}, WEIR]
    futures.attrs["model"] = "thomas_fiering"
    results = operate(nodes, flows=futures[::-1], record=RIVERS[:48])
    first, second = (
        operate(nodes, flows=f).tables["operation"] for f in (RIVERS[:48], RIVERS[48:])
    )
    found = results.tables["operation"].query("demand == 'all'").shortage_index.tolist()
    each = [first.shortage_index[0], second.shortage_index[0]]
    assert found == pytest.approx([np.mean(each), each[0]])
    assert "generates each site on its own" in " ".join(results.warnings)
    page = supply_section("river", results, FigureFolder(tmp_path, []))
    assert page.answers[0].text.startswith("Its capacity of 10 m3 can supply")
    assert "the record from 1991-01 to 1994-12" in page.details[0].caption


def test_a_gap_at_one_site_is_a_gap_for_all():
    results = operate(flows=RIVERS.assign(B=RIVERS.B.drop(MONTHS[30])))
    assert results.tables["node_series"].query("date == '1993-07-01'").storage.isna().all()
    assert "not known on 31 days" in " ".join(results.warnings)


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ({"flows": RIVERS.assign(B=RIVERS.A * 2).resample("D").ffill(), "step": "dekad"}, "twice"),
        ({"demands": [TOWN | {"limit": "60 m3/year"}]}, "leaves it 50.0% short"),
        ({"nodes": [{"id": "dam", "capacity": 9, "downstream": "weir"}, WEIR]}, "enters 'dam'"),
        ({"nodes": [DAM | {"capacity": 2e4}, WEIR]}, "'nodes.dam.capacity' is read as 20,000"),
        ({"demands": [TOWN | {"volume": 2}]}, "'demands' are less than 5%"),
    ],
)
def test_systems_that_look_wrong(more, warning):
    assert warning in " ".join(operate(**more).warnings)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"nodes": [DAM, WEIR | {"downstream": "dam"}]}, "in a cycle"),
        ({"nodes": [DAM | {"downstream": None}, WEIR]}, "has one outlet"),
        ({"nodes": [DAM, WEIR | {"site": "A"}]}, "would count twice"),
        ({"nodes": [DAM, WEIR | {"site": "C"}]}, "no site 'C'"),
        ({"nodes": [DAM, WEIR | {"dead_storage": 1}]}, "A weir has no 'dead_storage'"),
        ({"nodes": [DAM, WEIR | {"minimum_flow": 1}]}, "1 has no unit"),
        ({"demands": [TOWN | {"at": "wier"}]}, "which is no node"),
        ({"storage_now": {"date": "1999-01-01", "storage": {"weir": 1}}}, "a storage for 'dam'"),
        ({"storage_now": {"date": "1999-01-01", "storage": {"dam": 101}}}, "holds from 0 to 100"),
    ],
)
def test_systems_that_cannot_be_meant(more, message):
    with pytest.raises(da.InputError, match=message):
        operate(**more)
