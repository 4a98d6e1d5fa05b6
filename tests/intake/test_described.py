"""Tables of other kinds than the usual, read by general rules or by the keys that describe them."""

import datetime
import io
import re
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.load import load_config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.network import network_from_frames, read_network
from droughtatlas.intake.records import read_blocks
from droughtatlas.intake.storm import read_storm
from droughtatlas.timesteps.completeness import monthly_rain

CLEAN = {("A", "2001-01"): 62, ("A", "2001-02"): 7}
STATIONS = "id,lon,lat\nA,121,24\nB,121,23\n"


def lines(header, rows):
    return "\n".join([header, *rows]) + "\n"


def remarks(file, quantity="rain", **keys):
    return " ".join(read_blocks([file], quantity, FileFormat(**keys))[1])


@pytest.mark.parametrize(
    ("content", "keys"),
    [
        ("A,2001,1,62\nA,2001,2,7\n", {"names": ["site", "year", "month", "rain"]}),
        ("# a, b\n2001-01;1,5;62\n2001-02;2;7\n", {"names": ["date", "note", "rain"]}),
        (
            'x "y\nJ M N\n2001 1 62\n2001 2 7\n',
            {"names": ["year", "month", "rain"], "skip_rows": 2},
        ),
        ('"Stray\nyear,month,day\n1,2,3\ndate,rain\n2001-01,62\n2001-02,7\n', {"skip_rows": 3}),
        ("Date format;yyyy-mm-dd\nLatitude;25.1\ndate;rain\n2001-01;62\n2001-02;7\n", {}),
        ("# by year, month, day\ndate,rain\n2001-01,62\n2001-02,7\n", {}),
        ("# date,rain\n#\n2001-01,62\n2001-02,7\n", {}),
        ("date,rain\n2001-01,E 62*\n2001-02,7.0*\n2001-03,*\n", {"strip": ["*", "E"]}),
        (
            "date,code,kind,value\n,,,cm\n2001-01,A,60,6.2\n2001-01,A,65,x9\n2001-02,A,60,.7\n",
            {"where": {"Kind": "00060"}},
        ),
        ("date,rain (in)\n2001-01,124\n2001-02,14\n", {"scale": 0.5}),
        ("date,rain\n2001-01,12.4\n2001-02,1.4\n", {"scale": 0.5, "unit": "cm"}),
        ("date,rain (l/m²)\n2001-01,62\n2001-02,7\n", {}),
        ("date,rain (m)\n2001-01,0.062\n2001-02,0.007\n", {}),
        ("Elevation (m): 30; top rate (mm/h): 9\ndate,rain\n2001-01,62\n2001-02,7\n", {}),
        ("date,rain (mm/day)\n2001-01,2\n2001-02,.25\n", {}),
        ("date,rain (mm/day)\n2001-01,62\n2001-02,7\n", {"unit": "mm", "scale": 1}),
        (f"date,pr (kg m-2 s-1)\n2001-01,{2 / 86400}\n2001-02,{0.25 / 86400}\n", {}),
        (f"date,rain (0.01 in)\n2001-01,{62 / 0.254}\n2001-02,{7 / 0.254}\n", {}),
        ("id,date,rain\n1,2001-01,62\n2,2001-02,7\n3,2001-03,\n", {}),
        (lines("year," + ",".join(f"RR_{n}" for n in range(1, 13)), ["2001,62,7"]), {}),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_reads_like_the_clean_file(saved, monthly, content, keys):
    assert monthly(saved(content, "A.csv"), **keys) == pytest.approx(CLEAN)


@pytest.mark.parametrize(
    "header",
    [
        ",A,,B,\ndate,rain (cm),tmax,rain (cm),tmax",
        ",rain (cm),tmax,rain (cm),tmax\ndate,A,A,B,B",
        "date,rain,tmax,rain,tmax\n,A,A,B,B\n,cm,C,cm,C",
        "date,A,,B,\n,rain (cm),tmax,rain (cm),tmax",
        "site,A,A,B,B\nwhat,rain_cm,tmax,rain_cm,tmax\ndate,,,,",
        ",A,A,B,B\ndate,rain (cm),rain (cm),rain (cm),rain (cm)\n,,quality,,quality",
    ],
)
def test_a_header_of_several_rows(saved, monthly, header):
    rain = monthly(saved(f"{header}\n2001-01,1,30,2,31\n"))
    assert rain == {("A", "2001-01"): 10, ("B", "2001-01"): 20}


@pytest.mark.parametrize(
    ("content", "keys", "message"),
    [
        ("A,2001,1,5\n", {"names": ["date", "rain"]}, "do not have the 2 columns"),
        ("A,2001,1,5\n", {"names": ["a", "b", "c", "d"]}, "no name for a date"),
        ("t\n2001-01,5\n2001-02,?5?\n", {"names": ["date", "rain"], "skip_rows": 1}, "row 3"),
        ("date,kind,rain\n2001-01,a,5\n", {"where": {"kind": "b"}}, "No row has 'b'.*one of 'a'"),
        ("date,kind,rain\n2001-01,a,5\n", {"where": {"sort": "a"}}, "no column 'sort'"),
        ("date,rain\n2001-01,5 in\n", {}, r"'format.strip' to \['in'\], and 'format.unit' to in"),
        ("date,rain\n2001-01,<0.2\n", {}, "format.trace"),
        ("date,Posto,rain\n2001-01,a,5\n2001-01,b,6\n", {}, "'format.columns.station' to Posto"),
        ("date,Std,rain\n2001-01-01,1,5\n2001-01-01,2,6\n", {}, "part of the date or time"),
        ("year,doy,rain\n2001,365,1\n2001,366,1\n", {}, "row 3.*does not have"),
        ("date,rain\n2001-02-29,1\n2001-02-30,1\n", {}, "'format.calendar' to 360_day"),
        ("STATION,DATE,PRCP\nUSW00003870,2001-01-01,0.25\n", {}, "both for inches and for mill"),
        (
            lines("time,rain", [f"2001-01-01 {t},1" for t in ("1:00", "2:00", "3:00", "3:17")]),
            {},
            "every hour, but the one at 2001-01-01 03:17",
        ),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_says_which_key_helps(saved, monthly, content, keys, message):
    with pytest.raises(InputError, match=message):
        monthly(saved(content), **keys)


def test_a_file_that_is_not_understood_is_shown_as_it_was_split(saved, monthly):
    with pytest.raises(InputError) as unclear:
        monthly(saved("Title\nsite;date;tmax;RS\nA;2001-01;3,5;62\n"))
    assert str(unclear.value).splitlines()[2:] == [
        "   header: site | date | tmax | RS",
        "    row 3: A | 2001-01 | 3,5 | 62",
        "Taken for the date: 'date'. For the site: 'site'. For the value: no column.",
    ]
    with pytest.raises(InputError, match=r"row 2: Jahr \| RS\n    row 3: 2001 \| 3,5"):
        monthly(saved("# note\nJahr;RS\n2001;3,5\n"))


def test_an_overruled_unit_is_reported_once_for_all_files(saved):
    files = [saved("date,rain (in)\n2001-01,5\n", f"{name}.csv") for name in "ABC"]
    (notice,) = read_blocks(files, "rain", FileFormat(unit="mm"))[1]
    assert re.search("A.csv.*2 more tables.*stated as in, but is read as mm", notice)
    assert "stated as ml/d" in remarks(saved("date,Q [ML/d]\n2001-01,5\n"), "flow", unit="m3/s")
    daily = saved("date,rain (mm/day)\n2001-01-01,5\n2001-01-02,5\n")
    assert remarks(daily, unit="mm") == ""


@pytest.mark.parametrize(
    ("mm", "unit"), [(3.1, "in"), (0.1, "m"), (90.5, None), (300.5, None), (300, "0.1mm")]
)
def test_an_assumed_unit_and_the_climate(saved, mm, unit):
    records = saved(
        lines("date,A", [f"2001-{month},{mm * (1 + month % 2 / 100):g}" for month in range(1, 13)])
    )
    notices = read_network(Rainfall(stations=saved(STATIONS, "s.csv"), records=records)).notices
    assert re.findall(r"'format.unit' to (\S+)\. If", " ".join(notices)) == ([unit] if unit else [])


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


@pytest.mark.parametrize(
    ("header", "sites"),
    [
        ("Upper,Lower,rain", ["Upper", "Lower"]),
        ("flow_a,flow_b,pet", ["flow_a", "flow_b"]),
        ("Rainy River,Snow Creek,P", ["Rainy River", "Snow Creek", "P"]),
        ("P,E,Q", ["Q"]),
        ("Storage Dam,Stage Creek,霞雲水位站", ["Storage Dam", "Stage Creek", "霞雲水位站"]),
        ("Weir inflow,Feitsui,rainfall", ["Weir inflow", "Feitsui"]),
        ("甲,蒸發量,水位", ["甲"]),
    ],
)
def test_other_variables_are_no_rivers(saved, header, sites):
    record = read_flow([saved(f"date,{header}\n2001-01,1,2,3\n")], FileFormat())
    assert list(record.values) == sites
    assert len(record.notices) == (len(sites) < 3)


def test_two_rivers_under_one_header_are_not_merged_silently(saved):
    def table(flow, years):
        return lines("date,Abfluss", [f"{y}-{m},{flow}" for y in years for m in range(1, 13)])

    files = [saved(table(1, [2001, 2002]), "A.csv"), saved(table(2, [2001, 2002]), "B.csv")]
    with pytest.raises(InputError, match="station_pattern") as refusal:
        read_flow(files, FileFormat())
    assert "duplicates" not in str(refusal.value)
    assert "two sites" in read_flow(files, FileFormat(duplicates="last")).notices[0]
    named = read_flow(files, FileFormat(station_pattern="{station}"))
    assert named.values.mean().to_dict() == {"A": 1, "B": 2}
    later = read_flow([files[0], saved(table(3, [2003]), "C.csv")], FileFormat())
    assert (later.values.shape, later.notices) == ((36, 1), [])


def test_usgs_status_codes(saved):
    rows = [f"2001-01-0{i + 1},{q}" for i, q in enumerate(["5", "Dry", "ZFl", "Fld", "Pr", "2"])]
    flows = da.read_flow(saved(lines("date,A", rows)))
    np.testing.assert_array_equal(flows.A, [5, 0, 0, np.nan, np.nan, 2])


def test_scale_in_flows_and_storms(saved):
    megalitres = saved("date,Q [ML/d]\n2001-01,86.4\n")
    flows = da.read_flow(megalitres, unit="m3/s", scale=1 / 86.4)
    assert (flows.iloc[0, 0], flows.attrs["unit"]) == (1, "m3/s")
    with pytest.raises(InputError, match="not the unit that it leads to"):
        da.read_flow(megalitres, scale=2)
    tips = saved("time,a,b (m3/s)\n2001-01-01 01:00,5,7\n2001-01-01 02:00,0,7\n")
    assert read_storm([tips], FileFormat(unit="mm", scale=0.2)).iloc[0].tolist() == [1, 7]


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("Lat.Long", "33 30 S  70 15 W"),
        ("lat/lon", "70°15'W 33°30'S"),
        ("LatLon", '"-33.5, -70.25"'),
        ("lon_lat", "-70.25 -33.5"),
        ("Coordinates", '"(-33,5; -70,25)"'),
        ("Coordinates", "S33.5 W70.25"),
        ("Coordinates", "POINT (-70.25 -33.5)"),
    ],
)
def test_both_coordinates_in_one_cell(saved, header, cell):
    table = da.read_stations(saved(f"id,{header}\nA,{cell}\nB,\n"))
    assert table.loc[0, ["lat", "lon"]].tolist() == [-33.5, -70.25]
    assert table.problem.tolist() == ["", "Without coordinates."]


def test_records_with_coordinates_need_no_station_table(saved):
    rows = ["B,2001-01,121,23,5,1", "A,2001-01,120,24,7,2", "B,2001-02,121.5,23,6,3"]
    network = read_network(Rainfall(records=saved(lines("id,date,lon,lat,elevation,rain", rows))))
    places = network.stations[["station_id", "lon", "elevation_m"]]
    assert places.to_numpy().tolist() == [["A", 120, 7], ["B", 121.5, 6]]
    with pytest.raises(InputError, match="'stations' is missing"):
        read_network(Rainfall(records=saved("date,A\n2001-01,5\n")))


def workbook_with(change):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["date", "A"], ["2001-01", 62], ["2001-02", 7], ["2001-03", "#N/A"]):
        book.active.append(row)
    change(book.active)
    book.save(out)
    return out.getvalue()


def test_formatted_empty_cells_take_no_room(saved, monthly):
    def embolden(sheet):
        for cell in ("XFD1", "XFD2", "XFD1048576"):
            sheet[cell].font = openpyxl.styles.Font(bold=True)

    assert monthly(saved(workbook_with(embolden))) == CLEAN


def test_an_error_in_a_workbook_is_no_dry_blank(saved, monthly):
    file = saved(workbook_with(lambda sheet: sheet.append(["2001-04", None])))
    assert monthly(file, trace="") == CLEAN | {("A", "2001-04"): 0}


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [((1_048_576, 16_384), "x", "column XFD and row 1048576"), ((3, 2), True, "'True' is not")],
)
def test_odd_values_in_a_workbook(saved, monthly, cell, value, message):
    def spoil(sheet):
        sheet.cell(2, 2, 1)
        sheet.cell(*cell, value)

    with pytest.raises(InputError, match=message):
        monthly(saved(workbook_with(spoil)))


def test_an_open_document_spreadsheet(saved, monthly):
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def cell(kind, attribute, value):
        return f'<table:table-cell office:value-type="{kind}" office:{attribute}="{value}"/>'

    rows = [row(*(cell("string", "string-value", text) for text in ("date", "A")))] + [
        row(cell("date", "date-value", f"{month}-01"), cell("float", "value", mm))
        for (_, month), mm in CLEAN.items()
    ]
    table = f'<table:table table:name="Rain">{"".join(rows)}</table:table>'
    with zipfile.ZipFile(out := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f"<office:spreadsheet>{table}</office:spreadsheet>")
    assert monthly(saved(out.getvalue(), "rain.ods")) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_a_config_in_utf_16(saved, encoding):
    text = "rainfall:\r\n  records: 雨量.csv\r\n"
    data = (text if encoding == "utf-16" else f"\ufeff{text}").encode(encoding)
    assert load_config(saved(data, "config.yaml")).rainfall.records[0].name == "雨量.csv"


class TestReadingsInTheFuture:
    @pytest.fixture
    def read(self, saved):
        def network(rows, today="2020-06-10", **keys):
            files = {
                "stations": saved(STATIONS, "s.csv"),
                "records": saved(lines("id,date,rain", rows)),
            }
            settings = Rainfall(**files, format={"unit": "mm", **keys})
            return read_network(settings, today=datetime.date.fromisoformat(today))

        return network

    @staticmethod
    def months(first, last):
        months = pd.period_range(first, last, freq="M")
        return [f"{site},{m},{i + ord(site)}" for i, m in enumerate(months) for site in "AB"]

    def test_one_row_is_a_finding_and_changes_nothing_else(self, read):
        sound = self.months("2019-01", "2020-05")
        clean, slipped = read(sound), read([*sound, "A,2029-03,55", "B,2029-03,"])
        pd.testing.assert_frame_equal(slipped.rainfall, clean.rainfall)
        assert slipped.quality.to_numpy().tolist() == [
            ["A", 2029, 3, 1, "future", 55, "missing", "55 mm in records.csv, row 36."]
        ]
        assert "dated in the future" in slipped.notices[0]
        next_year = read([*sound, "A,2029-03,55"], today="2021-06-10")
        assert next_year.quality.equals(slipped.quality) and next_year.notices == slipped.notices

    @pytest.mark.parametrize(("today", "last"), [("2020-06-28", 5), ("2020-06-30", 6)])
    def test_a_total_counts_once_its_month_has_ended(self, read, today, last):
        network = read(self.months("2020-01", "2020-06"), today)
        assert network.rainfall.month.max() == last
        assert ("has not ended" in " ".join(network.notices)) == (last == 5)

    def test_zeros_filled_in_ahead_make_no_drought(self, read):
        days = pd.date_range("2020-05-01", "2020-12-31")
        network = read([f"A,{day:%Y-%m-%d},{int(day.month == 5)}" for day in days])
        assert network.rainfall.dropna().precip_mm.tolist() == [31]
        assert network.quality.query("check == 'future'").month.tolist() == [*range(6, 13)]

    @pytest.mark.parametrize(
        ("first", "last", "keys", "last_year"),
        [
            ("2019-01", "2030-12", {}, 2030),
            ("2071-01", "2072-12", {}, 2072),
            ("2019-01", "2022-12", {}, 2020),
            ("2019-01", "2022-12", {"future": "keep"}, 2022),
            ("2019-01", "2030-12", {"future": "drop"}, 2020),
        ],
    )
    def test_a_projection_is_kept(self, read, first, last, keys, last_year):
        assert read(self.months(first, last), **keys).rainfall.year.max() == last_year
