"""Spikes, negative flows and stuck readings are named, and true floods pass."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.config.runoff import StormFiles, Subbasin
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.storm import read_storm_files
from droughtatlas.quality.flow import screen_flows, spikes, stuck

# The daily recession, the share of wet days, the spread of their rain, base flow, and losses.
RIVERS = {
    "large": (0.9, 0.3, 1.0, 1.0, 0),
    "typhoons": (0.45, 0.25, 1.6, 0.4, 0),
    "flashy": (0.1, 0.15, 1.4, 0.1, 0),
    "desert": (0.05, 0.03, 1.8, 0, 0.2),
    "desert with a spring": (0.05, 0.01, 1.8, 0, -0.002),
}


def river(kind, seed, days=10_950):
    recession, wet, spread, base, loss = RIVERS[kind]
    rng = np.random.default_rng(seed)
    rain = (rng.random(days) < wet) * rng.lognormal(0, spread, days)
    late = rain * rng.random(days)
    quick = lfilter([1 - recession], [1, -recession], rain - late + np.r_[0, late[:-1]])
    return np.maximum(quick + base * lfilter([0.02], [1, -0.98], rain) - loss, 0)


def frame(flows, step="D"):
    return pd.DataFrame({"A": flows}, pd.date_range("2001-01-01", periods=len(flows), freq=step))


@pytest.mark.parametrize("days", [1, 30])
@pytest.mark.parametrize("kind", RIVERS)
def test_true_floods_pass(kind, days):
    records = [river(kind, seed).reshape(-1, days).mean(axis=1) for seed in range(40)]
    assert sum(spikes(flows, days).any() for flows in records) <= 1


@pytest.mark.parametrize("unit", [1, 1e-4, 86_400])
def test_a_slipped_decimal_point_is_found_in_any_unit(unit):
    flows = river("typhoons", 1) * unit
    day = np.argsort(flows)[-2000]
    flows[day] *= 100
    assert np.flatnonzero(spikes(flows)).tolist() == [day]


def test_two_errors_side_by_side_do_not_hide_each_other():
    flows = river("typhoons", 2)
    flows[[500, 501]] = 1e6
    assert np.flatnonzero(spikes(flows)).tolist() == [500, 501]


@pytest.mark.parametrize(
    ("level", "readings", "days", "is_stuck"),
    [
        (0.05, 30, 1, True),
        (0.05, 29, 1, False),
        (0, 200, 1, False),
        (0.05, 6, 30, True),
        (0.05, 5, 30, False),
        (30, 6, 1 / 24, True),
        (30, 30, 1 / 144, False),
        (0.05, 100, 1 / 24, False),
    ],
)
def test_what_counts_as_stuck(level, readings, days, is_stuck):
    flows = river("typhoons", 3)
    flows[100 : 100 + readings] = level
    assert np.flatnonzero(stuck(flows, days)).tolist() == [*range(100, 100 + readings * is_stuck)]


def test_each_suspect_is_dated_and_removed_only_by_its_own_key(saved):
    flows = river("large", 4, days=730).round(4)
    flows[[31, 59]], flows[90:130] = [5000, -2.5], 0.25
    file = saved(frame(flows).assign(B=-flows).to_csv(index_label="date"))
    record = read_flow([file], FileFormat(unit="m3/s"), wanted_sites=["A"])
    assert record.values["A"].tolist() == flows.tolist()
    spike, negative, repeated = record.notices
    assert "5,000 at 'A' (2001-02-01)" in spike and "add spike to 'format.remove'" in spike
    assert "(1 reading): -2.5 at 'A' (2001-03-01)" in negative
    assert "0.25 at 'A' (2001-04-01 to 2001-05-10)" in repeated
    for check, days in {"spike": [31], "negative": [59], "stuck": [*range(90, 130)]}.items():
        record = read_flow([file], FileFormat(unit="m3/s", remove=check), wanted_sites=["A"])
        assert np.flatnonzero(record.values.isna().any(axis=1)).tolist() == days
        assert sum("count as missing, as configured" in text for text in record.notices) == 1


def test_a_code_that_is_too_common_to_stand_out(saved):
    flows = river("large", 5, days=400).round(3)
    flows[::9] = 9999
    notices = read_flow([saved(frame(flows).to_csv())], FileFormat()).notices
    assert "9999 is read as flow" in notices[0]


def test_the_key_of_flows_is_not_passed_over_for_rain():
    with pytest.raises(ValueError, match=r"use 'rainfall\.remove'"):
        Rainfall(records="rain.csv", format={"remove": "spike"})


def test_a_flow_without_a_unit_is_never_silent(saved):
    file = saved("date,Weir\n2001-01,10\n2001-02,20\n")
    (notice,) = read_flow([file], FileFormat()).notices
    # (31 * 10 + 28 * 20) / 59 m3/s, and 31.56 million seconds in a year
    assert "mean flow of 14.75, which is 465.3 million m3 a year" in notice
    assert read_flow([file], FileFormat(unit="m3/s")).notices == []
    assert read_flow([file], FileFormat(), unit="cfs").notices == []


def test_a_storm_is_screened_in_the_columns_that_it_uses(saved):
    flow = 5 + 100 * np.exp(-(((np.arange(60) - 30) / 8) ** 2))
    flow[25], rain = 6800, np.where(np.arange(60) == 20, 90, 0.1)
    file = saved(frame(flow, "h").assign(R=rain).to_csv(index_label="time"))
    basins = [Subbasin(id="A", rain_column="R", area_km2=10, k_hours=2)]
    files = {"rain": [file], "flow": [file]}
    _, kept, notices = read_storm_files(StormFiles(**files), basins)
    assert kept["A"].iloc[25] == 6800
    assert "'R' gets 95.9 mm in all" in notices[0] and "'A' peaks at 6,800.0" in notices[1]
    assert "(1 reading): 6,800 at 'A' (2001-01-02 01:00)" in notices[2]
    keys = {"format": {"unit": "mm"}, "flow_format": {"unit": "m3/s", "remove": "spike"}}
    _, kept, notices = read_storm_files(StormFiles(**files, **keys), basins)
    assert np.flatnonzero(kept.isna().any(axis=1)).tolist() == [25] and len(notices) == 1


def test_taiwans_reservoirs(shared, saved):
    table = pd.read_csv(shared / "data/flow_taiwan/reservoir_daily_2003_2021.csv")
    file = saved(table.drop(columns="flag").to_csv(index=False))
    kept, clean = (read_flow([file], FileFormat(remove=keys)) for keys in ([], ["spike"]))
    removed = (clean.values.isna() & kept.values.notna()).stack()
    assert [(f"{day:%Y-%m-%d}", site) for day, site in removed.index[removed]] == [
        ("2011-07-02", "Feitsui"),
        ("2013-12-19", "Feitsui"),
        ("2018-07-18", "Nanhua"),  # 868 mm over the catchment on 31 mm of rain: it is the storage
    ]
    assert kept.values.Feitsui.mean() > 6 * clean.values.Feitsui.mean()
    assert "0.3 at 'Nanhua'" in kept.notices[-1]
    others = kept.values.drop(columns=["Feitsui", "Nanhua"])
    assert screen_flows(others)[1] == []


@pytest.mark.parametrize(
    ("name", "columns"),
    [
        ("storm_shihmen/2015-08.csv", ["inflow_m3s"]),
        ("storm_shihmen/2022-09.csv", ["inflow_m3s"]),
        ("storm_cance/flow.csv", slice(None)),
        ("flow_delaware/flow.csv", slice(None)),
        ("catchments/bingham_trib.csv", ["flow_mm"]),
        ("catchments/cauquenes.csv", ["flow_m3s"]),
    ],
)
def test_real_floods_and_dry_spells_pass(shared, name, columns):
    flows = pd.read_csv(shared / "data" / name, index_col=0, parse_dates=True)
    assert screen_flows(flows.loc[:, columns])[1] == []


def test_the_colorado_has_only_its_negative_flows(shared):
    (notice,) = read_flow([shared / "data/flow_colorado/flow.csv"], FileFormat(unit="m3/s")).notices
    assert notice.startswith("Some flows are negative (10 readings)")
