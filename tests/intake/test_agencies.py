"""Files as their publishers serve them, against values read from them by other means."""

import pytest

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.places.stations import read_stations
from droughtatlas.intake.rain.network import read_network
from droughtatlas.units import RATE_IN_M3S


@pytest.fixture
def folder(shared):
    return shared / "data/agency_files"


@pytest.mark.parametrize(
    ("name", "gauge", "month", "mm"),
    [
        ("C1A9N0-2020.csv", "C1A9N0", "2020-01", 95.5),
        ("467590-2020.csv", "467590", "2020-01", 57.2),
        ("466880-2020-02.csv", "466880", "2020-02", 37.5),
        ("mn_Report_2010.xml", "467571", "2010-01", 85.3),
        ("467410.csv", "467410", "1986-01", 25.3),
        ("tccip_daily_2002.csv", "G12075_2430", "2002-01", 2.0994),
        ("USW00003870.dly", "USW00003870", "1963-01", 100.1),
        ("IDCJAC0001_014015.csv", "014015", "1941-01", 508.4),
    ],
)
def test_rain(folder, monthly, name, gauge, month, mm):
    assert monthly(folder / name)[gauge, month] == pytest.approx(mm, abs=1e-9)


def test_usgs_flow(folder):
    record = read_flow([folder / "usgs_02177000_daily.rdb"], FileFormat())
    m3s = record.values.loc["2012-09-01", "02177000"] * RATE_IN_M3S[record.unit]
    assert m3s == pytest.approx(5.41, abs=0.005)


def test_station_list(folder):
    table, notices = read_stations(folder / "weather_sta_list.csv")
    assert (len(table), notices, set(table.problem)) == (1267, [], {""})
    assert table.set_index("station_id").loc["466900", ["name", "elevation_m"]].tolist() == [
        "淡水",
        19,
    ]


def test_a_grid_file_is_its_own_station_table(folder):
    grid = folder / "tccip_daily_2002.csv"
    network = read_network(Rainfall(stations=grid, records=grid))
    assert (set(network.stations.problem), len(network.rainfall)) == ({""}, 12 * 12)


def ghcn_line(month, first_day):
    return f"XX000000001{2001}{month:02}PRCP{first_day}" + "   10  0" * 30 + "\n"


def test_ghcn_flags(saved, monthly):
    days = {1: "    0T 0", 3: "    0P 0", 5: " 9000 O0", 7: "-9999   "}
    file = saved("".join(ghcn_line(month, day) for month, day in days.items()), "a.dly")
    assert monthly(file) == {("XX000000001", "2001-01"): 30}


def test_a_cut_ghcn_file(saved, monthly):
    with pytest.raises(InputError, match="row 2: This is not a whole"):
        monthly(saved(ghcn_line(1, "    0  0") + ghcn_line(3, "    0  0")[:90]))


def test_cwa_codes_hold_only_under_cwa_headers(saved, monthly):
    rows = "2001-01,-9998\n2001-02,-9.8\n2001-03,-9997\n2001-04,-999.6\n2001-05,70\n2001-06,8\n"
    in_cwa = monthly(saved(f"date,Precp\n{rows}", "A.csv"))
    assert in_cwa == {("A", "2001-01"): 0, ("A", "2001-02"): 0, ("A", "2001-06"): 8}
    assert min(monthly(saved(f"date,rain\n{rows}", "A.csv")).values()) == 8


def test_usgs_sites_one_after_another(saved):
    def site(number, series, flows):
        head = f"# {number} 00060\nagency_cd\tsite_no\tdatetime\t{series}_00060_00003\n"
        head += "5s\t15s\t20d\t14n\n"
        return head + "".join(
            f"USGS\t{number}\t2012-01-0{i + 1}\t{q}\n" for i, q in enumerate(flows)
        )

    record = read_flow([saved(site("01", 7, [5, "Ice"]) + site("02", 81, [3, 4]))], FileFormat())
    assert record.unit == "cfs"
    assert record.values.fillna(-1).to_dict("list") == {"01": [5, -1], "02": [3, 4]}
