"""Tables of other kinds than the usual, read by general rules or by the keys that describe them."""

import re

import pytest
from samples import CLEAN, STATIONS, lines

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.load import load_config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.rain.network import read_network
from droughtatlas.intake.records import read_blocks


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
    ("reading", "a_year", "others"),
    [
        (3.1, "37", {"mm/day": "1,132", "cm": "372", "in": "945"}),
        (0.1, "1", {"mm/h": "876", "m": "1,200"}),
        (90.5, "1,086", {}),
        (90, "1,080", {"0.1mm": "108", "0.01in": "274"}),
    ],
)
def test_an_assumed_unit_is_never_silent(saved, reading, a_year, others):
    records = saved(lines("date,A", [f"2001-{month},{reading}" for month in range(1, 13)]))
    files = {"stations": saved(STATIONS, "s.csv"), "records": records}
    (notice,) = [text for text in read_network(Rainfall(**files)).notices if "unit" in text]
    assert f"In mm, the typical gauge has {a_year} mm a year." in notice
    assert dict(re.findall(r"'(\S+)' \((\S+) mm\)", notice)) == others
    assert "unit" not in " ".join(read_network(Rainfall(**files, format={"unit": "mm"})).notices)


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


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-be"])
def test_a_config_in_utf_16(saved, encoding):
    text = "rainfall:\r\n  records: 雨量.csv\r\n"
    data = (text if encoding == "utf-16" else f"\ufeff{text}").encode(encoding)
    assert load_config(saved(data, "config.yaml")).rainfall.records[0].name == "雨量.csv"
