"""Where a believable number could be wrong: gaps, levels taken for storages, and fractions."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import SystemSettings
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.intake.supply import open_analysis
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


@pytest.mark.parametrize(("loss", "warns"), [(0.2, True), (20, False)])
def test_a_canals_loss_as_a_fraction(loss, warns):
    demand = TOWN | {"at": "weir", "loss_percent": loss}
    system = SystemSettings(nodes={"id": "weir", "site": "river"}, demands=demand)
    assert ("For 20%, write 20." in notices_of(system)) == warns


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
