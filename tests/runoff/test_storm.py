"""Settings and storm files: what is refused, what is warned of, and how a run starts."""

import pytest
from pydantic import ValidationError

from droughtatlas.config.runoff import Runoff, Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff.cascade import Cascade
from droughtatlas.runoff.storm import initial_runoff
from droughtatlas.steps.files.storm import load_storm


def basin(name="a", **keys):
    return {"id": name, "area_km2": 3.6, "k_hours": 2} | keys


@pytest.fixture
def load(tmp_path):
    """Load hourly files from 01:00 on, each a header and rows. A row of None is left out."""

    def write(name, header, *rows):
        lines = [f"2020-01-01 {h:02}:00,{row}" for h, row in enumerate(rows, 1) if row is not None]
        (tmp_path / name).write_text("\n".join([f"time,{header}", *lines]))
        return tmp_path / name

    def run(rain, flow=None, **keys):
        files = {"rain": write("rain.csv", *rain)}
        if flow:
            files["flow"] = files["rain"] if flow is rain else write("flow.csv", *flow)
        entry = Runoff(**{"subbasins": [basin()]} | files | keys)
        return load_storm(entry, entry.subbasins, entry.extend_hours)

    return run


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
        ({"flow": "flow.csv", "calibration": {"rain": "other.csv"}}, "needs observed flow"),
    ],
)
def test_faulty_settings_are_explained(keys, message):
    with pytest.raises(ValidationError, match=message):
        Runoff(**{"rain": "rain.csv", "subbasins": [basin()]} | keys)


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
        (("a", 1, 2, None, 4, 5), "'a' at 2020-01-01 03:00: The rain has a gap"),
        (("a", 1, -2, 3), "'a' at 2020-01-01 02:00: The rain is negative"),
        (("b", 1, 2, 3), "no column 'a' for the rain on sub-basin 'a'.*one of 'b'"),
    ],
)
def test_faulty_rain_is_explained(load, rain, message):
    with pytest.raises(InputError, match=message):
        load(rain)


def test_a_gap_is_dry_only_on_request_and_with_a_warning(load):
    storm, notices = load(("a", 1, "", 4), rain_gaps="dry", extend_hours=1.5)
    assert storm.rain["a"].tolist() == [1, 0, 4, 0, 0]
    assert "1 of 3 steps" in notices[0]


def test_a_period_can_leave_a_gap_out(load):
    storm, notices = load(("a", "", 2, 3, 4), period=["2020-01-01 02:00", "2020-01-01 03:00"])
    assert (storm.rain["a"].tolist(), notices) == ([2, 3], [])
    with pytest.raises(InputError, match="check 'period'"):
        load(("a", 1, 2), period=["2021-01-01", "2021-01-02"])


def test_rain_for_no_sub_basin_is_pointed_out(load):
    assert "'b' is not used" in load(("a,b", "1,1", "2,2"))[1][0]


def test_a_reach_needs_no_rain(load):
    storm, _ = load(("a", 1, 2), subbasins=[basin(downstream="r"), basin("r", area_km2=0)])
    assert storm.rain["r"].tolist() == [0, 0]


def test_rain_is_not_mistaken_for_flow_in_a_file_with_both(load):
    both = ("a,q", "1,7", "2,8")
    with pytest.raises(InputError, match="'flow_column' to one of 'q'"):
        load(both, both)
    assert load(both, both, subbasins=[basin(flow_column="q")])[0].flow["a"].tolist() == [7, 8]


def test_rain_and_flow_keep_their_own_units(load):
    files = ("a", 1, 2), ("a", 1000, 3000)
    inches, _ = load(*files, format={"unit": "in"})
    assert inches.rain["a"].tolist() == pytest.approx([25.4, 50.8])
    assert inches.flow["a"].tolist() == [1000, 3000]
    assert load(*files, flow_format={"unit": "l/s"})[0].flow["a"].tolist() == pytest.approx([1, 3])


def test_flow_at_other_times_is_refused(load):
    with pytest.raises(InputError, match=r"flow\.csv: No flow is observed"):
        load(("a", 1, 2), ("a", None, None, 5, 6))


def test_how_a_run_starts(load):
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
