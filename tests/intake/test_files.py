"""Each odd file gives the clean file's numbers, or a message with the place and the remedy."""

import datetime
import io

import openpyxl
import pandas as pd
import pytest

from droughtatlas.errors import InputError
from droughtatlas.intake import limits

LONG = "station_id,year,month,precip_mm\n"
CLEAN = {("A", "2001-01"): 1234.5, ("A", "2001-02"): 7}
TWELVE = ",".join(map(str, range(1, 13)))
WATER_YEAR = f"year,Oct,Nov,Dec,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep\n2001,{TWELVE}\n"


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


# A workbook's bytes hold the time, and parallel workers must agree on the ids.
@pytest.mark.parametrize(
    ("content", "keys"),
    [
        (LONG + 'A,2001,1,"1,234.5"\n,,,\nA,2001,2,７\nTotal,,,1241.5\n', {}),
        (LONG + "A,2001,1,1234.5\n" + LONG + "A,2001,2,7\nA,2001,2,\nA,2001,1,1234.5\n", {}),
        (LONG + "A,2001,1,1234.5\n,,2,7\n", {}),
        ("date    A       B\n2001-01 1234.5  x\n2001-02 7\nSource: yearbook 2013\n", {}),
        ("sep=;\ndate;A\n2001-01;1 234,5\n2001-02;7\n", {}),
        ("Date,2024-01-05\nStation,A\n\ndate,rain\n2001-01,1234.5\n2001-02,7\n", {}),
        (
            "date,A,observer,Total\n,Taipei,,\nlat,25.1,,\n2001-01,1234.5,Lin,9\n2001-02,7,Wu,9\n",
            {},
        ),
        (",A\n2001-01-31,1234.5\n2001-02-28,7\n", {}),
        ("date,rain\n,0.1 mm\n2001-01,12345\n2001-02,70\n", {}),
        ("Rain in tenths of a mm\ndate,rain\n2001-01,12345\n2001-02,70\n", {}),
        ("date,rain_cm\n2001-01,123.45\n2001-02,.7\n", {}),
        ("date,rain\n2001-01,1234.5\n2001-02,7\nT: a trace (<0.1 mm)\n", {}),
        ("Resolution,0.1 mm\ndate,rain\n2001-01,1234.5\n2001-02,7\n", {"unit": "mm"}),
        ("民國年,月,雨量\n90,1,1234.5\n90,2,7\n".encode("big5"), {}),
        ("年份,月份,降水量\n2001,1,1234.5\n2001,2,7\n".encode("gbk"), {}),
        ("Río Claro\ndate,rain\n2001-01,1234.5\n2001-02,7\n".encode("cp1252"), {}),
        ("date\train\n2001-01\t1234.5\n2001-02\t7\n".encode("utf-16-le"), {}),
        ("Дождь\ndate,rain\n2001-01,1234.5\n2001-02,7\n".encode("cp1251"), {"encoding": "cp1251"}),
        ("month,2001,2002\nJan,1234.5\nFeb,7\n", {}),
        ("station,2001-01,2001-02,2001-03\nA,1234.5,7,\n", {}),
        ("date,rain\nJan-01,1234.5\nFeb-01,7\n", {"years": "ce"}),
        ("date,rain\n9001,1234.5\n9002,7\n", {"years": "roc"}),
        ("date,rain\n01/01/2001,1234.5\n01/02/2001,7\n", {"date_order": "dmy"}),
        (
            "date,rain\n2001-01,1234.5\n2001-02,7\n2001-03,8888\n2001-04,S/D",
            {"missing": [8888, "s/d"]},
        ),
        (
            "Ort,Jahr,Monat,RS\nA,2001,1,1234.5\nA,2001,2,7\n",
            {"columns": {"station": "ort", "year": "Jahr", "month": "Monat", "value": "RS"}},
        ),
        (
            workbook(
                Notes=[["Read me"]],
                Rain=[["date", "A"], [datetime.date(2001, 1, 1), 1234.5], [36923, "7"]],
            ),
            {},
        ),
        (
            workbook(
                A=[["date", "rain"], ["2001-01", 1234.5], ["2001-02", 7]], B=[["date", "rain"]]
            ),
            {},
        ),
        (pd.DataFrame({"A": [1234.5, 7]}, pd.to_datetime(["2001-01", "2001-02"])).to_parquet(), {}),
    ],
    ids=lambda value: (
        "binary"
        if isinstance(value, bytes)
        else ""
        if isinstance(value, dict)
        else repr(value[:40])
    ),
)
def test_reads_like_the_clean_file(saved, monthly, content, keys):
    assert monthly(saved(content, "A.csv"), **keys) == pytest.approx(CLEAN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (LONG + "A,2001,1,5\nA,20180,2,5\n", "row 3, column 'year'.*outside the years"),
        ("date,A\n2018-01-01,5\n20180-01-02,5\n", "row 3.*outside the years"),
        (LONG + "A,85,1,5\n", "row 2.*format.years"),
        (LONG + "A,2001,1,5\nA,2001,13,5\n", "row 3.*not a date"),
        (LONG + "A,2001,1,5\n\nA,2001,2,5..1\n", "row 4, column 'precip_mm'.*format.missing"),
        (LONG + "A,2001,1,inf\n", "row 2.*not a number"),
        (LONG + "A,2001,1,12,5\n", "row 2.*no header"),
        (LONG + "A,2001,1,12\nA;2001;2;5\n", "row 3.*does not fit"),
        (LONG + 'A,2001,1,"12\nA,2001,2,5\n', "row 2.*quotation mark"),
        (LONG + "A,2001,1,1\nA,2001,2,1\n,2001,3,1\n", "row 4.*id is missing"),
        (LONG + "A,2001,1,5\nA,2001,1,6\n", "row 3.*6 for 2001-01 here, but 5 in row 2"),
        (LONG + 'A,2001,1,"1,234"\n', "row 2.*format.decimal"),
        ("date;A\n2001-01;1.234\n", "row 2.*format.decimal"),
        ("date,A\n01/02/2001,5\n01/03/2001,5\n", "row 2.*format.date_order"),
        ("date,A\n13/02/2001,5\n02/14/2001,5\n", "format.date_order"),
        ("date,A\n2001-02-27,5\n2001-02-29,5\n", "row 3.*does not have"),
        ("date,rain (mm/week)\n2001-01,5\n", "format.unit.*format.scale"),
        ("Converted from inches\ndate,rain\n2001-01,5\n", "format.unit"),
        ("station,date,tmax\nA,2001-01,5\n", "format.columns.value"),
        ("date,A,A\n2001-01,5,6\n", "Two columns"),
        ("date,A,B\n2001-01,5,6\ndate,B,C\n2001-02,5,6\n", "row 3.*second table"),
        ("Station A\ndate,rain\n2001-01,5\nStation B\ndate,rain\n2001-02,6", "row 4.*Another site"),
        ("date,A,B\n2001-01,5,5 mm\n", "row 2, column 'B'.*not a number"),
        (WATER_YEAR, "format.water_year"),
        (WATER_YEAR.replace("Oct", "Okt"), "column 'Okt'"),
        ("water year,month,rain\n2001,10,5\n", "calendar year"),
        ("year,rain\n2001,5\n", "no month"),
        ("month,rain\n1,5\n", "Nothing gives the year"),
        ("date  A  B\n2001-01 1 2\n2001-02 3\n", "row 3.*does not fit"),
        ("Дождь\ndate,rain\n2001-01,5\n".encode("cp1251"), "row 1.*format.encoding"),
        ("A,2001,1,5\n", "No header.*format.columns"),
        (LONG, "no readings"),
        ("", "empty"),
        (b"\xd0\xcf\x11\xe0", "Save the table as .xlsx"),
        (b"PK\3\4 cut short", "no readable .xlsx"),
        (b"PAR1 cut short", "no readable Parquet"),
        ("<?xml version='1.0'?><a>", "XML is broken"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_says_what_is_wrong(saved, monthly, content, message):
    with pytest.raises(InputError, match=f"records.csv.*{message}"):
        monthly(saved(content))


@pytest.mark.parametrize(
    ("label", "october", "january"), [("start", 2001, 2002), ("end", 2000, 2001)]
)
def test_water_years(saved, monthly, label, october, january):
    rain = monthly(saved(WATER_YEAR, "A.csv"), water_year=label)
    assert (rain["A", f"{october}-10"], rain["A", f"{january}-01"]) == (1, 4)


def test_a_yearbook_page_of_days_by_months(saved, monthly):
    months = ",".join(f"{month}月" for month in range(1, 13))
    days = "".join(f"{day},1,{'-' if day < 29 else ''}{',' * 10}\n" for day in range(1, 32))
    page = saved(f"日,{months}\n{days}合計,31,0\n", "A/2001.csv")
    assert monthly(page, trace="-") == {("A", "2001-01"): 31, ("A", "2001-02"): 0}


def test_gauges_named_like_other_things(saved, monthly):
    ids = ["X", "P", "CM", "Max", "1"]
    file = saved(f"date,{','.join(ids)}\n2001-01,5,5,5,5,5\n")
    assert monthly(file, known=ids) == {(name, "2001-01"): 5 for name in ids}


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("rain_A7_2001_monthly.csv", {}),
        ("A7/2001.csv", {}),
        ("north A7 checked.csv", {"known": ["A7"]}),
        ("x-A7-v2.csv", {"station_pattern": "x-{station}-v*"}),
    ],
)
def test_ids_in_file_names(saved, monthly, name, keys):
    assert monthly(saved("date,rain\n2001-01,5\n", name), **keys) == {("A7", "2001-01"): 5}


def days(first, last, mm=2):
    return {f"{day:%Y-%m-%d}": mm for day in pd.date_range(first, last)}


def daily_file(saved, rain, name="A.csv"):
    return saved("date,rain\n" + "".join(f"{day},{mm}\n" for day, mm in rain.items()), name)


def test_a_missing_day_is_never_a_zero(saved, monthly):
    rain = (
        days("2001-01-01", "2001-04-30")
        | {"2001-02-03": "", "2001-03-03": -4}
        | days("2001-04-01", "2001-04-30", "")
    )
    del rain["2001-03-09"]
    file = daily_file(saved, rain)
    assert monthly(file) == {("A", "2001-01"): 62}
    assert monthly(file, max_missing_days=1) == {("A", "2001-01"): 62, ("A", "2001-02"): 56}
    assert monthly(file, max_missing_days=2)["A", "2001-03"] == 62


def test_rain_counted_in_a_later_reading(saved, monthly):
    carried = {"2001-01-10": "&", "2001-01-11": 4, "2001-02-28": "&", "2001-03-01": 4}
    assert monthly(daily_file(saved, days("2001-01-01", "2001-03-31") | carried)) == {
        ("A", "2001-01"): 62
    }


def test_one_more_day_is_not_a_month(saved, monthly):
    old = daily_file(saved, days("2001-01-01", "2001-01-31"), "old/A.csv")
    assert monthly(old, daily_file(saved, {"2001-02-01": 2}, "new/A.csv")) == {("A", "2001-01"): 62}


@pytest.mark.parametrize(
    "content",
    [
        "year,month,dekad,rain\n2001,2,1,1\n2001,2,2,2\n2001,2,3,4\n2001,3,1,9\n",
        "年,月,旬,雨量\n2001,2,上旬,1\n2001,2,中旬,2\n2001,2,下旬,4\n",
        "year,dekad,rain\n2001,4,1\n2001,5,2\n2001,6,4\n",
        "date,rain\n2001-02-01,1\n2001-02-11,2\n2001-02-21,4\n",
        "date,rain\n2001-02-10,1\n2001-02-20,2\n2001-02-28,4\n",
    ],
)
def test_ten_day_totals(saved, monthly, content):
    assert monthly(saved(content, "A.csv")) == {("A", "2001-02"): 7}


def test_the_config_says_which_file_wins(saved, monthly):
    old = daily_file(saved, days("2001-01-01", "2001-01-31"), "old/A.csv")
    new = saved(LONG + "A,2001,1,70\n")
    with pytest.raises(InputError, match=r"row 2.*A\.csv, row 2.*format.duplicates"):
        monthly(old, new)
    assert monthly(old, new, duplicates="first") == {("A", "2001-01"): 62}
    assert monthly(old, new, duplicates="last") == {("A", "2001-01"): 70}


@pytest.mark.parametrize("limit", ["FILE_BYTES", "CELLS"])
def test_size_limits(saved, monthly, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 5)
    with pytest.raises(InputError, match=r"over .* Split it"):
        monthly(saved(LONG + "A,2001,1,5\nA,2001,2,5\n"))
