"""One table, saved in random combinations of layout, encoding, separator and date spelling."""

import calendar
import csv
import datetime
import functools
import io
import random
from collections import defaultdict

import openpyxl
import pandas as pd
import pytest

GAUGES = ["00123", "C0A520", "板橋"]
YEARS = [2011, 2012]
CHINESE_MONTHS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
HEADERS = {
    "station": ["station_id", "Station ID", "GAUGE", "站號"],
    "date": ["date", "DATE", "日期"],
    "year": ["year", "Year", "年"],
    "month": ["month", "MONTH", "月份"],
    "day": ["day", "Day", "日"],
    "rain": ["precip", "Rainfall", "雨量"],
}
DAYS = [
    lambda d: d.isoformat(),
    lambda d: f"{d.year}/{d.month}/{d.day}",
    lambda d: f"{d:%Y%m%d}",
    lambda d: f"{d:%d/%m/%Y}",
    lambda d: f"{d.month}/{d.day}/{d.year}",
    lambda d: f"{d:%d.%m.%Y}",
    lambda d: f"{d:%d-%b-%Y}",
    lambda d: f"{d:%Y-%m-%d}T09:00:00+08:00",
    lambda d: f"{d.year}年{d.month}月{d.day}日",
    lambda d: f"{d.year - 1911}/{d:%m/%d}",
    lambda d: f"{d.year - 1911}{d:%m%d}",
    lambda d: str((d - datetime.date(1899, 12, 30)).days),
]
MONTHS = [
    *DAYS,
    lambda d: f"{d:%Y-%m}",
    lambda d: f"{d:%Y%m}",
    lambda d: f"{d:%m/%Y}",
    lambda d: f"{d:%b-%Y}",
    lambda d: f"民國{d.year - 1911}年{d.month}月",
    lambda d: f"{d.year - 1911}{d:%m}",
    lambda d: d.replace(day=calendar.monthrange(d.year, d.month)[1]).isoformat(),
]
MONTH_NAMES = [
    str,
    calendar.month_abbr.__getitem__,
    lambda m: calendar.month_name[m].upper(),
    lambda m: f"{m}月",
    lambda m: f"{CHINESE_MONTHS[m - 1]}月",
]
UNITS = {"mm": 1, "0.1mm": 0.1, "inches": 25.4}


def readings(rng, daily):
    dates = pd.date_range(f"{YEARS[0]}", f"{YEARS[-1]}-12-31", freq="D" if daily else "MS").date
    table = {
        (gauge, date): rng.choice([0.0, round(rng.expovariate(1 / (9 if daily else 600)), 1)])
        for gauge in GAUGES
        for date in dates
    }
    return table | dict.fromkeys(rng.sample(sorted(table), 3)), dates


def laid_out(rng, table, dates, daily):
    """Tables by file name. Readings stay floats or None, to be spelt by the writer."""
    name = {role: rng.choice(words) for role, words in HEADERS.items()}
    spell, month_name = rng.choice(DAYS if daily else MONTHS), rng.choice(MONTH_NAMES)
    offset = rng.choice([0, 1911])
    if rng.random() < 0.5:
        when, stamp = [name["date"]], lambda d: [spell(d)]
    else:
        when = [name["year"], name["month"], name["day"]][: 2 + daily]
        stamp = lambda d: [str(d.year - offset), month_name(d.month), str(d.day)][: 2 + daily]  # noqa: E731
    layout = rng.choice(["long", "wide", "across", "per gauge", "per gauge-year"])
    stamp = functools.cache(stamp)
    if layout == "long":
        rows = [[gauge, *stamp(d), value] for (gauge, d), value in table.items()]
        return {"all": [[name["station"], *when, name["rain"]], *rng.sample(rows, len(rows))]}
    if layout == "wide":
        return {"all": [when + GAUGES, *(stamp(d) + [table[g, d] for g in GAUGES] for d in dates)]}
    if layout == "across" and daily:
        header = [name["station"], name["year"], name["month"], *map(str, range(1, 32))]
        rows = {}
        for (gauge, d), value in table.items():
            rows.setdefault((gauge, str(d.year - offset), str(d.month)), [None] * 31)[d.day - 1] = (
                value
            )
        return {"all": [header, *([*key, *values] for key, values in rows.items())]}
    if layout == "across":
        header = [name["station"], name["year"], *map(month_name, range(1, 13)), "Annual"]
        rows = [
            [g, str(y - offset), *(table[g, d] for d in dates if d.year == y), 9999.0]
            for g in GAUGES
            for y in YEARS
        ]
        return {"all": [header, *rows]}
    if not daily and spell in DAYS[3:6]:  # within one year, 01/02 could be the 2nd of January
        layout = "per gauge"
    files = {}
    for (gauge, d), value in table.items():
        stem = gauge if layout == "per gauge" else f"{gauge}_{d.year}"
        files.setdefault(stem, [[*when, name["rain"]]]).append([*stamp(d), value])
    return files


def writer(rng):
    """A function that saves rows, with the same habits for every file."""
    kind = rng.choice([",", ",", ";", "\t", "aligned", "xlsx"])
    unit = rng.choice(list(UNITS))
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp950"])
    comma, grouped = kind in ";\t" and rng.random() < 0.6, rng.choice(["", ","])
    blank, zero = rng.choice(["", "NA", "-9999", "x", "..."]), rng.choice([0.0, "T"])
    titled, line_end = unit != "mm" or rng.random() < 0.5, rng.choice(["\n", "\r\n"])

    def cell(value):
        if not isinstance(value, float):
            return blank if value is None else value
        value = value / UNITS[unit] or zero
        if kind == "xlsx" or value == "T":
            return value
        text = f"{value:{grouped}.{6 if unit == 'inches' else 1}f}"
        return text.translate(str.maketrans(".,", ",.")) if comma else text

    def save(path, rows):
        rows = [[cell(value) for value in row] for row in rows]
        above = [["雨量站 rain records"], [f"Unit: {unit}"], []] if titled else []
        below = [[], ["Source: the 2013 yearbook"]] if titled else []
        if kind == "xlsx":
            book = openpyxl.Workbook()
            for row in above + rows + below:
                book.active.append(row)
            book.save(path := path.with_suffix(".xlsx"))
            return path
        if kind == "aligned":
            rows = [
                [text.rjust(28 - sum(ord(s) > 255 for s in text)) for text in row] for row in rows
            ]
            text = "".join("".join(row) + line_end for row in above + rows + below)
        else:
            out = io.StringIO()
            csv.writer(out, delimiter=kind, lineterminator=line_end).writerows(above + rows + below)
            text = out.getvalue()
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize("seed", range(200))
def test_the_same_numbers_come_back(seed, tmp_path, monthly):
    rng = random.Random(seed)
    daily = rng.random() < 0.3
    table, dates = readings(rng, daily)
    save = writer(rng)
    files = [
        save(tmp_path / f"{stem}.txt", rows)
        for stem, rows in laid_out(rng, table, dates, daily).items()
    ]

    months = defaultdict(list)
    for (gauge, date), mm in table.items():
        months[gauge, date.isoformat()[:7]].append(mm)
    expected = {month: sum(depths) for month, depths in months.items() if None not in depths}
    assert monthly(*files) == pytest.approx(expected, abs=1e-3)
