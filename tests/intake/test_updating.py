"""The routine of a team that keeps a folder of gauge files, through the workflow."""

import os
import signal
import subprocess
import time

import pandas as pd
from project import is_at_work, run, snakemake_command, write_config

from droughtatlas.tables import read_table

CONFIG = {"rainfall": {"stations": "data/stations.csv", "records": "data"}}
TARGET = "tables/rainfall.csv"


def totals(done):
    return read_table(done.results / TARGET).groupby("station_id").precip_mm.agg(list).to_dict()


def test_months_and_files_come_and_go(tmp_path, saved):
    saved("station_id,lon,lat\n007,121,24\nB,121,23\n", "data/stations.csv")
    first = saved("date,rain\n2001-01,1\n2001-02,2\n", "data/007.csv")
    assert totals(run(tmp_path, CONFIG, TARGET)) == {"007": [1, 2]}
    assert run(tmp_path, CONFIG, TARGET).rules == set()

    first.write_text(first.read_text() + "2001-03,3\n")
    os.utime(first, (0, 0))  # as if restored from a backup
    assert totals(run(tmp_path, CONFIG, TARGET)) == {"007": [1, 2, 3]}

    saved("date,rain\n2001-01,oops\n", "data/B.csv")
    failed = run(tmp_path, CONFIG, TARGET, check=False)
    assert failed.code and "B.csv, row 2, column 'rain'" in failed.output
    assert totals(failed) == {"007": [1, 2, 3]}

    saved("date,rain\n2001-01,9\n", "data/B.csv")
    assert totals(run(tmp_path, CONFIG, TARGET)) == {"007": [1, 2, 3], "B": [9]}

    first.unlink()
    assert totals(run(tmp_path, CONFIG, TARGET)) == {"B": [9]}


def test_a_killed_run_leaves_no_half_result_and_the_next_carries_on(tmp_path, saved):
    ids = [f"G{i}" for i in range(1000)]
    saved("id,lon,lat\n" + "".join(f"{name},121,24\n" for name in ids), "data/stations.csv")
    months = pd.period_range("1960-01", periods=600, freq="M", name="date")
    saved(pd.DataFrame(0.5, months, ids).to_csv(), "data/rain.csv")
    results = tmp_path / "results"
    command = snakemake_command(write_config(tmp_path, CONFIG), TARGET)
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, cwd=tmp_path, start_new_session=True, **quiet) as process:
        while process.poll() is None and not is_at_work(results, "publish_rainfall"):
            time.sleep(0.002)
        assert process.poll() is None, "the run ended before it could be killed"
        os.killpg(process.pid, signal.SIGKILL)
    assert not (results / TARGET).exists()

    again = run(tmp_path, CONFIG, TARGET)
    assert again.rules == {"publish_rainfall", "publish_file"}
    assert len(read_table(results / TARGET)) == 600_000
