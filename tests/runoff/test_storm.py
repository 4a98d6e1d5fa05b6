"""Settings and storm records: what is refused, what is warned of, and how a run starts."""

import pandas as pd
import pytest
from pydantic import ValidationError

from droughtatlas.config.runoff import PARAMETERS, Runoff, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.intake.storm import read_storm
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.storm import initial_runoff, prepare_storm


def basin(name="a", **keys):
    return {"id": name, "area_km2": 3.6, "k_hours": 2} | keys


def table(header, *rows):
    """Hourly rows from 01:00 on, as in a file. An empty row is a missing reading."""
    times = pd.date_range("2020-01-01 01:00", periods=len(rows), freq="h")
    cells = [[cell or "nan" for cell in str(row).split(",")] for row in rows]
    return pd.DataFrame(cells, index=times, columns=header.split(",")).astype(float)


def load(rain, flow=None, subbasins=None, **keys):
    subbasins = [Subbasin(**given) for given in subbasins or [basin()]]
    sources = {"rain_source": "rain.csv", "flow_source": "rain.csv" if flow is rain else "flow.csv"}
    return prepare_storm(subbasins, table(*rain), flow and table(*flow), **sources, **keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"subbasins": [basin(downstream="a")]}, "cycle: a -> a"),
        (
            {"subbasins": [basin(n, downstream=d) for n, d in ("ab", "bc", "cb")]},
            "cycle: b -> c -> b",
        ),
        ({"subbasins": [basin(downstream="z")]}, "'z', which is an unknown sub-basin"),
        ({"subbasins": [basin(), basin()]}, "listed twice"),
        ({"subbasins": [basin(k_hours=0)]}, "K must be positive"),
        ({"subbasins": [basin(k_hours=-2.5)]}, "K must be positive"),
        ({"subbasins": [basin(area_km2=0)]}, "No sub-basin has an area"),
        ({"initial_flow_m3s": {"z": 3}}, "'z', which is an unknown sub-basin"),
        ({"format": {"unit": "cfs"}}, "under 'flow_format'"),
        ({"flow_format": {"unit": "mm"}}, "must be one of 'm3/s'"),
        ({"calibration": True}, "needs observed flow"),
        ({"flow": "f.csv", "calibration": [{}, {"rain": "other.csv"}]}, "needs observed flow"),
        ({"calibration": {"storms": [{}], "initial_flow_m3s": {"a": 1}}}, "each of the 'storms'"),
        ({"subbasins": [basin(exponent=2)]}, "Add 'store: power'"),
        ({"flow": "f.csv", "calibration": {"fit": "exponent"}}, "Add 'store: power'"),
        ({"store": "power"}, "needs an exponent"),
        ({"flow": "flow.csv", "calibration": {"rain": "other.csv"}}, "needs observed flow"),
    ],
)
def test_bad_settings_are_explained(keys, message):
    with pytest.raises(ValidationError, match=message):
        Runoff(**{"rain": "rain.csv", "subbasins": [basin()]} | keys)


def test_only_a_power_store_fits_the_lag_and_the_exponent_unasked():
    keys = {"rain": "r.csv", "flow": "f.csv", "subbasins": [basin(exponent=1)]}
    assert len(PARAMETERS) == 8
    assert Runoff(**keys, calibration=True).fitted_keys() == list(PARAMETERS)
    power = Runoff(**keys, store="power", calibration=True)
    assert power.fitted_keys() == [*PARAMETERS, "lag_hours", "exponent"]
    assert Runoff(**keys, store="power", calibration={"fit": "k_hours"}).fitted_keys() == [
        "k_hours"
    ]


def test_each_of_several_storms_inherits_from_above():
    keys = {"rain": "r.csv", "flow": "f.csv", "subbasins": [basin()], "rain_gaps": "dry"}
    storms = [{"period": ["2019-01-01", "2019-02-01"]}, {"rain": "x", "flow": "y"}]
    for calibration, rain in [
        (storms, "r.csv"),
        ({"rain": "p", "flow": "q", "storms": storms}, "p"),
    ]:
        entry = Runoff(**keys, period=["2020-01-01", "2020-01-03"], calibration=calibration)
        first, second = entry.calibration_storms()
        assert (first.rain[0].name, first.period[0].year) == (rain, 2019)
        assert (second.rain[0].name, second.period, second.rain_gaps) == ("x", None, "dry")


def test_another_storm_inherits_neither_the_period_nor_the_start():
    keys = {"rain": "r.csv", "flow": "f.csv", "subbasins": [basin()], "rain_gaps": "dry"}
    keys |= {"period": ["2020-01-01", "2020-01-03"], "initial_flow_m3s": {"a": 3}}
    same, earlier, other = (
        Runoff(**keys, calibration=given).calibration_storm()
        for given in (True, {"period": ["2019-01-01", "2019-02-01"]}, {"rain": "x", "flow": "y"})
    )
    assert (same.period[1].day, same.initial_flow_m3s) == (3, {"a": 3})
    assert (earlier.rain, earlier.period[0].year, earlier.initial_flow_m3s) == (same.rain, 2019, {})
    assert (other.period, other.initial_flow_m3s, other.rain_gaps) == (None, {}, "dry")


@pytest.mark.parametrize(
    ("rain", "message"),
    [
        (("a", 1, 2, "", 4), "rain.csv, 'a' at 2020-01-01 03:00: The rain has a gap"),
        (("a", 1, -2, 3), "'a' at 2020-01-01 02:00: The rain is negative"),
        (("b", 1, 2, 3), "no column 'a' for the rain on sub-basin 'a'.*one of 'b'"),
    ],
)
def test_bad_rain_is_explained(rain, message):
    with pytest.raises(InputError, match=message):
        load(rain)


def test_a_gap_is_dry_only_on_request_and_with_a_warning():
    storm, notices = load(("a", 1, "", 4), gaps_are_dry=True, extend_hours=1.5)
    assert storm.rain["a"].tolist() == [1, 0, 4, 0, 0]
    assert "1 of 3 steps" in notices[0]


def test_a_period_can_leave_a_gap_out():
    storm, notices = load(("a", "", 2, 3, 4), period=["2020-01-01 02:00", "2020-01-01 03:00"])
    assert (storm.rain["a"].tolist(), notices) == ([2, 3], [])
    with pytest.raises(InputError, match="check 'period'"):
        load(("a", 1, 2), period=["2021-01-01", "2021-01-02"])


def test_rain_for_no_sub_basin_is_pointed_out():
    assert "'b' is not used" in load(("a,b", "1,1", "2,2"))[1][0]


def test_a_reach_needs_no_rain():
    storm, _ = load(("a", 1, 2), subbasins=[basin(downstream="r"), basin("r", area_km2=0)])
    assert storm.rain["r"].tolist() == [0, 0]


def test_rain_is_not_mistaken_for_flow_in_a_file_with_both():
    both = ("a,q", "1,7", "2,8")
    with pytest.raises(InputError, match="'flow_column' to one of 'q'"):
        load(both, both)
    assert load(both, both, subbasins=[basin(flow_column="q")])[0].flow["a"].tolist() == [7, 8]


@pytest.mark.parametrize("rows", [[0, 1, 3], [2, 1, 0], [0, 0, 0]])
def test_uneven_times_are_refused(rows):
    with pytest.raises(InputError, match="not evenly spaced"):
        prepare_storm([Subbasin(**basin())], table("a", 1, 2, 3, 4).iloc[rows])


def test_flow_at_other_times_is_refused():
    with pytest.raises(InputError, match=r"flow\.csv: No flow is observed"):
        load(("a", 1, 2), ("a", "", "", 5, 6))


def test_how_a_run_starts():
    rain = ("a", 1, 2, 3)
    assert load(rain)[0].initial_runoff == {}
    assert load(rain, ("a", 5, 6, 7))[0].initial_runoff == pytest.approx({"a": 5})
    given = load(rain, ("a", 5, 6, 7), initial_flow_m3s={"a": 2})[0]
    assert given.initial_runoff == pytest.approx({"a": 2})
    storm, notices = load(rain, ("a", -5, 6, 7))
    assert storm.initial_runoff == {}
    assert "Negative flows" in notices[0]
    assert "starts from rest" in notices[1]


@pytest.mark.parametrize(
    ("known", "expected"),
    [
        ({"c": 9.6}, [3.6, 1, 9.6]),
        ({"a": 6, "c": 9}, [6, 0.5, 9]),
        ({"a": 3.6}, [3.6, 1, 9.6]),
        ({"a": 6, "c": 4}, [6, 0, 6]),
    ],
)
def test_initial_flow_is_shared_by_area_between_gauges(fork, storm, showers, known, expected):
    cascade = Cascade(fork, storm(showers, initial_runoff=initial_runoff(fork, known)))
    assert cascade.initial_flow() == pytest.approx(expected)


def test_constant_base_flow_is_part_of_the_initial_flow():
    assert initial_runoff([Subbasin(**basin(base_flow_m3s=2))], {"a": 5}) == pytest.approx({"a": 3})


def test_rain_and_flow_keep_their_own_units(tmp_path):
    file = tmp_path / "storm.csv"
    table("a", 1000, 3000).rename_axis("time").to_csv(file)
    keys = {"rain": file, "flow": file, "subbasins": [basin()], "format": {"unit": "in"}}
    for flow_format, expected in [(None, [1000, 3000]), ({"unit": "l/s"}, [1, 3])]:
        layout = Runoff(**keys, flow_format=flow_format).flow_layout()
        assert read_storm([file], layout)["a"].tolist() == pytest.approx(expected)
    scaled = Runoff(**keys | {"format": {"unit": "mm", "scale": 0.1}})
    assert read_storm([file], scaled.flow_layout())["a"].tolist() == [1000, 3000]
    assert read_storm([file], Runoff(**keys).format)["a"].tolist() == pytest.approx([25400, 76200])
