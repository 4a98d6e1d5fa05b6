"""Files of rule curves, as operators write them."""

import calendar

import pandas as pd
import pytest

from droughtatlas.errors import InputError
from droughtatlas.intake.rule_curves import read_rule_curves


def read(folder, header, labels, encoding="utf-8"):
    """The rows are written from the last period to the first."""
    rows = [f"{label},{100 + period},{period}" for period, label in enumerate(labels)]
    (folder / "curves.csv").write_text("\n".join([header, *rows[::-1]]), encoding=encoding)
    return read_rule_curves(folder / "curves.csv")


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("month", range(1, 13)),
        ("Month", calendar.month_abbr[1:]),
        ("period", range(1, 13)),
        ("dekad", range(1, 37)),
        ("month,dekad", [f"{m},{d}" for m in range(1, 13) for d in (1, 2, 3)]),
        ("month,dekad", [f"{d // 3 + 1},{d + 1}" for d in range(36)]),
        ("month,day", [f"{m},{d}" for m in range(1, 13) for d in (1, 11, 21)]),
        ("day", [f"{m:02}-{d:02}" for m in range(1, 13) for d in (1, 11, 21)]),
        ("date", [f"2001-{m:02}-01" for m in range(1, 13)]),
        ("day", [f"01/{m:02}" for m in range(1, 13)]),
        ("date", [f"01/{m:02}/2001" for m in range(1, 13)]),
        ("date", [f"{m}/{d}/01" for m in range(1, 13) for d in (1, 11, 21)]),
        ("date", [f"{d}.{m}.2001" for m in range(1, 13) for d in (1, 11, 21)]),
        ("day", [f"{d}-{m}" for m in calendar.month_abbr[1:] for d in (1, 11, 21)]),
        ("日期", [f"{m}月{d}日" for m in range(1, 13) for d in (1, 11, 21)]),
        ("旬別", [f"{m}月{d}旬" for m in range(1, 13) for d in "上中下"]),
        ("month,dekad", [f"{m if d == 3 else ''},{d}" for m in range(1, 13) for d in (1, 2, 3)]),
    ],
)
def test_ways_to_name_the_periods(tmp_path, header, labels):
    periods = list(range(len(labels)))
    curves = read(tmp_path, f"{header},upper,lower", labels)
    assert curves == {"upper": [100 + period for period in periods], "lower": periods}


def test_a_row_for_each_day(tmp_path):
    days = pd.date_range("2000", "2000-12-31").strftime("%m-%d")
    assert read(tmp_path, "day,upper,lower", days)["lower"] == [*range(59), *range(60, 366)]


def test_a_column_of_labels_is_no_curve(tmp_path):
    labels = [f"{m},{d},{m:02}-{d - 1}1" for m in range(1, 13) for d in (1, 2, 3)]
    curves = read(tmp_path, "month,dekad,starts_on,upper,lower", labels)
    assert (list(curves), curves["lower"]) == (["upper", "lower"], list(range(36)))


def test_curves_below_one_another_are_joined_up_between_their_days(tmp_path):
    rows = [
        f"{name},{day},{top - day}"
        for name, top in (("a", 900), ("b", 500))
        for day in (1, 121, 241)
    ]
    (tmp_path / "curves.csv").write_text("\n".join(["curve,day_of_year,storage", *rows]))
    curves = read_rule_curves(tmp_path / "curves.csv")
    assert [curves["a"][59], curves["b"][59], curves["b"][340]] == pytest.approx([840, 440, 451])


def test_a_point_between_semicolons_may_mark_thousands(tmp_path):
    rows = ["month;lower", *(f"{month};15.0{month + 30}" for month in range(1, 13))]
    (tmp_path / "curves.csv").write_text("\n".join(rows))
    with pytest.raises(InputError, match=r"'15\.031' may have a decimal mark or a thousands"):
        read_rule_curves(tmp_path / "curves.csv")


def test_a_taiwanese_file(tmp_path):
    labels = [f"{month}月,{part}旬" for month in range(1, 13) for part in "上中下"]
    assert read(tmp_path, "月份,旬別,下限,嚴重下限", labels, "big5")["嚴重下限"] == list(range(36))


@pytest.mark.parametrize(
    ("header", "labels", "message"),
    [
        ("season,upper,lower", range(1, 13), "No header with a month"),
        ("month,upper,lower", range(1, 12), "11 rows"),
        ("month,upper,lower", [1, *range(1, 12)], "row 13.*second row for January"),
        ("month,upper,lower", range(12), "row 13.*does not name a month"),
        ("day,upper,lower", [f"15/{m:02}" for m in range(1, 13)], "does not name a month"),
        ("month,upper (EL. m),lower", range(1, 13), "water level"),
        ("month,lower_level_m,critical_level_m", range(1, 13), "water level"),
        ("month,upper,lower,lowest", range(1, 13), "column 'lowest'.*missing"),
        ("month,upper,", range(1, 13), "has no header"),
        ("month,upper,upper", range(1, 13), "upper"),
    ],
)
def test_files_that_cannot_be_used(tmp_path, header, labels, message):
    with pytest.raises(InputError, match=rf"curves\.csv.*{message}"):
        read(tmp_path, header, labels)
