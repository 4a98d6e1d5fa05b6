"""``droughtatlas check`` refuses what a run would, and reads a storm's files as a run does."""

import pandas as pd
import pytest

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher.check.runoff import check

BASIN = {"id": "a", "area_km2": 3.6, "k_hours": 2}


@pytest.fixture
def checked(tmp_path):
    """The lines and warnings of a check, given the readings of sub-basin 'a' and more keys."""

    def run(rain=(1,) * 20, flow=range(20), step="h", **keys):
        for name, values in {"rain": rain, "flow": flow}.items():
            times = pd.date_range("2020-01-01", periods=len(values), freq=step, name="time")
            pd.DataFrame({"a": values}, index=times).to_csv(tmp_path / f"{name}.csv")
        entry = {"rain": "rain.csv", "flow": "flow.csv", "subbasins": [BASIN]} | keys
        config = Config.model_validate({"runoff": {"x": entry}}, context={"folder": tmp_path})
        warnings = []
        return list(check(config, warnings)), warnings

    return run


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rain": [1, None, 2]}, r"rain\.csv, 'a' at 2020-01-01 01:00: The rain has a gap"),
        ({"calibration": True, "flow": range(5)}, r"flow\.csv: .* at least 12 observations"),
        ({"calibration": True, "flow": [3] * 20}, "not all the same"),
        ({"calibration": True, "rain": [0] * 20}, "No rain falls above 'a'"),
        ({"calibration": {"period": ["2021-01-01", "2021-02-01"]}}, "check 'period'"),
        ({"paths": 10_000, "extend_hours": 3000}, r"runoff\.x: .* 30,200,000 values"),
        ({"step": "s", "extend_hours": 10_000}, "36,000,020 steps"),
        (
            {"calibration": [{}, {"period": ["2020-01-01 00:00", "2020-01-01 05:00"]}]},
            r"flow\.csv, calibration storm 2: .* there are 6",
        ),
        (
            {"subbasins": [BASIN | {"lag_hours": 1}], "step": "min", "extend_hours": 2500},
            "at most 150,000, and they are 150,020",
        ),
        ({"store": "power", "calibration": True, "rain": [1] * 50_001}, "at most 50,000 steps"),
    ],
)
def test_what_a_run_would_refuse_is_found(checked, keys, message):
    with pytest.raises(InputError, match=message):
        checked(**keys)


def test_a_good_storm_is_described_and_its_warnings_name_it(checked):
    lines, warnings = checked(rain=[1, None, 2], step="30min", rain_gaps="dry", extend_hours=1)
    assert lines == ["Storm 'x': 5 steps of 0.5 h, 1 sub-basin, 1 flow gauge."]
    assert any(text.startswith("Storm 'x': 1 of 3 steps lack rain") for text in warnings)
