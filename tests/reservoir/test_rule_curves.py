"""Files of rule curves, as operators write them."""

import calendar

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
        ("month,upper,lower,lowest", range(1, 13), "column 'lowest'.*missing"),
        ("month,upper,", range(1, 13), "has no header"),
        ("month,upper,upper", range(1, 13), "upper"),
    ],
)
def test_files_that_cannot_be_used(tmp_path, header, labels, message):
    with pytest.raises(InputError, match=rf"curves\.csv.*{message}"):
        read(tmp_path, header, labels)
