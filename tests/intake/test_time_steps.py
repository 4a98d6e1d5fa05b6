"""Days, hours, totals over several days and model calendars, summed to months."""

import numpy as np
import pandas as pd
import pytest
from samples import CLEAN, lines

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.rain.network import network_from_frames
from droughtatlas.timesteps.completeness import monthly_rain


def numbered(pattern, count=31):
    return ",".join(pattern.format(number) for number in range(1, count + 1))


@pytest.mark.parametrize("pattern", ["Dia{}", "D{:02}", "RR_{}", "Tag {}"])
def test_day_columns_with_a_prefix(saved, monthly, pattern):
    rows = ["2001,1" + ",2" * 31, "2001,2" + ",.25" * 28 + ",,,", "2001,3" + ",1" * 5]
    assert monthly(saved(lines(f"year,month,{numbered(pattern)}", rows), "A.csv")) == CLEAN


def test_thirty_one_numbered_gauges_stay_gauges(saved, monthly):
    rows = [f"2001,{month},{numbered('{}')}" for month in (1, 2)]
    assert monthly(saved(lines(f"year,month,{numbered('G{}')}", rows)))["G31", "2001-02"] == 31


def test_numbered_flags_beside_numbered_days(saved, monthly):
    header = f"site,date,{numbered('Chuva{:02}')},{numbered('Chuva{:02}Status')}"
    file = saved(lines(header, ["A,2001-01-01" + ",2" * 31 + ",1" * 31]))
    with pytest.raises(InputError, match=r"one of 'Chuva\*' and 'Chuva\*Status'"):
        monthly(file)
    assert monthly(file, columns={"value": "Chuva*"}) == {("A", "2001-01"): 62}


def covering(changes, first="2001-01-01", last="2001-03-31"):
    """A mm on every day, but for `changes`: a date's rain and its days covered, or None."""
    days = {f"{day:%Y-%m-%d}": "1,1" for day in pd.date_range(first, last)} | changes
    return lines("date,rain,days covered", [f"{d},{cells}" for d, cells in days.items() if cells])


@pytest.mark.parametrize(
    ("changes", "totals"),
    [
        ({"2001-01-13": None, "2001-01-14": "0,", "2001-01-15": "50,3"}, [78, 28, 31]),
        ({"2001-01-31": "0,", "2001-02-01": "50,2"}, [31]),
        ({"2001-01-13": ",", "2001-01-15": "50,3"}, [28, 31]),
        ({"2001-01-12": ",", "2001-01-13": ",", "2001-01-14": "50,2"}, [28, 31]),
    ],
    ids=["whole", "over two months", "a covered day has rain", "one more is missing"],
)
def test_a_total_over_several_days(saved, monthly, changes, totals):
    assert list(monthly(saved(covering(changes))).values()) == totals


def noaa(january_5, header="PRCP,PRCP_ATTRIBUTES,MDPR,DAPR", others="10,,,"):
    days = dict.fromkeys(range(1, 32), others) | january_5
    rows = [f"USC00990011,2001-01-{day:02},{cells}" for day, cells in days.items()]
    return lines(f"STATION,DATE,{header}", rows)


@pytest.mark.parametrize(
    ("content", "keys", "totals"),
    [
        (noaa({4: ",,,", 5: ",,500,2"}), {}, [79]),
        (noaa({5: '9000,",O,7",,'}), {}, []),
        (noaa({5: '0,"P,,7",,'}), {}, []),
        (noaa({5: '0,"T,,7",,'}), {}, [30]),
        (noaa({}, header="prcp", others="10"), {}, [31]),
        ("Unit: mm\n" + noaa({}), {}, [310]),
        (noaa({}, others="0.10,G,,"), {"unit": "in"}, [31 * 2.54]),
        (noaa({5: "99.99,,,"}, others="0.10,G,,"), {"unit": "in"}, []),
    ],
    ids=["several days", "failed", "presumed 0", "trace", "lower", "mm", "inches", "missing code"],
)
def test_noaa_csv(saved, monthly, content, keys, totals):
    assert list(monthly(saved(content), **keys).values()) == pytest.approx(totals)


@pytest.mark.parametrize(("year", "totals"), [(2003, [31, 28, 31]), (2004, [31, 29])])
@pytest.mark.parametrize("header", ["DOY", "day"])
def test_day_of_the_year(saved, monthly, header, year, totals):
    file = saved(lines(f"year,{header},rain", [f"{year},{day},1" for day in range(1, 91)]))
    assert list(monthly(file).values()) == totals


def test_model_calendars(saved, monthly):
    rows = [f"2004-{month:02}-{day:02},{month}" for month in (1, 2, 3) for day in range(1, 31)]
    assert list(monthly(saved(lines("date,A", rows))).values()) == [30, 60, 90]
    gap = saved(lines("date,A", rows[:-1]))
    assert list(monthly(gap).values()) == [30, 60]
    assert list(monthly(gap, max_missing_days=1).values()) == [30, 60, 90]
    flows = read_flow([saved(lines("date,A", rows))], FileFormat())
    assert (flows.step, flows.values.A.tolist()) == ("month", [1, 2, 3])
    no_leap_day = saved(lines("date,A", rows[30:58]))
    assert monthly(no_leap_day) == {}
    assert monthly(no_leap_day, calendar="365_day") == {("A", "2004-02"): 56}


@pytest.mark.parametrize(
    ("interval", "offset"), [("1h", "1h"), ("1h", "0h"), ("10min", "10min"), ("1h", "30min")]
)
def test_rain_finer_than_daily(saved, monthly, interval, offset):
    starts = pd.date_range("2001-02-01", "2001-04-01", freq=interval, inclusive="left")
    rain = pd.DataFrame({"A": np.random.default_rng(1).integers(0, 9, len(starts))}, starts)
    expected = rain.A.resample("MS").sum().tolist()
    stamped = rain.shift(freq=offset).astype(float)
    assert list(monthly(saved(stamped.to_csv())).values()) == expected
    assert monthly_rain(stamped)[0].A.tolist() == expected
    stations = pd.DataFrame({"station_id": ["A"], "lon": 121, "lat": 24})
    assert network_from_frames(stations, stamped).rainfall.precip_mm.tolist() == expected


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("date,time", lambda t: f"{t:%F,%H%M}"),
        ("year,doy,hhmm", lambda t: f"{t:%Y,%j},{100 * t.hour + t.minute}"),
        ("date,time", lambda t: f"{t:%F},{(t.hour + t.minute / 60) / 24:.5f}"),
        ("year,month,day,hour,minute", lambda t: f"{t:%Y,%m,%d},{t.hour},{t.minute}"),
        ("timestamp", lambda t: f"{t:%Y%m%d%H%M%S}"),
    ],
)
def test_times_of_day_as_loggers_write_them(saved, monthly, header, spell):
    times = pd.date_range("2001-02-01 00:20", "2001-03-01", freq="20min")
    file = saved(lines(f"{header},A,B", [f"{spell(t)},1,{t.minute}" for t in times]))
    assert monthly(file) == {("A", "2001-02"): 28 * 72, ("B", "2001-02"): 28 * 24 * 60}


def test_the_time_at_which_a_daily_gauge_was_read_may_be_blank(saved, monthly):
    rows = [f"A,2001-02-{day:02},{'0700' if day > 3 else ''},1" for day in range(1, 29)]
    assert monthly(saved(lines("site,date,time,rain", rows))) == {("A", "2001-02"): 28}


def test_a_missing_hour_is_never_a_zero(saved, monthly):
    hours = pd.date_range("2001-02-01", "2001-03-01", freq="h")
    rain = pd.DataFrame({"rain (mm/h)": [99.0] + [0.5] * 672}, hours)
    assert monthly(saved(rain.to_csv(), "A.csv"), stamp="end") == {("A", "2001-02"): 336}
    file = saved(rain.drop(hours[50]).to_csv(), "A.csv")
    assert monthly(file, stamp="end") == {}
    assert monthly(file, stamp="end", max_missing_days=1) == {("A", "2001-02"): 336}


def test_a_column_per_hour(saved, monthly):
    rows = [f"A,2001-02-{day:02}" + ",.5" * 24 for day in range(1, 29)]
    assert monthly(saved(lines(f"site,date,{numbered('{}', 24)}", rows))) == {("A", "2001-02"): 336}


def test_daily_gauges_that_are_read_at_different_hours(saved, monthly):
    rows = [f"{site},2001-02-{d:02} {h}:00,1" for d in range(1, 29) for site, h in ("A8", "B9")]
    assert list(monthly(saved(lines("site,date,rain", rows))).values()) == [28, 28]


@pytest.mark.parametrize(
    ("days", "message"),
    [
        (pd.date_range("2001-01-01", periods=20), "No month has a reading for each"),
        (pd.date_range("2001-01-01", periods=20, freq="5D"), "5 days apart"),
        ([f"2001-{month:02}-28" for month in range(1, 13)], "'format.step' to month"),
    ],
)
def test_records_that_give_no_month(saved, days, message):
    with pytest.raises(InputError, match=message):
        da.read_rainfall(saved(lines("date,A", [f"{day},1" for day in days])))


def test_a_code_for_a_trace_that_spoils_every_month(saved):
    file = saved(covering({f"2001-0{month}-09": "-1," for month in (1, 2, 3)}))
    with pytest.raises(InputError, match=r"since -1 counts as missing.*'format\.trace'"):
        da.read_rainfall(file)
    assert da.read_rainfall(file, trace=-1).iloc[:, 0].tolist() == [30, 27, 30]
