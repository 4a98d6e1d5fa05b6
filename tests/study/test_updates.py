"""A month's update: what stays steady, and what is told of the rest."""

import gauges
import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.analysis import Drought, Regions
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.screening import screen
from droughtatlas.notices import Note
from droughtatlas.regions.features import climate
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import core_weights, north_to_south
from droughtatlas.regions.stability import adjusted_rand
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.changes import compare_runs

STATIONS, LONG = gauges.network(15, years=33, groups=3)
RAIN = gauges.wide(LONG)


def study(rain, **sections):
    return da.analyse(STATIONS, rain, **gauges.QUICK | sections)


@pytest.fixture(scope="module")
def december():
    return study(RAIN[:"2002-12"]).tables


def test_regions_tests_and_distributions_wait_for_the_year_to_complete(december):
    rain = RAIN[:"2003-11"].copy()
    rain.loc["2003", ["000", "004"]] *= 0.2
    november = study(rain).tables
    pd.testing.assert_frame_equal(november["regions"], december["regions"])
    steady = ["h1", "z_gev", "distribution", "p_correlated"]
    pd.testing.assert_frame_equal(
        november["region_tests"][steady], december["region_tests"][steady]
    )
    assert (november["return_levels"]["design"] != december["return_levels"]["design"]).all()


def test_a_gauge_that_comes_of_age_in_mid_year_joins_and_moves_no_other():
    rain = RAIN.copy()
    rain.loc[:"1973-03", "007"] = np.nan
    before, after = study(rain[:"2003-02"]), study(rain[:"2003-03"])
    regions = after.tables["regions"].set_index("station_id")["region"]
    assert regions.drop("007").tolist() == before.tables["regions"]["region"].tolist()
    (note,) = [text for text in after.warnings if f"007 joins region {regions['004']}" in text]
    assert isinstance(note, Note) and "whole years up to 2002" in note
    curves = [run.tables["growth_curves"]["distribution"].tolist() for run in (before, after)]
    assert curves[0] == curves[1]


def test_a_border_gauge_renumbers_no_region():
    west, east = [(-10, 0.1), (-11, 0.2), (-9, 0)], [(10, 0), (11, 0.1), (9, -0.1)]
    xy = np.array([*west, *east, (0, 6)])
    one_way, other_way = np.array([0, 0, 0, 1, 1, 1, 0]), np.array([0, 0, 0, 1, 1, 1, 1])
    assert north_to_south(one_way, xy)[0] != north_to_south(other_way, xy)[0]
    features = xy[:, :1]
    numbers = [north_to_south(own, xy, core_weights(own, features)) for own in (one_way, other_way)]
    assert numbers[0][:6].tolist() == numbers[1][:6].tolist()


def test_the_consensus_depends_less_on_the_seed_than_one_map(shared):
    network, indexed = screen(*gauges.read_real(shared, "taiwan_grid68"), Drought(), 30)
    network = network.assign(**climate(indexed.rain.mm))
    xy = Plane.around(network).of(network)

    def agreement(maps):
        settings = Regions(maps=maps, steps=1500, stability_seeds=0)
        labels = [split_network(network, xy, settings, seed).labels for seed in range(4)]
        return np.mean([adjusted_rand(labels[i - 1], labels[i]) for i in range(4)])

    assert agreement(8) > agreement(1) + 0.05


def test_nothing_changed_and_a_first_run(december):
    same, first = compare_runs(december, december), compare_runs(None, december)
    assert same.tables["changes"].empty and "No reading" in same.notices[0]
    assert first.tables["changes"].empty and first.notices == []


def test_each_kind_of_change_is_told():
    rain = RAIN[:"2003-06"].drop(columns="014")
    rain.loc["2003-02":, ["000", "001"]] = 5.0
    rain.loc["2003-02":, "002"] = 900.0
    before = study(rain).tables
    rain = RAIN[:"2003-07"].drop(columns="013")
    rain.loc["2003-02":, ["000", "001"]] = 5.0
    rain.loc["2003-02":, "002"] = 900.0
    rain.loc["2003-07", ["001", "002"]] = [3000.0, 0.0]
    rain.loc["2003-05":"2003-06", "002"] = 0.0
    rain.loc["1980-01", "003"] = np.nan
    after = study(rain).tables
    after["stations"].loc[5, "region"] = "9"
    after["return_levels"]["design"] = before["return_levels"]["design"] * 1.04
    after["return_levels"].loc[4, "design"] *= 1.02
    stage = compare_runs(before, after)
    kinds = dict(list(stage.tables["changes"].groupby("change")))

    def at(change):
        return kinds[change]["station_id"].tolist()

    assert set(kinds["new reading"]["subject"]) == {"2003-07"} and len(at("new reading")) == 13
    assert kinds["revised reading"].iloc[0].drop(["change", "region"]).dropna().tolist() == [
        "002",
        "2003-05",
        "900",
        "0",
    ]
    assert (at("removed reading"), at("region changed")) == (["003"], ["005"])
    assert at("new record") == at("gauge added") == ["014"]
    assert at("removed record") == at("gauge lost") == ["013"]
    assert "000" in at("drought deepened") and "001" in at("drought ended")
    assert "002" in at("drought began")
    of_regions = kinds["design moved"][kinds["design moved"]["station_id"].isna()]
    assert of_regions[["region", "subject"]].to_numpy().tolist() == [["1", "100-year magnitude"]]
    assert stage.notices[0].startswith("Readings: 13 new (2003-07), 2 revised (2003-05 to 2003-06)")


def test_a_year_waits_for_late_gauges_but_not_for_closed_ones():
    def whole_years(last, late):
        mm = np.where(np.arange(48) < np.array([[last], [late]]), 1.0, np.nan)
        return MonthlyRain(np.array(["a", "b"]), 2001, mm).whole_years().mm.shape[1] // 12

    assert [whole_years(last, last - 3) for last in (35, 36, 38, 39, 47)] == [2, 2, 2, 3, 3]
    assert [whole_years(last, 33) for last in (36, 39, 40, 48)] == [2, 2, 3, 4]


def test_a_gap_neither_ends_a_drought_nor_passes_for_its_start():
    rain = RAIN.copy()
    rain.loc["2002":, "000"] = 20.0
    before = study(rain[:"2003-06"]).tables
    rain.loc["2003-07", "000"] = np.nan
    rain.loc["2003-12", rain.columns[10:]] = np.nan
    after = study(rain)
    now = after.tables["now"]
    assert now.loc[now["after_gap"], "since"].tolist() == ["2003-10"]
    assert "follows a gap at 1 gauge (Gauge 000)" in " ".join(after.warnings)
    assert "are in at only 10 gauges. Another 5" in " ".join(after.warnings)
    changes = compare_runs(before, after.tables).tables["changes"].query("station_id == '000'")
    assert not changes["change"].str.startswith("drought").any()


def test_another_scale_revises_droughts_and_begins_none(december):
    kinds = set(
        compare_runs(december, study(RAIN[:"2002-12"], drought={"scale": 12}).tables).tables[
            "changes"
        ]["change"]
    )
    assert {kind for kind in kinds if kind.startswith("drought")} == {"drought revised"}


def test_a_changed_setting_is_named_and_not_taken_for_weather(december):
    january = study(RAIN[:"2003-01"], drought={"scale": 12}).tables
    settings = tuple({"seed": 1, "drought": {"scale": scale}} for scale in (3, 12))
    stage = compare_runs(december, january, settings)
    changes = stage.tables["changes"]
    assert changes.iloc[0].dropna().tolist() == ["setting changed", "drought.scale", "3", "12"]
    assert stage.notices[0] == "Settings changed: drought.scale (from 3 to 12)."
    assert {kind for kind in changes["change"] if "drought" in kind} == {"drought revised"}
    # After a correction no setting tells of it, but the two runs disagree about December.
    changes = compare_runs(december, january).tables["changes"]
    droughts = changes[changes["change"].str.startswith("drought")]
    was_dry = set(january["events"].query("start <= '2002-12' <= end")["station_id"])
    disputed = was_dry ^ set(december["now"].dropna(subset="since")["station_id"])
    assert disputed and droughts["station_id"].is_unique
    assert set(droughts.query("change == 'drought revised'")["station_id"]) == disputed


def test_dry_totals_and_the_figures_of_areas_and_reservoirs_are_counted(december):
    def run(dry, area, index, storage, years):
        totals = december["low_rainfall"].copy()
        totals.loc[:2, "estimate_mm"] = [dry, 0.002 * dry, 100 + dry / 100]
        operation = {"basis": f"{years} years", "demand": "all", "shortage_index": [index]}
        return december | {
            "low_rainfall": totals,
            "areas": pd.DataFrame({"layer": "a", "area": ["North"], "mean_mm": area}),
            "systems/river/operation": pd.DataFrame(operation),
            "reservoirs/dam/storage_yield": pd.DataFrame({"yield": [9], "design": storage}),
        }

    before = run(100, 2000, 0.5, 40, 30)
    stage = compare_runs(before, run(69, 2200, 1.0, np.inf, 31))
    assert stage.notices[1:] == [
        "Moved by over 5%: 1 dry total (by up to 31%), 1 figure of an area (by up to 10%) and "
        "2 figures of reservoirs (by up to 100%).",
        "Nothing moved by over 5% in the SPI return levels.",
    ]
    places = stage.tables["changes"][["station_id", "area", "reservoir"]].stack().dropna()
    assert places.tolist() == ["000", "North", "river", "dam"]
    of_old_release = {name: table for name, table in before.items() if name != "low_rainfall"}
    assert compare_runs(of_old_release, before).notices[1:] == [
        "Nothing moved by over 5% in the SPI return levels, the areas' figures and the "
        "reservoirs' figures.",
        "The run before did not keep all of the gauges' dry totals to compare with.",
    ]


def test_a_frozen_region_may_lose_its_last_gauge(tmp_path):
    (tmp_path / "regions.csv").write_text("station_id,region\n000,a\n001,a\nclosed,b\n")
    (tmp_path / "curves.csv").write_text(
        "region,variable,distribution\na,duration,glo\nb,duration,gev\n"
    )
    tables = study(
        RAIN,
        regions={"table": tmp_path / "regions.csv"},
        frequency={"distribution_table": tmp_path / "curves.csv"},
    ).tables
    assert tables["growth_curves"].query("variable == 'duration'")["distribution"].tolist() == [
        "glo"
    ]
