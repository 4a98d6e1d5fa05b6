"""Volumes with their unit, levels in metres, and sizes that are unlikely beside the inflow."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.reservoirs import ReservoirSettings, Sizing
from droughtatlas.intake.levels import read_levels
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import RecordAnalysis
from droughtatlas.timesteps.coarsening import flow_record

MONTHS = pd.date_range("1991", periods=12 * 12, freq="MS")
RIVER = pd.Series(np.random.default_rng(1).gamma(3, 40, len(MONTHS)), MONTHS, name="river")
LEVELS = {"level_m": [200, 220, 250], "storage": [0, 40, 220], "area_km2": [1, 2, 6.5]}
TOWN = {"name": "town", "volume": 870, "supply": [1, 0.8]}
BUILT = {"capacity": 200, "demands": TOWN, "rule_curves": {"lower": 150}}


def analysis(built=(), **settings):
    """All that is known before the long work."""
    chosen = with_rule_curves(ReservoirSettings(existing=BUILT | dict(built), **settings))
    return RecordAnalysis("dam", flow_record(RIVER.to_frame(), "1e6m3"), chosen)


@pytest.mark.parametrize(
    ("text", "million_m3"),
    [
        ("27.6 m3/s", 870.3936),
        ("27.6 CMS", 870.3936),
        ("20000 1e4m3", 200),
        ("238 萬噸/日", 868.7),
        ("1000 cms-day", 86.4),
        ("1e6 acre-ft", 1233.4818),
        ("100 cfs", 89.3),
        ("200 million m³", 200),
        ("2e2", 200),
    ],
)
def test_a_volume_carries_its_unit_through_a_jobs_file(text, million_m3):
    stored = Sizing(yields=text).model_dump(mode="json", exclude_unset=True)
    assert Sizing(**stored).in_unit("1e6m3").yields == pytest.approx([million_m3], rel=1e-6)


def test_levels_percentages_and_units_give_the_results_of_plain_numbers():
    def tables(volume, curve, storage, recent, capacity, dead):
        now = {"date": "2003-01-01", "storage": storage, "recent_inflow": recent}
        built = {"capacity": capacity, "rule_curves": {"lower": curve}, "storage_now": now}
        built["demands"] = TOWN | {"volume": volume}
        return analysis(built, yields=1, levels=LEVELS, dead_storage=dead).results().tables

    plain = tables(946.08, 110, 130, 78.84, 220, 20)
    stated = tables("30 m3/s", "45%", "235 m", "30 m3/s", "22000 1e4m3", "210 m")
    for name, table in plain.items():
        pd.testing.assert_frame_equal(stated[name], table)
    now, ahead = plain["now"].iloc[0], plain["outlook"].query("rule == 'rationing'")
    assert [now.level, now.share_full, now.stage] == pytest.approx([235, 0.55, 0])
    assert now.chance_dry_12 == ahead.chance_dry_so_far[11]
    assert now.chance_rationing_3 == ahead.chance_stage_1_so_far[2] > ahead.chance_stage_1[2]
    assert ahead.level_p50[0] == pytest.approx(220 + (ahead.storage_p50[0] - 40) / 6)


def test_a_lakes_areas_come_from_its_levels():
    lake = analysis(levels=LEVELS, dead_storage=40, evaporation={"depth_mm": 900}).settings
    line = lake.evaporation  # the area is 1 + storage / 40
    assert [line.empty_area_km2, line.full_area_km2, line.full_storage] == pytest.approx(
        [2, 6, 160]
    )


def test_the_yield_falls_as_sediment_takes_the_capacity():
    tables = analysis({"sediment": "200 1e4m3"}, yields=1, capacities=[100, 200]).results().tables
    silted, smaller = tables["sediment"].set_index("years_ahead"), tables["yield_for_storage"]
    assert silted.active[[0, 50]].tolist() == pytest.approx([200, 100])
    assert silted.at_shortage_index[[50, 0]].tolist() == pytest.approx(
        smaller.at_shortage_index.tolist()
    )


@pytest.mark.parametrize(
    ("built", "settings", "warning"),
    [
        ({"capacity": 20_000}, {}, "is read as 20,000 million m3. That is 15 times the mean"),
        ({"capacity": 2, "rule_curves": None}, {}, "only 0.15% of the mean"),
        ({"demands": TOWN | {"volume": 27.6}}, {}, "as in '27.6 m3/s'"),
        ({}, {"levels": LEVELS, "evaporation": {"depth_mm": [3] * 12}}, "36 mm a year"),
        (
            {"capacity": 2000},
            {"evaporation": {"depth_mm": 900, "full_area_km2": 800, "full_storage": 2000}},
            "the full lake loses 53% of the mean inflow",
        ),
        ({"capacity": 220, "rule_curves": {"lower": 215}}, {"levels": LEVELS}, "be water levels"),
        ({"capacity": 900, "rule_curves": {"lower": 70}}, {}, "may be percentages"),
    ],
)
def test_a_size_that_is_unlikely(built, settings, warning):
    assert warning in " ".join(analysis(built, **settings).notices)


def test_a_small_volume_that_states_its_unit_is_believed():
    assert analysis().notices == analysis({"demands": TOWN | {"volume": "1 m3/s"}}).notices == []


@pytest.mark.parametrize(
    ("built", "settings", "message"),
    [
        ({"capacity": "200 m3/s"}, {}, "cannot be used here"),
        ({"capacity": "245 m"}, {}, "no table to find its storage in"),
        ({"capacity": "255 m"}, {"levels": LEVELS}, "outside the table"),
        ({"capacity": "200 1e4m3"}, {"dead_storage": 5}, "fill all"),
        ({"capacity": 20_000}, {"levels": LEVELS}, "State the table's unit"),
        ({}, {"evaporation": {"depth_mm": 900}}, "area is not known"),
    ],
)
def test_volumes_that_cannot_be_meant(built, settings, message):
    with pytest.raises(ValueError, match=message):
        analysis(built, **settings)


@pytest.mark.parametrize(
    ("header", "value", "storage"),
    [
        ("lower (1e4m3)", "15000", 150),
        ("下限(萬立方公尺)", "15000", 150),
        ("lower (%)", "75", 150),
        ("lower", "75%", 150),
        ("lower_level_m", "235", 130),
        ("下限水位", "235", 130),
    ],
)
def test_a_curves_file_states_its_unit(tmp_path, header, value, storage):
    rows = [f"month,{header}", *(f"{month},{value}" for month in range(1, 13))]
    (tmp_path / "curves.csv").write_text("\n".join(rows), encoding="utf-8")
    policy = analysis({"rule_curves": tmp_path / "curves.csv"}, levels=LEVELS).policy
    assert policy.curves == pytest.approx(np.full((1, 12), storage))


def test_a_table_of_levels_in_other_units_and_any_order(tmp_path):
    rows = ["面積(公頃),水位(m),蓄水量(萬立方公尺)", "650,250,22000", "100,200,0", "200,220,4000"]
    (tmp_path / "levels.csv").write_text("\n".join(rows), encoding="big5")
    assert Sizing(levels=read_levels(tmp_path / "levels.csv")).in_unit("1e6m3") == Sizing(
        levels=LEVELS
    )


def test_the_operators_curves_of_shihmen_in_metres(shared):
    folder = shared / "data/taiwan_reservoirs"
    built = {"capacity": "245 m", "rule_curves": folder / "shihmen_rule_curve.csv"}
    built["demands"] = TOWN | {"supply": [1, 1, 0.9, 0.8]}
    policy = analysis(built, levels=folder / "shihmen_elevation_storage_area.csv").policy
    table = pd.read_csv(folder / "shihmen_elevation_storage_area.csv", index_col="elevation_m")
    assert policy.curve_names == ["upper", "lower", "severe_lower"]
    assert policy.curves[:, 0] == pytest.approx(table.storage_1e6m3[[245, 240, 225]].to_numpy())


def test_a_callers_inflow_is_screened():
    flows = RIVER.mask(MONTHS == "1995-06-01", 1e6)
    warnings = da.size_reservoir(flows, 500, units="1e6m3", step="year").warnings
    assert "1,000,000 at 'river' (1995-06" in " ".join(warnings)
