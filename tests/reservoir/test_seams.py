"""Where a believable number could be wrong: gaps, levels taken for storages, and fractions."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import SystemSettings
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.intake.supply import open_analysis
from droughtatlas.notices import Note
from droughtatlas.reservoir import balance
from droughtatlas.reservoir.demands import Seasons, Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RuleCurves, simulate
from droughtatlas.timesteps.coarsening import flow_record

MONTHS = pd.date_range("2001", periods=144, freq="MS")
FLOWS = pd.DataFrame({"river": np.random.default_rng(1).gamma(3, 30, 144)}, MONTHS)
LEVELS = {"level_m": [195, 245], "storage": [0, 202]}
TOWN = {"name": "town", "volume": 700}


@pytest.mark.parametrize(("usual", "after"), [(12, 24), (8, 20)])
def test_a_gap_gives_a_designs_run_only_what_a_dry_year_has_to_spare(usual, after):
    volumes = np.full((8, 12), float(usual))
    volumes[0, :10] = 2  # the storage falls from 100 to 20
    volumes[0, 10:] = np.nan
    seasons = Seasons(np.full(12, 1 / 12), np.zeros(12), np.zeros(12))
    volumes[-1, -1] = np.nan  # so the run starts full
    curves = RuleCurves(100, np.zeros(12), np.full(12, np.inf))
    run = simulate(Inflow(volumes, "month", "m3"), seasons, Target(120), curves)
    assert run.storage[12] == pytest.approx(after)


@pytest.mark.parametrize("size", [30, 3000])
def test_years_side_by_side_give_the_run_of_one_after_another(monkeypatch, size):
    flows = np.random.default_rng(2).gamma(1, 4, (2, 3, 12 * 15))
    lakes = np.full((3, 12), float(size))
    network = balance.Network(lakes, 0 * lakes + 0.1, 0 * lakes + 0.001, (2,), (2, 2))

    def run():
        course = balance.run_network(network, flows, lambda _, s, w: (10 + (s > size))[None])
        return np.concatenate([course.storages[..., 1:], course.taken, course.outflows], axis=1)

    together = run()
    monkeypatch.setattr(balance, "_FEW_VALUES", 0)
    np.testing.assert_array_equal(together, run())


def test_parallel_lakes_that_silt_up_do_not_fill_the_one_below():
    sizes = np.array([[5.0, 5, 10], [0, 0, 10]])[..., None]
    network = balance.Network(sizes, np.zeros((3, 1)), np.zeros((3, 1)), (2,), (2, 2))
    course = balance.run_network(network, np.zeros((2, 3, 3)), lambda *_: np.array([6.0]))
    assert course.taken[:, 0].tolist() == [[6, 6, 6], [6, 4, 0]]


def notices_of(entry):
    return " ".join(open_analysis("dam", entry, flow_record(FLOWS, "1e6m3")).notices)


@pytest.mark.parametrize(
    ("capacity", "today", "doubted"),
    [(245, 100, ["capacity"]), ("245 m", 200, ["storage_now"]), (202, "200 m", [])],
)
def test_a_level_without_its_unit_is_not_silently_a_storage(capacity, today, doubted):
    date = "2013-01-01"
    built = {"capacity": capacity, "demands": TOWN, "storage_now": {"date": date, "storage": today}}
    node = {"id": "dam", "site": "river", "capacity": capacity, "levels": LEVELS}
    now = {"date": date, "storage": {"dam": today}}
    for entry in (
        Reservoir(inflow="flows.csv", levels=LEVELS, existing=built),
        SystemSettings(nodes=node, demands=TOWN | {"at": "dam"}, storage_now=now),
    ):
        text = notices_of(entry)
        assert text.count("may be a water level") == len(doubted)
        assert all(f"{key}' is read as" in text for key in doubted)


DAM = {"id": "dam", "site": "river", "capacity": 200}
ASKS = TOWN | {"at": "dam"}
SIDE = {"id": "side", "site": "river", "scale": 0.05, "downstream": "dam"}


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"demands": ASKS | {"loss_percent": 20}}, ""),
        ({"demands": ASKS | {"loss_percent": 0.2}}, "For 20%, write 20."),
        ({"demands": [ASKS, ASKS | {"name": "farms", "volume": 13.3}]}, "'demands.farms'"),
        ({"demands": [ASKS, ASKS | {"name": "farms", "volume": "13.3 1e6m3"}]}, ""),
        ({"nodes": [DAM, SIDE | {"capacity": 800}]}, "'nodes.side.capacity'"),
        ({"nodes": [DAM, SIDE | {"minimum_flow": "3 m3/s"}]}, "minimum flow at 'side'"),
        ({"nodes": [DAM | {"minimum_flow": "3 m3/s"}, SIDE]}, ""),
        ({"storage_now": {"date": "2013-01-01", "storage": {"dam": 0.6}}}, "as in '60%'"),
        ({"rule_curves": {"lower": "40%"}}, "ration nothing"),
    ],
)
def test_one_wrong_part_does_not_hide_in_a_system(given, words):
    system = SystemSettings(**{"nodes": DAM, "demands": ASKS} | given)
    notices = open_analysis("dam", system, flow_record(FLOWS, "1e6m3")).notices
    warnings = [text for text in notices if not isinstance(text, Note)]
    assert [words in text for text in warnings] == ([True] if words else [])


def test_one_demand_in_m3s_does_not_hide_among_a_reservoirs_others():
    demands = [TOWN | {"volume": "20 m3/s"}, {"name": "farms", "volume": 14}]
    entry = Reservoir(inflow="flows.csv", existing={"capacity": 200, "demands": demands})
    assert "'existing.demands.farms'" in notices_of(entry)


def test_a_scale_needs_a_site():
    with pytest.raises(ValueError, match="Give this node its 'site'"):
        SystemSettings(nodes=[DAM, {"id": "side", "scale": 0.1, "downstream": "dam"}], demands=ASKS)


@pytest.mark.parametrize(("decimal", "read"), [(",", 15037), (".", 15.037)])
def test_the_decimal_mark_reaches_curves_and_levels(tmp_path, decimal, read):
    curves, levels = tmp_path / "curves.csv", tmp_path / "levels.csv"
    curves.write_text("month;lower\n" + "".join(f"{n};15.037\n" for n in range(1, 13)))
    levels.write_text("level (m);storage\n200;1.000\n240;15.037\n")
    built = {"capacity": 9, "demands": TOWN, "rule_curves": curves}
    given = {"inflow": {"catchment": "river"}, "levels": levels, "existing": built}
    with pytest.raises(da.InputError, match=r"format\.decimal"):
        with_rule_curves(Reservoir(**given))
    found = with_rule_curves(Reservoir(**given, format={"decimal": decimal}))
    assert found.existing.rule_curves["lower"][0] == found.levels.storage[-1] == read
