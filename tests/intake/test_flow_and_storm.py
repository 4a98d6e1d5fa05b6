import numpy as np
import pandas as pd
import pytest

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import FlowRecord, coarsen, read_flow
from droughtatlas.intake.storm import read_storm

PLAIN = FileFormat()


@pytest.mark.parametrize(("name", "step"), [("flow_delaware", "day"), ("flow_colorado", "month")])
def test_real_flows_come_as_written(shared, name, step):
    file = shared / "data" / name / "flow.csv"
    record, expected = read_flow([file], PLAIN), pd.read_csv(file, index_col=0)
    assert (record.step, list(record.values)) == (step, list(expected))
    np.testing.assert_array_equal(record.values, expected)


def test_flagged_errors_and_codes_in_a_real_long_file(shared):
    record = read_flow([shared / "data/flow_taiwan/reservoir_daily_2003_2021.csv"], PLAIN)
    assert (record.unit, record.values.shape[1], record.values.min(axis=None)) == ("1e4m3", 5, 0)
    assert np.isnan(record.values.loc["2011-07-02", "Feitsui"])
    assert "19 rows flagged" in record.notices[0]


@pytest.mark.parametrize(
    ("content", "step", "unit", "last"),
    [
        ("year,inflow_cms_day\n1960,-9.8\n1962,2\n", "year", "cms-day", "1962-01-01"),
        ("date,flow (m³/s)\n1960-09-01,-9.8\n1962-09-01,2\n", "year", "m3/s", "1962-01-01"),
        (
            "年,月,旬,入流量(萬立方公尺)\n2001,1,2,-9.8\n2001,2,1,2\n",
            "dekad",
            "1e4m3",
            "2001-02-01",
        ),
        ("date,A\n2001-01-31,-9.8\n2001-02-28,-999.9\n2001-03-31,2\n", "month", None, "2001-03-01"),
    ],
)
def test_steps_units_and_gaps(saved, content, step, unit, last):
    record = read_flow([saved(content)], PLAIN)
    assert (record.step, record.unit, record.values.index[-1]) == (step, unit, pd.Timestamp(last))
    np.testing.assert_array_equal(record.values.iloc[:, 0], [-9.8, np.nan, 2])


def test_a_file_per_site_in_two_units(saved):
    files = [
        saved("date,flow_m3s\n2001-01,2\n", "A.csv"),
        saved("date,flow (l/s)\n2001-01,500\n", "B.csv"),
    ]
    assert read_flow(files, PLAIN).values.to_dict("list") == {"A": [2], "B": [0.5]}
    with pytest.raises(InputError, match=r"format\.unit"):
        read_flow([*files, saved("date,flow (m3)\n2001-01,2\n", "C.csv")], PLAIN)


@pytest.mark.parametrize("header", ["flow (1000 m3)", "inflow_1000_m3", "inflow_1e3m3", "Q [ML/d]"])
def test_an_unknown_unit_is_not_guessed(saved, header):
    with pytest.raises(InputError, match=r"unit is given as.*format\.unit"):
        read_flow([saved(f"date,{header}\n2001-01,2\n")], PLAIN)


def daily(unit, **more):
    days = pd.date_range("2003-09-01", "2005-08-31")
    return FlowRecord(pd.DataFrame({"A": np.arange(len(days)) % 17.0}, days), "day", unit, **more)


@pytest.mark.parametrize(("unit", "how"), [("m3/s", "mean"), (None, "mean"), ("1e4m3", "sum")])
def test_coarser_steps_agree_with_pandas(unit, how):
    record = daily(unit)
    by_dekads = coarsen(record, "dekad")
    np.testing.assert_allclose(
        coarsen(by_dekads, "month").values, record.values.resample("MS").agg(how)
    )
    years = coarsen(by_dekads, "year", year_start=9).values
    np.testing.assert_allclose(years, record.values.resample("YS-SEP").agg(how))
    assert years.index.year.tolist() == [2003, 2004]
    assert coarsen(record, "year").values.A.notna().tolist() == [False, True, False]


@pytest.mark.parametrize(("allowed", "october"), [(0, np.nan), (1, 93)])
def test_a_missing_day_of_flow_is_never_a_zero(allowed, october):
    record = daily("m3", max_missing_days=allowed)
    record.values["A"] = np.where(record.values.index == "2003-10-05", np.nan, 3)
    months = coarsen(record, "month")
    np.testing.assert_allclose(months.values.A[:2], [90, october])
    assert len(months.notices) == 1


@pytest.mark.parametrize(
    "content",
    [
        "time,a\n2001-01-13 23:00,1\n2001-01-13 24:00,2\n2001-01-14 02:00,25.4\n"
        "2001-01-14 03:00,T\n",
        "date;time;a (in)\n14.01.2001;2:00;1\n13.01.2001;23:00;0,03937008\n"
        "14.01.2001;0:00;0,07874016\n14.01.2001;3:00;0\n",
        "year,month,day,hour,a\n2001,1,13,23,1\n2001,1,13,24,2\n2001,1,14,2,25.4\n2001,1,14,3,0\n",
        "time,a\n1/13/2001 11:00 PM,1\n1/14/2001 12:00 AM,2\n"
        "1/14/2001 2:00 AM,25.4\n1/14/2001 3:00 AM,0\n",
        "time,a\n36904.958333,1\n36905,2\n36905.083333,25.4\n36905.125,0\n",
        "time,a\n2001-01-13T23:00+01,1\n2001-01-14T00:00+01,2\n"
        "2001-01-14T03:00+02,25.4\n2001-01-14T04:00+02,0\n",
    ],
    ids=["24:00", "inches", "columns", "pm", "excel", "clock change"],
)
def test_storm_times(saved, content):
    storm = read_storm([saved(content)], PLAIN)
    assert storm.index.equals(pd.date_range("2001-01-13 23:00", periods=5, freq="h"))
    np.testing.assert_allclose(storm.a, [1, 2, np.nan, 25.4, 0], atol=1e-6)


@pytest.mark.parametrize(
    ("last", "message"),
    [("2001-01-01 00:25", "off the step"), ("2101-01-01 00:30", "past 2,000,000")],
)
def test_a_mistyped_storm_time(saved, last, message):
    times = ["2001-01-01 00:00", "2001-01-01 00:10", "2001-01-01 00:20", last]
    with pytest.raises(InputError, match=f"row 5.*{message}"):
        read_storm([saved("time,a\n" + "".join(f"{time},1\n" for time in times))], PLAIN)
