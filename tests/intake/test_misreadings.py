"""Files that look like a kind that the reader knows, and are another."""

import numpy as np
import pandas as pd
import pytest

import droughtatlas as da
from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.agencies.noaa import ROW_NAMES
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.records import read_blocks
from droughtatlas.intake.study_files import read_distribution_table

MONTHS = [f"2001-{month:02}" for month in range(1, 13)]


def lines(*rows):
    return "\n".join(filter(None, rows)) + "\n"


def ghcn_rows(gauge):
    """10 a day, but for a total of three days in January, and a flag in February and in March."""
    special = {
        "0110": [],
        "0111": [],
        "0112": ["DAPR,3,,", "MDPR,500,,", "PRCP,0,P,"],
        "0212": ["PRCP,9000,,G"],
        "0312": ["PRCP,0,P,"],
    }
    return [
        f"{gauge},2001{day},{cells},7,0700"
        for day in pd.date_range("2001-01-01", "2001-04-30").strftime("%m%d")
        for cells in ["TMAX,-12,,", *special.get(day, ["PRCP,10,,"])]
    ]


@pytest.mark.parametrize(
    ("gauge", "header", "keys"),
    [
        ("USC00990011", ",".join(ROW_NAMES), {}),
        ("US1COBO0001", "", {}),
        (
            "A",
            ",".join(ROW_NAMES),
            {"where": {"element": "PRCP"}, "columns": {"value": "DATA_VALUE"}},
        ),
        ("A", "site,date,attr,value,a,b,c,d", {"where": {"attr": "PRCP"}, "unit": "0.1mm"}),
    ],
)
def test_ghcn_with_a_row_per_element(saved, monthly, gauge, header, keys):
    rain = monthly(saved(lines(header, *ghcn_rows(gauge))), **keys)
    assert rain == pytest.approx({(gauge, "2001-01"): 78, (gauge, "2001-04"): 30})


def test_ghcn_rows_that_were_saved_again(saved, monthly):
    table = pd.read_csv(saved(lines(",".join(ROW_NAMES), *ghcn_rows("A"))))
    changed = table.drop(columns="M_FLAG").astype({"DATA_VALUE": float}).rename(columns=str.lower)
    rain = monthly(saved(changed.to_csv(index=False)))
    assert list(rain.values()) == pytest.approx([78, 30, 30])  # only February's flag is left


def test_a_ghcn_total_belongs_to_its_own_gauge(saved, monthly):
    other = [f"USC00990012,200101{day:02},PRCP,20,,,7," for day in range(1, 32)]
    rain = monthly(saved(lines(*ghcn_rows("USC00990011"), *other)))
    assert (rain["USC00990011", "2001-01"], rain["USC00990012", "2001-01"]) == (78, 62)


@pytest.mark.parametrize("gauge", ["TAIPEI_0001", "GAUGE000001"])
def test_an_id_as_long_as_ghcns_does_not_mean_tenths(saved, monthly, gauge):
    rows = [f"{gauge},2001-01-{day:02},2" for day in range(1, 32)]
    assert monthly(saved(lines("station,date,prcp", *rows))) == {(gauge, "2001-01"): 62}


def test_the_decimals_tell_noaas_millimetres_from_its_inches(saved, monthly):
    def table(digits):
        rows = [f"USC00990011,{month},{i + 0.5:.{digits}f}" for i, month in enumerate(MONTHS)]
        return saved(lines("STATION,DATE,PRCP", *rows))

    assert sum(monthly(table(1)).values()) == 72
    with pytest.raises(InputError, match="both for inches and for millimetres"):
        monthly(table(2))


def test_usgs_rows_other_than_mean_discharge(saved):
    header = "monitoring_location_id,parameter_code,statistic_id,time,value,qualifier"
    others = ["U,00065,00003,2001-01-01,3,", "U,00060,00001,2001-01-01,900,"]
    cells = ["5,", ",['DRY']", ",ICE", ",ZEROFLOW"]
    means = [f"U,00060,00003,2001-01-0{day},{text}" for day, text in enumerate(cells, 1)]
    flows = da.read_flow(saved(lines(header, *others, *means)))
    np.testing.assert_array_equal(flows.U, [5, 0, np.nan, 0])
    maxima = saved(lines(header, others[1]))
    with pytest.raises(InputError, match=r"code for means.*'format\.where'"):
        da.read_flow(maxima)
    assert da.read_flow(maxima, where={"statistic_id": "00001"}).U.tolist() == [900]


@pytest.mark.parametrize("step", ["YS", "QS", "YE"])
def test_totals_of_years_or_seasons_are_no_months(saved, monthly, step):
    dates = pd.date_range("2001", periods=5, freq=step)
    file = saved(lines("date,A", *(f"{date:%Y-%m-%d},400" for date in dates)))
    with pytest.raises(InputError, match=r"seasons or years.*'format\.step' to month"):
        monthly(file)
    assert len(monthly(file, step="month")) == 5


def test_totals_that_are_too_large_for_the_rate_in_their_header(saved, monthly):
    file = saved(lines("date,rain (mm/day)", *(f"{month},90" for month in MONTHS)))
    assert set(monthly(file, unit="mm").values()) == {90}
    with pytest.warns(da.DataWarning, match="stated as mm/day, in which .* 32,850 mm a year"):
        da.read_rainfall(file)


def test_monthly_means_in_metres_a_day(saved):
    file = saved(lines("date,rain (m)", *(f"{month},0.006" for month in MONTHS)))
    with pytest.warns(da.DataWarning, match=r"mm/day and 'format\.scale' to 1000"):
        da.read_rainfall(file)
    assert da.read_rainfall(file, unit="mm/day", scale=1000).iloc[0, 0] == 186


@pytest.mark.parametrize(
    ("dry_day", "first_days", "total", "is_kept"),
    [
        ("0", ["2", "2"], 42.3, True),  # the days are rounded
        ("0", ["2*", "T"], 40, True),
        ("", ["", "-"], 38, True),
        ("0", ["", ""], 50, True),  # from another source
        ("0", ["", "2"], 40, False),
        ("", ["999", "2"], 40, False),
        ("", ["NA", "2"], 40, False),
    ],
)
def test_a_total_beside_its_days(saved, monthly, dry_day, first_days, total, is_kept):
    def row(month, total, days):
        return ",".join(["A", "2001", str(month), str(total), *days])

    header = "site,year,month,Total," + ",".join(f"Dia{day}" for day in range(1, 32))
    rest = ["2"] * 19 + [dry_day] * 9
    whole = [row(month, 42, ["2", "2", *rest, ""]) for month in (4, 6)]
    file = saved(lines(header, *whole, row(9, total, [*first_days, *rest, ""])))
    keys = {"columns": {"value": "Total"}}
    assert list(monthly(file, **keys).values()) == ([42, 42, total] if is_kept else [42, 42])
    notices = " ".join(read_blocks([file], "rain", FileFormat(**keys))[1])
    assert ("missing in 1 row (4)" in notices and "'Dia*'" in notices) != is_kept


def test_a_site_that_is_asked_for_by_its_header(saved):
    file = saved("date,precipitation,pet,discharge_spec\n2001-01,1,2,3\n", "70011.csv")
    for wanted, found in [("discharge_spec",) * 2, ("70011",) * 2, ("mistyped", "70011")]:
        record = read_flow([file], FileFormat(), wanted_sites=[wanted])
        assert record.values.to_dict("list") == {found: [3]}


def test_ghcn_with_excels_day_counts_is_still_in_tenths(saved, monthly):
    rows = "".join(f"ZZC00990011,{36892 + day},10\n" for day in range(31))
    assert monthly(saved(f"STATION,DATE,PRCP\n{rows}")) == {("ZZC00990011", "2001-01"): 31}


def test_a_minus_sign_is_not_stripped_from_a_code(saved, monthly):
    file = saved("site,date,rain\nA,2001-01,-999\nA,2001-02,12-\n")
    assert monthly(file, strip="-") == {("A", "2001-02"): 12}


def test_a_region_that_was_saved_as_a_decimal(saved):
    file = saved("region,variable,distribution\n1.0,Magnitude,GEV\n")
    assert read_distribution_table(file, ["1", "2"]) == {"1": {"magnitude": "gev"}}


def test_noaas_months_dated_by_their_first_day_are_not_in_tenths(saved, monthly):
    file = saved("STATION,DATE,PRCP\n" + "".join(f"ZZC00990011,{m}-01,40\n" for m in MONTHS))
    with pytest.raises(InputError, match="to in or mm"):
        monthly(file)
    assert list(monthly(file, unit="mm").values()) == [40] * 12


def test_twelve_numbered_flows_may_be_months_or_sites(saved):
    sites = [f"flow_{number}" for number in range(1, 13)]
    file = saved(f"year,{','.join(sites)}\n2001{',5' * 12}\n2002{',6' * 12}\n")
    assert "If they are sites" in " ".join(read_flow([file], FileFormat()).notices)
    months = read_flow([file], FileFormat(columns={"value": "flow_*"}))
    assert (months.step, months.values.shape) == ("month", (24, 1))
    assert "If they are sites" not in " ".join(months.notices)
    years = read_flow([file], FileFormat(columns={"value": sites}))
    assert (years.step, list(years.values)) == ("year", sites)


def test_p_may_be_the_air_pressure(saved):
    file = saved("site,date,RH,P\nA,2001-01,41,1021\nA,2001-02,52,1009\n")
    with pytest.warns(da.DataWarning, match="rain is read from 'P' and not from 'RH'"):
        da.read_rainfall(file)
    assert da.read_rainfall(file, columns={"value": "RH"}).A.tolist() == [41, 52]


def test_the_unit_in_a_header_that_names_replace(saved, monthly):
    file = saved("Mes,Lluvia(in)\n2001-01,2\n", "A.csv")
    assert monthly(file, names=["date", "rain"], skip_rows=1) == {("A", "2001-01"): 50.8}
