"""The bulletin's month, its state and its news."""

import datetime

import gauges
import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from droughtatlas.config.analysis import Drought
from droughtatlas.config.report import Report
from droughtatlas.drought.month import network_month
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.news import month_news
from droughtatlas.drought.record import IndexRecord
from droughtatlas.errors import InputError
from droughtatlas.frequency.rarity import MagnitudeCurves
from droughtatlas.study.gauges import screen_gauges
from droughtatlas.study.present import present_state
from droughtatlas.study.stage import gauge_names

STATIONS, LONG = gauges.network(5, years=36)
MONTH = LONG["year"] * 100 + LONG["month"]
DRY = LONG.assign(precip_mm=LONG["precip_mm"].mask(MONTH.between(200501, 200506), 3.0))
FIXED = Drought(calibration=(1971, 2002))
NO_FINDINGS = pd.DataFrame(columns=["station_id", "check", "action"])


def state(rainfall, month=None, drought=FIXED):
    """On curves by which a drought's return period is its magnitude."""
    screened = screen_gauges(STATIONS.assign(problem=""), rainfall, NO_FINDINGS, drought, 30)
    ids, periods = screened.usable.index.to_numpy(), np.arange(2.0, 200)
    curves = MagnitudeCurves(
        "1", ids, np.ones(len(ids)), periods, np.tile(periods, (len(ids), 3, 1))
    )
    return present_state(screened, [curves], drought, 0, month)


@pytest.mark.parametrize(
    ("months_read", "month"),
    [
        ([30, 30, 31], "2003-06"),
        ([30, 31, 31], "2003-07"),
        ([30, 30, 31, 31], "2003-06"),  # a half is not most
        ([12, 12, 12, 30, 30], "2003-06"),  # closed gauges are not waited for
        ([18] * 10 + [36], "2002-06"),  # nor is a gauge that runs on alone a network
        ([1], "2001-01"),
    ],
)
def test_the_month_is_the_latest_that_most_gauges_have_reported(months_read, month):
    mm = np.where(np.arange(36) < np.array(months_read)[:, None], 1.0, np.nan)
    assert network_month(MonthlyRain(np.arange(len(mm)).astype(str), 2001, mm)) == month


def test_one_early_gauge_does_not_hide_the_drought():
    rain = DRY[(MONTH <= 200506) | ((MONTH == 200507) & (DRY["station_id"] == "002"))].copy()
    rain.loc[MONTH == 200507, "precip_mm"] = 2000
    found = state(rain)
    now = found.tables["now"]
    assert set(now["month"]) == {"2005-06"} and now["in_drought"].all() and not now["stale"].any()
    assert "Later readings are in at only 1 gauge (Gauge 002)" in found.notices[0]


@pytest.mark.parametrize("settings", [{}, {"events": "mckee"}, {"method": "paper"}])
def test_a_past_month_is_told_as_it_was_then(settings):
    drought = Drought(calibration=(1971, 2002), **settings)
    then = state(DRY[MONTH <= 200504], drought=drought).tables
    afterwards = state(DRY, "2005-04", drought).tables
    for name in ("now", "gauge_news"):
        pd.testing.assert_frame_equal(afterwards[name], then[name])
    now = afterwards["now"]
    assert now["in_drought"].all() and set(afterwards["outlook"]["as_of"]) <= {"2005-04"}
    np.testing.assert_allclose(now["return_period_years"], now["magnitude"], rtol=0.02)


def test_a_correction_leaves_the_months_news():
    rain = DRY[MONTH <= 200507].copy()
    rain.loc[MONTH == 200507, "precip_mm"] = 2000
    first = state(rain).tables["gauge_news"]
    rain.loc[(MONTH == 200401) & (LONG["station_id"] == "003"), "precip_mm"] += 50
    assert first["change"].tolist() == ["drought ended"] * 5
    pd.testing.assert_frame_equal(state(rain).tables["gauge_news"], first)


def test_a_gauge_that_opened_after_the_month_has_no_row():
    now = state(LONG[(LONG["station_id"] != "001") | (MONTH > 197400)], "1972-06").tables["now"]
    assert now["station_id"].tolist() == ["000", "002", "003", "004"]


@pytest.mark.parametrize("month", ["1971-02", "2007-01", "0110-05"])
def test_a_month_without_spi_is_refused(month):
    with pytest.raises(InputError, match=r"(?s)report\.month.*1971-03 to 2006-12"):
        state(LONG, month)


def test_the_month_as_people_write_it():
    written = ("2021-05", "2021-5", "2021/05", datetime.date(2021, 5, 1))
    assert {Report(month=month).month for month in written} == {"2021-05"}
    for wrong in ("2021-13", "110-05", 2021, "May"):
        with pytest.raises(ValidationError, match="like 2021-05"):
            Report(month=wrong)


def test_a_gauge_with_a_rainless_season_has_a_state_in_the_other_seasons():
    rainless = (DRY["station_id"] == "000") & DRY["month"].between(8, 10)
    rain = DRY.assign(precip_mm=DRY["precip_mm"].mask(rainless, 0))
    tables = state(rain, "2005-06").tables
    seasonal = tables["now"].iloc[0]
    assert seasonal["in_drought"] and seasonal["spi"] < -2 and seasonal["deficit_mm"] > 0
    assert np.isnan(seasonal["return_period_years"])
    assert set(tables["outlook"]["station_id"]) == {"001", "002", "003", "004"}
    assert (
        state(rain, "2005-10").tables["now"]["in_drought"].isna().tolist() == [True] + [False] * 4
    )


def news(*series, mckee=False):
    index = np.full((len(series), 12), np.nan)
    index[:, :3] = series
    record = IndexRecord(np.arange(len(series)).astype(str), 2001, index, np.ones(1, bool), mckee)
    table = month_news(record, "2001-03").set_index("station_id")
    return table["change"].reindex(record.ids, fill_value="").tolist()


def test_each_gauge_has_at_most_one_piece_of_news():
    cases = {
        "drought began": [-1, 0, -0.1],
        "drought ended": [-1, -1, 0],
        "drought deepened": [1, -1.4, -1.5],
        "drought eased": [1, -1, -0.9],
        "drought continued": [1, -1, -1.4],
        "no SPI": [-1, -1, np.nan],
        "SPI again": [-1, np.nan, -1],
        "": [-1, 1, 1],
    }
    assert news(*cases.values()) == list(cases)


def test_under_mckees_rule_a_drought_begins_when_it_reaches_minus_one():
    found = news([-0.5, -0.5, -1], [1, -0.5, -0.9], [-0.5, -0.5, 1], [-1, -0.5, -0.4], mckee=True)
    assert found == ["drought began", "", "", "drought continued"]


def test_gauges_go_by_their_names():
    table = pd.DataFrame({"name": ["Taipei", "Twin", "Twin", "", None]}, index=list("abcde"))
    assert gauge_names(table).tolist() == ["Taipei", "Twin (b)", "Twin (c)", "d", "e"]
