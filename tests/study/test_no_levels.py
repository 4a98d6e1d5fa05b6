"""Networks in which no gauge can have SPI return levels, but some have dry totals."""

import gauges
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.analysis import Drought
from droughtatlas.errors import InputError
from droughtatlas.study import no_levels
from droughtatlas.study.changes import compare_runs
from droughtatlas.study.gauges import screen_gauges

STATIONS, LONG = gauges.network(5, years=32)
RAIN = gauges.wide(LONG)
SHORT = RAIN[:"1990"]
MONSOON = RAIN.mul(RAIN.index.month > 4, axis=0)
SETTINGS = gauges.QUICK | {"low_rainfall": {"months": [12], "end_months": [12]}}
EMPTY = {"regions", "events", *no_levels.OF_REGIONS, *no_levels.OF_LEVELS, *no_levels.OF_AREA}


def study(rain, **sections):
    return da.analyse(STATIONS, rain, **SETTINGS | sections)


@pytest.fixture(scope="module")
def admitted():
    return study(SHORT, rainfall={"min_years": 20}).tables


@pytest.mark.parametrize(
    ("rain", "advice", "has_spi"),
    [
        (SHORT, "'rainfall.min_years: 20' would admit up to 5 gauges", False),
        (MONSOON, "ending in March are above zero, and 10 are needed. Try a longer drought", True),
    ],
)
def test_the_study_has_dry_totals_and_says_first_why_it_has_no_levels(
    admitted, rain, advice, has_spi
):
    found = study(rain.assign(unlisted=rain["000"]))
    assert found.warnings[0].startswith("There are no SPI return levels")
    assert advice in found.warnings[0] and any("unlisted" in text for text in found.warnings[1:])
    assert {name: list(table) for name, table in found.tables.items()} == {
        name: list(table) for name, table in admitted.items()
    }
    assert all(found.tables[name].empty for name in EMPTY - {"now", "gauge_news"})
    assert found.tables["spi"].empty == found.tables["now"].empty != has_spi
    alone = da.low_rainfall(STATIONS, rain, **SETTINGS["low_rainfall"]).tables["low_rainfall"]
    pd.testing.assert_frame_equal(found.tables["low_rainfall"], alone)
    assert len(alone) == 25 and found.tables["grid_low_rainfall"]["estimate_mm"].gt(0).all()


def test_the_grid_is_the_same_with_levels_and_without(admitted):
    grid = study(SHORT).tables["grid_low_rainfall"]
    assert len(grid) > 50
    pd.testing.assert_frame_equal(grid, admitted["grid_low_rainfall"])


def test_a_frozen_study_may_lose_its_levels(tmp_path):
    regions, curves = tmp_path / "regions.csv", tmp_path / "curves.csv"
    regions.write_text("station_id,region\n000,north\n")
    curves.write_text("region,variable,distribution\nnorth,magnitude,gev\n")
    found = study(SHORT, regions={"table": regions}, frequency={"distribution_table": curves})
    assert found.tables["regions"].empty and len(found.tables["low_rainfall"]) == 25


def test_a_network_with_neither_levels_nor_dry_totals_is_refused():
    with pytest.raises(InputError, match=r"or for dry totals.*144 valid.*low_rainfall\.min_years"):
        study(RAIN[:"1982"])


def test_a_file_with_only_the_new_month_is_refused_by_the_first_stage():
    new_month = LONG.query("year == 2002 and month == 12")
    quality = pd.DataFrame(columns=["station_id", "check", "action"])
    with pytest.raises(InputError, match="1 valid month"):
        screen_gauges(STATIONS.assign(problem=""), new_month, quality, Drought(), min_years=30)


def test_changes_tell_of_levels_gained_and_lost(admitted):
    without = study(SHORT).tables
    gained, lost = compare_runs(without, admitted), compare_runs(admitted, without)
    assert gained.tables["changes"]["change"].tolist() == ["gauge added"] * 5
    assert gained.notices[-1] == "This run has SPI return levels, and the run before had none."
    assert lost.tables["changes"]["change"].tolist() == ["gauge lost"] * 5
    assert lost.notices[-1] == "The run before had SPI return levels, and this run has none."
    assert compare_runs(without, study(RAIN[:"1991-01"]).tables).notices == [
        "Readings: 5 new (1991-01).",
        "Nothing moved by over 5% in the gauges' dry totals.",
    ]
