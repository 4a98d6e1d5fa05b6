from itertools import takewhile

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from droughtatlas.config.model import Config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake import limits
from droughtatlas.intake.rain.network import read_network
from droughtatlas.launcher.check.rainfall import check
from droughtatlas.quality.stationarity import mann_kendall, pettitt, sen_slope, trends_and_breaks

IDS = [f"0{i}" for i in range(6)]
STATIONS = "station_id,lon,lat\n" + "".join(f"{name},121.{i},24\n" for i, name in enumerate(IDS))


@pytest.fixture
def rain():
    """Forty sound years at six gauges that share their weather."""
    rng, months = np.random.default_rng(1), pd.period_range("1971-01", periods=480, freq="M")
    totals = (40 + rng.gamma(3, 40, (480, 1))) * rng.uniform(0.7, 1.3, (480, 6))
    return pd.DataFrame(totals.round(1), months.rename("date"), IDS)


@pytest.fixture
def settings(saved):
    def save(rain, stations=STATIONS, **keys):
        files = {"stations": saved(stations, "stations.csv"), "records": saved(rain.to_csv())}
        return Rainfall(**files, **{"format": {"unit": "mm"}} | keys)

    return save


def spoil(rain):
    rain.loc["1975-03":"1975-06", "00"] = np.nan
    rain.loc["1980-02", "00"] = -3
    rain.loc["1981-05", "01"] = 2500
    rain.loc["1982-06", "02"] = 0
    rain.loc["1983-01":"1983-03", "03"] = 88.8
    rain.loc["1991", "04"] = rain.loc["1990", "04"].to_numpy()
    rain.loc["1995-08"] *= 15  # a typhoon, which every gauge saw
    return rain


def test_sound_records_raise_nothing(rain, settings):
    network = read_network(settings(rain))
    assert (len(network.quality), network.notices) == (0, [])


def test_each_planted_fault_is_found_and_nothing_else(rain, settings):
    network = read_network(settings(spoil(rain)))
    assert network.quality.drop(columns=["precip_mm", "detail"]).to_numpy().tolist() == [
        ["00", 1975, 3, 4, "gap", "missing"],
        ["00", 1980, 2, 1, "negative", "missing"],
        ["01", 1981, 5, 1, "implausible", "kept"],
        ["02", 1982, 6, 1, "false_zero", "kept"],
        ["03", 1983, 1, 3, "repeated_value", "kept"],
        ["04", 1990, 1, 12, "repeated_year", "kept"],
        ["04", 1991, 1, 12, "repeated_year", "kept"],
    ]
    np.testing.assert_array_equal(
        network.rainfall.precip_mm, rain.where(rain >= 0).T.to_numpy().ravel()
    )


def test_only_the_checks_listed_remove_values(rain, settings):
    network = read_network(settings(spoil(rain), remove=["implausible", "repeated_value"]))
    missing = network.rainfall[network.rainfall.precip_mm.isna()]
    assert missing.station_id.value_counts().to_dict() == {"00": 5, "01": 1, "03": 3}
    assert network.quality.query("action == 'removed'").precip_mm.tolist() == [2500, 88.8]


def test_a_gauge_in_inches_and_one_that_was_moved(rain, settings):
    rain["00"] /= 25.4
    rain.loc["1995":, "05"] *= 1.6
    quality = read_network(settings(rain)).quality.set_index("check")
    assert quality.station_id.to_dict() == {"scale": "00", "trend": "05", "break": "05"}
    assert quality.year["break"] == pytest.approx(1995, abs=2)


def test_overlapping_files_and_row_order(rain, settings, saved):
    whole = settings(rain)
    long = (
        rain[-14:]
        .melt(var_name="id", value_name="rain", ignore_index=False)
        .sample(frac=1, random_state=1)
    )
    again = read_network(
        Rainfall(stations=whole.stations, records=[saved(long.to_csv(), "b.csv"), *whole.records])
    )
    pd.testing.assert_frame_equal(again.rainfall, read_network(whole).rainfall)
    assert (
        again.quality[["check", "year", "month", "months"]].to_numpy().tolist()
        == [["duplicate", 2009, 11, 14]] * 6
    )


def test_gauges_in_one_table_only_and_lost_zeros(rain, settings):
    stations = (
        "station_id,name,lon,lat\n0,,121,24\n01,,121,23\n02,Anpu,121,22\n03,,,\nidle,,121,21\n"
    )
    network = read_network(
        settings(rain.rename(columns={"01": "1", "02": "Anpu"}).iloc[:, :5], stations)
    )
    assert network.stations[["station_id", "name", "problem"]].to_numpy().tolist() == [
        ["00", "00", ""],
        ["01", "01", ""],
        ["02", "Anpu", ""],
        ["03", "03", "Without coordinates."],
        ["04", "04", "In the records, but not in the station table."],
        ["idle", "idle", "In the station table, but without readings."],
    ]
    assert network.rainfall.station_id.unique().tolist() == IDS[:5]
    assert len(network.notices) == 4


def test_one_workbook_with_both_tables(rain, tmp_path):
    with pd.ExcelWriter(path := tmp_path / "gauges.xlsx") as book:
        pd.DataFrame({"id": IDS, "lon": 121, "lat": 24}).to_excel(book, sheet_name="Gauges")
        rain[:24].to_timestamp().to_excel(book, sheet_name="Rain")
    network = read_network(Rainfall(stations=path, records=path, format={"unit": "mm"}))
    assert network.notices == []
    np.testing.assert_array_equal(network.rainfall.precip_mm, rain[:24].T.to_numpy().ravel())


def test_the_gauge_limit(rain, settings, monkeypatch):
    monkeypatch.setattr(limits, "GAUGES", 5)
    with pytest.raises(InputError, match="6 ids, and the limit is 5"):
        read_network(settings(rain, "id,lon,lat\n00,121,24\n"))


def test_check_reports_and_writes_nothing(rain, settings, tmp_path):
    network = settings(spoil(rain))
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    config, warnings = Config(rainfall=network), []
    lines = list(takewhile(lambda line: "bulletin" not in line, check(config, warnings)))
    assert lines[1].startswith("Gauges with readings: 6.") and "Suspect rain" in " ".join(warnings)
    assert any(line.startswith("  01, 1981-05, 2500 mm") for line in lines)
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_chile(shared):
    folder = shared / "data/chile"
    network = read_network(
        Rainfall(stations=folder / "stations.csv", records=folder / "rainfall.csv")
    )
    quality, values = network.quality, network.rainfall.precip_mm.count()
    spike = quality.query("station_id == '3414001' and year == 2016 and month == 8")
    assert spike.check.tolist() == ["implausible"]
    assert len(quality) < 0.01 * values
    assert quality.query("check not in ['gap', 'trend', 'break']").months.sum() < 0.01 * values


def test_trend_statistics_agree_with_scipy():
    years = np.arange(300)
    values = (np.random.default_rng(2).normal(size=300) + years / 600).round(1)
    # SciPy makes no continuity correction, which at this length moves p by under 1%.
    assert mann_kendall(values) == pytest.approx(stats.kendalltau(years, values).pvalue, rel=0.01)
    assert sen_slope(years, values) == pytest.approx(stats.theilslopes(values, years).slope)


def test_pettitt_on_a_clean_step():
    assert pettitt(np.r_[np.zeros(8), np.ones(12)]) == (
        8,
        pytest.approx(2 * np.exp(-6 * 96**2 / 8400)),
    )


def test_steady_records_are_flagged_about_once_in_a_hundred():
    trends, breaks = trends_and_breaks(np.random.default_rng(3).gamma(2, 50, (2000, 600)))
    assert 8 <= len(trends) <= 35
    assert 2 <= len(breaks) <= 30
