import numpy as np
import pandas as pd
import project
import pytest

from droughtatlas.report.section import ReportSection
from droughtatlas.tables import read_table

SUBBASINS = [{"id": "007", "area_km2": 36, "k_hours": 3, "noise_variance": 1.5}]


def write_storm(path, depth, k_hours):
    """Rain in the first half hour only, and the flow of 36 km2 in closed form."""
    time = pd.date_range("2020-06-01 00:30", periods=30, freq="30min", name="time")
    elapsed = np.arange(30) / 2
    flow = 20 * depth * (1 - np.exp(-0.5 / k_hours)) * np.exp(-elapsed / k_hours)
    pd.DataFrame({"007": depth * (elapsed == 0), "observed": flow}, index=time).to_csv(path)
    return flow


def test_a_plain_storm_gives_the_closed_form_and_outlives_bad_input(tmp_path):
    expected = write_storm(tmp_path / "storm.csv", 12, k_hours=3)
    config = {
        "runoff": {"my storm": {"rain": "storm.csv", "subbasins": SUBBASINS, "synthetic": True}}
    }
    results = project.run(tmp_path, config, "runoff").results
    file = results / "runoff/my storm/hydrograph.csv"
    flows = read_table(file)
    assert list(flows)[:6] == ["time", "subbasin", "mean_m3s", "sd_m3s", "lower_m3s", "upper_m3s"]
    assert flows.loc[0, ["time", "subbasin"]].tolist() == ["2020-06-01 00:30:00", "007"]
    assert flows["mean_m3s"].to_numpy() == pytest.approx(expected, rel=1e-8)
    sd = 10 * np.sqrt(1.5 / 3 * (1 - np.exp(-np.arange(1, 31) / 3)))
    assert flows["sd_m3s"].to_numpy() == pytest.approx(sd, rel=1e-8)
    assert flows["upper_m3s"].to_numpy() == pytest.approx(expected + 1.644853627 * sd, rel=1e-8)
    section = ReportSection.read(results / "work/sections/runoff-my storm.json")
    assert section.synthetic
    assert "synthetic storm" in section.findings[0]

    before = file.read_bytes()
    pd.read_csv(tmp_path / "storm.csv").drop(index=4).to_csv(tmp_path / "storm.csv", index=False)
    failed = project.run(tmp_path, config, "runoff", check=False)
    assert failed.code != 0
    assert "2020-06-01 02:30: The rain has a gap" in failed.output
    assert file.read_bytes() == before


def test_calibrate_on_two_storms_and_run_on_another(tmp_path):
    write_storm(tmp_path / "past.csv", 12, k_hours=1.25)
    write_storm(tmp_path / "older.csv", 5, k_hours=1.25)
    expected = write_storm(tmp_path / "next.csv", 40, k_hours=1.25)
    dry = {"initial_flow_m3s": {"007": 0}}
    entry = {
        "rain": "next.csv",
        "flow": "next.csv",
        "subbasins": [SUBBASINS[0] | {"flow_column": "observed", "exponent": 2}],
        "calibration": {
            "storms": [{"rain": file, "flow": file} | dry for file in ("past.csv", "older.csv")],
            "fit": ["k_hours", "exponent"],
            "parameter_sets": 4,
        },
        "store": "power",
    }
    config = {"runoff": {"next": entry | dry}}
    folder = project.run(tmp_path, config, "runoff").results / "runoff/next"
    assert read_table(folder / "parameters.csv")["k_hours"].item() == pytest.approx(1.25)
    assert read_table(folder / "hydrograph.csv")["mean_m3s"].to_numpy() == pytest.approx(
        expected, 1e-5
    )
    scores = read_table(folder / "scores.csv").set_index("storm")
    assert scores["nse"].to_dict() == pytest.approx(
        {"calibration 1": 1, "calibration 2": 1, "run": 1}
    )
    assert read_table(folder / "parameter_sets.csv")["k_hours"].tolist() == pytest.approx(
        [1.25] * 4, 1e-4
    )
    assert {file.stem for file in (folder / "figures").glob("*.svg")} == {
        "hydrograph",
        "calibration_1",
        "calibration_2",
    }

    write_storm(tmp_path / "next.csv", 41, k_hours=1.25)
    rerun = project.run(tmp_path, config, "runoff", "--dry-run").rules
    assert "route_storm" in rerun
    assert "calibrate_runoff" not in rerun
