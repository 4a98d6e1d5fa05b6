"""A project that a release wrote opens whole, and takes its next month.

Each archive is that release's own folder, from `droughtatlas run` on five synthetic gauges and
Shih's annual inflows: 0.1 is ca41cc1, and 0.2 is dc06837. Only the paths in Snakemake's records
were made neutral.
"""

import json
import tarfile
from pathlib import Path

import pandas as pd
import pytest
import yaml
from project import run

from droughtatlas.launcher.freeze import freeze
from droughtatlas.tables import read_table

# These rest on resampled years, or on the grid, which the coast now clips and kriging fills.
ESTIMATED_ANEW = {"lower", "upper", "return_period_years"}
OF_THE_AREA = (
    *("grid_return_levels", "severity_area_frequency"),
    *("grid_low_rainfall", "low_rainfall_error"),
)


@pytest.fixture(params=["0.1", "0.2"])
def folder(tmp_path, request):
    with tarfile.open(Path(__file__).with_name(f"project-{request.param}.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def test_a_stored_project_keeps_its_files_columns_and_numbers(folder):
    results, config = folder / "results", yaml.safe_load((folder / "config.yaml").read_text())
    files = json.loads((results / "run.json").read_bytes())["files"]
    stored = {name: read_table(results / name) for name in files if name.endswith(".csv")}
    flows = pd.read_parquet(results / "streamflow/dam/flows.parquet")
    (results / "reservoirs/dam/figures/mine.txt").write_text("mine")
    (results / "tables/spi.csv").write_text("my values")

    done = run(folder, config, "tables", "reservoirs", "streamflow/dam/flows.parquet")
    record = json.loads((results / "run.json").read_bytes())
    assert record["current"] and set(files) <= set(record["files"]) and len(stored) > 20
    assert (results / "reservoirs/dam/figures/mine.txt").exists()
    assert [file.read_text() for file in results.glob("edited/**/*.*")] == ["my values"]
    assert pd.read_parquet(results / "streamflow/dam/flows.parquet").equals(flows)
    for name, old in stored.items():
        new = read_table(results / name)
        assert [column for column in new if column in old] == list(old), name
        if Path(name).stem not in OF_THE_AREA:
            same = [column for column in old if column not in ESTIMATED_ANEW]
            pd.testing.assert_frame_equal(new[same], old[same], rtol=1e-5, obj=name)
    assert "No reading" in done.words and read_table(results / "tables/changes.csv").empty

    with (folder / "rainfall.csv").open("a") as file:
        file.write("000,2002,1,55.5\n")
    assert "1 new (2002-01)" in run(folder, config, "tables").words


def test_a_stored_study_can_be_frozen_before_it_is_run_again(folder):
    assert "calibration: [1971, 2001]" in "\n".join(freeze(folder / "config.yaml"))
    frozen = read_table(folder / "config-frozen-regions.csv")
    assert frozen.equals(read_table(folder / "results/tables/regions.csv"))
