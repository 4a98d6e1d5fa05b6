"""Ten-day tables, yearbooks, and columns that are no sites."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.files.small_tables import read_columns
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.rain.network import read_monthly_rain

MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"]
CHINESE = [
    f"{name}月"
    for name in ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
]
NUMBERS, THIRDS = range(1, 13), ["上旬", "中旬", "下旬"]
FLOWS = [float(100 + 7 * n % 36) for n in range(36)]
DEKADS = [pd.Timestamp(2003, month, day) for month in NUMBERS for day in (1, 11, 21)]


def table(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def joined(months, thirds):
    return [f"{month}{third}" for month in months for third in thirds]


def merged(months):
    return [cell for month in months for cell in (month, "", "")]


def flows_in(file, **keys):
    values = read_flow([file], FileFormat(unit="m3/s", **keys)).values
    assert values.shape[1] == 1
    return values.iloc[:, 0].to_dict()


@pytest.mark.parametrize(
    "rows",
    [
        [["年", *joined(CHINESE, THIRDS), "合計"], [2003, *FLOWS, 9]],
        [["年", *joined(NUMBERS, "上中下")], [2003, *FLOWS]],
        [["year", *joined(MONTHS, "123")], [2003, *FLOWS]],
        [["year", *joined(MONTHS, ["-I", "-II", "-III"])], [2003, *FLOWS]],
        [["year", *merged(MONTHS)], ["", *[1, 2, 3] * 12], [2003, *FLOWS]],
        [["", *merged(CHINESE)], ["年", *THIRDS * 12], [2003, *FLOWS]],
        [
            ["年", "月", *THIRDS, "月計"],
            *([2003, m, *FLOWS[3 * m - 3 : 3 * m], 9] for m in NUMBERS),
        ],
    ],
)
def test_ten_day_columns(saved, rows):
    assert flows_in(saved(table(*rows))) == dict(zip(DEKADS, FLOWS, strict=True))


@pytest.mark.parametrize(
    ("name", "rows"),
    [
        ("A_2003", [["月", *THIRDS], *([m, *FLOWS[3 * m - 3 : 3 * m]] for m in NUMBERS)]),
        ("A_2003", [["旬", *CHINESE], *([t, *FLOWS[i::3]] for i, t in enumerate(THIRDS))]),
        ("A_2003", [["旬", "流量"], *enumerate(FLOWS, start=1)]),
        ("A2003年", [["旬別", "流量"], *zip(joined(CHINESE, THIRDS), FLOWS, strict=True)]),
        ("A民國92年", [["站號", *joined(CHINESE, THIRDS)], ["A", *FLOWS]]),
        ("A_2003", [["", *merged(CHINESE)], ["站號", *THIRDS * 12], ["A", *FLOWS]]),
    ],
)
def test_ten_day_tables_with_the_year_in_their_name(saved, name, rows):
    assert flows_in(saved(table(*rows), f"{name}.csv")) == dict(zip(DEKADS, FLOWS, strict=True))


def test_ten_day_columns_of_a_water_year(saved):
    header = ["Year", *joined(MONTHS[9:] + MONTHS[:9], "123")]
    with pytest.raises(InputError, match=r"format\.water_year"):
        flows_in(saved(table(header, [2003, *FLOWS])))
    for label, keys in ((2004, {"water_year": "end"}), ("2003/04", {})):
        flows = flows_in(saved(table(header, [label, *FLOWS])), **keys)
        assert list(flows.values()) == FLOWS
        assert min(flows) == pd.Timestamp("2003-10-01")


def test_columns_for_days_are_no_ten_day_periods(saved):
    days = [f"{month}{day}" for month in MONTHS for day in range(1, 29)]
    with pytest.raises(InputError, match="parts of a year"):
        flows_in(saved(table(["year", *days], [2003, *[1] * len(days)])))


def test_months_over_thirds_of_unknown_names(saved):
    rows = [["year", *merged(MONTHS)], ["", *["early", "mid", "late"] * 12], [2003, *FLOWS]]
    pd.DataFrame(rows).to_excel(file := saved("", "A.xlsx"), header=False, index=False)
    with pytest.raises(InputError, match=r"three columns.*above the data \(2\)"):
        flows_in(file)
    names = ["year", *map(str, range(1, 37))]
    assert list(flows_in(file, names=names, skip_rows=2).values()) == FLOWS


def test_a_date_is_no_water_year_beside_numbered_gauges(saved, monthly):
    file = saved(table(["date", 9, 8, 7, 6, 5, 4], ["2001-01", *"123456"], ["2001-02", *"123456"]))
    assert monthly(file)["8", "2001-02"] == 2


def test_months_are_never_sites(saved):
    with pytest.raises(InputError, match="parts of a year"):
        flows_in(saved(table(["", *MONTHS], ["2001-02", *FLOWS[:12]], ["2002-03", *FLOWS[:12]])))
    unknown = table(["year", *"abcdefghijkl"], [2001, *FLOWS[:12]], [2002, *FLOWS[:12]])
    assert "12 columns are taken for sites" in read_flow([saved(unknown)], FileFormat()).notices[0]


def test_m3_is_march(saved, monthly):
    file = saved(table(["id", "year", *(f"m{n}" for n in NUMBERS)], ["A", 2003, *FLOWS[:12]]))
    assert list(monthly(file).values()) == FLOWS[:12]
    assert read_flow([file], FileFormat()).unit is None


def test_a_footer_of_unknown_words(saved, monthly):
    file = saved("date,A\n2001-01,1\n2001-02,2\nSumme,3\n\nMittel,1.5\n")
    for skipped in (0, 1):
        with pytest.raises(InputError, match=r"'format\.skip_footer' to 2\."):
            monthly(file, skip_footer=skipped)
    assert list(monthly(file, skip_footer=2).values()) == [1, 2]


def test_the_checked_row_wins_even_if_it_is_blank(saved, monthly):
    rows = [("01", "raw", 1), ("02", "ok", 3), ("02", "raw", 2), ("03", "raw", 4), ("03", "ok", "")]
    file = saved("id,date,status,rain\n" + "".join(f"A,2001-{m},{s},{mm}\n" for m, s, mm in rows))
    with pytest.raises(InputError, match=r"format\.prefer"):
        monthly(file)
    assert list(monthly(file, prefer={"status": "ok"}).values()) == [1, 3]
    with pytest.raises(InputError, match="no readings"):
        monthly(saved("id,date,status,rain\n"), prefer={"status": "ok"})


@pytest.mark.parametrize("cell", ["(4.8)", "4.8-"])
def test_a_mark_that_may_be_a_minus(saved, cell):
    with pytest.raises(InputError, match="If it is negative"):
        flows_in(saved(f"date,A\n2001-01,1\n2001-02,{cell}\n"))


def days_with(**columns):
    days = pd.date_range("2001-01-01", "2001-01-31", name="date")
    return pd.DataFrame(columns, days).to_csv()


@pytest.mark.parametrize("other", ["evap", "Temp (C)", "蒸發量", "tmax", "flow"])
def test_other_variables_are_no_gauges(saved, other):
    file = saved(days_with(**{"North": 1.5, "Stage Creek": 2, other: 3}))
    rain, notices = read_monthly_rain([file], FileFormat(unit="mm"))
    assert rain.iloc[0].to_dict() == {"North": 46.5, "Stage Creek": 62}
    assert f"not from '{other}'" in notices[0]


def test_evaporation_alone_is_no_rain(saved, monthly):
    with pytest.raises(InputError, match=r"format\.columns\.value"):
        monthly(saved(days_with(**{"id": "A", "evap (mm)": 3})))


def test_a_column_of_ids_is_no_gauge(saved, monthly):
    file = saved(days_with(clave=9901, lluvia=1.5))
    with pytest.raises(InputError, match=r"like an id.*format\.columns\.station"):
        monthly(file)
    for no_id in ("000", 9999, 7777):
        assert (
            monthly(saved(days_with(A=no_id, B=1), "b.csv"), missing="7777")["B", "2001-01"] == 31
        )
    named = {"station": "clave", "value": "lluvia"}
    assert monthly(file, columns=named) == {("9901", "2001-01"): 46.5}


@pytest.mark.parametrize("gauge", ["US10adam001", "US10box_001", "CA00101F9AB"])
def test_ghcn_ids_with_letters(saved, monthly, gauge):
    assert monthly(saved(days_with(STATION=gauge, PRCP=10))) == {(gauge, "2001-01"): 31}


def test_a_point_between_semicolons_may_mark_thousands(saved):
    with pytest.raises(InputError, match=r"'15\.037' may have a decimal mark or a thousands"):
        read_columns(saved("month;lower\n1;15.037\n"), ["month", "lower"])
    shown = read_columns(saved("month;lower;sd\n1;15.037;0.125\n"), ["month", "lower"])
    assert shown.lower.tolist() == [15.037]
    assert da.read_stations(saved("id;lon;lat\nA;121.527;25.172\n")).lon[0] == 121.527


@pytest.fixture(scope="module")
def rain():
    months = pd.date_range("1991-01", "2020-12", freq="MS")
    return pd.Series(np.random.default_rng(0).gamma(2, 50, len(months)), months)


@pytest.mark.parametrize("code", [9999, 999.9, 99999])
def test_a_code_in_a_frame_is_no_rain(rain, code):
    rain = rain.clip(upper=450)
    is_code = rain.index == "2000-06-01"
    with pytest.warns(da.DataWarning, match="taken for a code"):
        index = da.spi(rain.mask(is_code, code))
    assert index.equals(da.spi(rain.mask(is_code)))


def test_nines_among_others_of_their_size_are_rain(rain):
    tenths = (40 * rain).mask(rain.index == "2000-06-01", 9999)
    assert da.spi(tenths).isna().sum() == 2


@pytest.mark.parametrize("zone", ["Asia/Taipei", "Europe/Berlin", "Australia/Adelaide"])
def test_local_months_that_were_converted_to_utc(rain, zone):
    with pytest.warns(da.DataWarning, match="converted to UTC"):
        index = da.spi(rain.tz_localize(zone).tz_convert("UTC"))
    assert index.equals(da.spi(rain))


def test_a_file_of_local_months_in_utc(saved, rain):
    file = saved(rain.tz_localize("Asia/Taipei").tz_convert("UTC").rename("A").to_csv())
    with pytest.warns(da.DataWarning, match="set 'format.utc_offset' to 8"):
        da.read_rainfall(file, unit="mm")
    assert da.read_rainfall(file, unit="mm", utc_offset=8).A.to_dict() == pytest.approx(
        rain.to_dict()
    )
