"""Each folder in cases/ gives its right values: at once, or by the key its refusal names."""

import re
from pathlib import Path

import numpy as np
import pytest
import yaml

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.load import load_config
from droughtatlas.errors import InputError
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.rain.network import read_network

CASES = Path(__file__).with_name("cases")
# The words of the refusal, and the keys that a user writes after reading them.
REFUSED = {
    "header_none": (
        "'format.names', such as [site, year, month, day, flow]",
        "{names: [site, year, month, day, flow, flag], unit: cfs}",
    ),
    "header_in_semicolon_comment": (
        "'format.names', and set 'format.skip_rows' to the lines above the data (3).",
        "{names: [site, date, rain], skip_rows: 3}",
    ),
    "month_names_other_language": (
        "'format.names', and set 'format.skip_rows' to the lines above the data (1).",
        "{names: [Año, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12], skip_rows: 1}",
    ),
    "netcdf_empty_flow_variable": (
        "variable 'q_in'. Name another under 'format.columns.value'",
        "{columns: {value: q_obs}}",
    ),
    "rain_running_total": ("set 'format.cumulative' to true", "{cumulative: true}"),
    "rows_need_filter_element": ("Set 'format.where' to {attr: PRCP}.", "{where: {attr: PRCP}}"),
    "unit_rate_per_day": ("Set 'format.unit' to mm/day.", "{unit: mm/day}"),
    "value_with_suffix": ("set 'format.strip' to ['*'].", "{strip: ['*']}"),
}
# The same for a warning.
WARNED = {
    "dekad_named_columns": ("Set 'format.unit' to m3/s", "{unit: m3/s}"),
    "rows_raw_and_checked": ("'format.prefer' to {level: 2}", "{prefer: {level: 2}}"),
    "unit_ghcn_tenths_as_floats": ("'0.1mm' (209 mm)", "{unit: 0.1mm}"),
    "unit_tccip_monthly_means": ("'mm/day' (3,510 mm)", "{unit: mm/day}"),
    "unit_tccip_monthly_means_hint": (
        "'mm/day' (2,167 mm), 'cm' (712 mm) and 'in'",
        "{unit: mm/day}",
    ),
    "unit_tenths_unstated": ("climate: '0.1mm' (", "{unit: 0.1mm}"),
}
OTHERWISE = {"date_weekly", "flow_spike_unflagged", "netcdf_time_yyyymm"}


def read(case, keys="{}"):
    """The case's network or flow record, with `keys` added to its format."""
    file, keys = CASES / case / "config.yaml", {"format": yaml.safe_load(keys)}
    if load_config(file).rainfall:
        settings = load_config(file, {"rainfall": keys}).rainfall
        if settings.format.prefer:  # in place of `where`, which an override cannot take away
            layout = settings.format.model_copy(update={"where": {}})
            settings = settings.model_copy(update={"format": layout})
        return read_network(settings)
    river = load_config(file, {"streamflow": {"river": keys}}).streamflow["river"]
    return read_flow(river.records, river.format)


def assert_right_values(case, found):
    text = (CASES / case / "expect.txt").read_text(encoding="utf-8")
    lines = re.findall(r"(?m)^(\S+), (\d{4})(?:, |-)(\d+)(?:-01)?, ([\d.]+|missing) ?(\S*)$", text)
    assert lines
    for site, year, month, value, unit in lines:
        if hasattr(found, "rainfall"):
            totals = found.rainfall.set_index(["station_id", "year", "month"]).precip_mm
            read_value = totals[site, int(year), int(month)]
        else:
            read_value = found.values.loc[f"{year}-{month}-01", site]
            assert found.unit == (unit or "mm/day")
            assert list(found.values) == [line[0] for line in lines]
        expected = np.nan if value == "missing" else float(value)
        assert read_value == pytest.approx(expected, abs=1e-3, nan_ok=True)


@pytest.mark.parametrize("case", sorted({c.parent.name for c in CASES.glob("*/*")} - OTHERWISE))
def test_each_case(case):
    words, keys = REFUSED.get(case, ("", "{}"))
    if words:
        with pytest.raises(InputError, match=re.escape(words)):
            read(case)
    if case in WARNED:
        words, keys = WARNED[case]
        assert words in " ".join(read(case).notices)
        assert "'format." not in " ".join(read(case, keys).notices)
    assert_right_values(case, read(case, keys))


@pytest.mark.parametrize(
    ("case", "keys"),
    [
        ("total_over_several_days_bom", "{max_missing_days: 0}"),
        ("total_over_several_days_ghcn", "{max_missing_days: 0}"),
        ("day_columns_prefixed", "{columns: {value: []}}"),
        ("day_columns_prefixed", "{columns: {value: Dia*}}"),
        ("day_columns_prefixed", "{missing: []}"),
        ("flow_files_merged", "{duplicates: error}"),
        ("flow_files_merged", "{station_pattern: '{station}', columns: {value: []}}"),
        ("unit_rate_per_day", "{unit: null}"),
        ("date_day_of_year", "{unit: null}"),
        ("date_water_year_label", "{water_year: null}"),
        ("date_water_year_label", "{water_year: end}"),
        ("footer_yearbook_rows", "{skip_footer: 3}"),
        ("rain_variables_as_gauges", "{columns: {value: 'Prec [m/d] north'}, unit: m}"),
    ],
)
def test_other_keys_that_a_user_may_reach(case, keys):
    assert_right_values(case, read(case, keys))


def test_weekly_totals_are_called_so():
    with pytest.raises(InputError, match=r"weekly \(7 days apart\)"):
        read("date_weekly")


def test_times_that_are_not_counted_from_a_date():
    with pytest.raises(InputError, match="not counted from a date: their unit is 'YYYYMM'"):
        read("netcdf_time_yyyymm")


def test_a_typing_error_in_an_inflow():
    files = [CASES / "flow_spike_unflagged/inflow.csv"]
    assert "(2006-06-24)" in read_flow(files, FileFormat()).notices[0]
    flows = read_flow(files, FileFormat(remove="spike")).values
    assert flows.inflow.mean() * 365.25 / 100 == pytest.approx(713, abs=1)


def test_every_code_is_named_at_once():
    with pytest.raises(InputError, match=re.escape("set 'format.missing' to [888, 999].")):
        read("day_columns_prefixed", "{missing: [], columns: {value: Dia*}}")
    network = read("day_columns_prefixed", "{missing: 888, columns: {value: Dia*}}")
    assert "999 is read as rain" in " ".join(network.notices)


def test_both_coordinates_in_one_cell():
    stations = read("station_lat_lon_one_cell").stations
    assert stations[["lat", "lon"]].to_numpy().tolist() == [[57.2, 9.5]]
