"""Whole runs on two cores, from nothing: the time on the clock, and the memory of all processes.

Machines differ twofold, so each time is also given in import times: the time that Python takes,
in the same run, to import the main libraries.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import psutil
import yaml

from droughtatlas.launcher.project import create_project

ROOT = Path(__file__).parents[1]
RELEASE = "dc06837"
"""Version 0.2."""
_IMPORTS = "import pandas, scipy.stats, geopandas, matplotlib.pyplot, folium, pydantic"
_UNUSUAL = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
"""Variables that a user's terminal does not have."""


def example() -> None:
    with _scratch() as folder:
        _run("The example's tables and maps", create_project(folder), "tables", "maps")
    with _scratch() as folder:
        config = create_project(folder)
        _run("The whole example", config)
        _run("The same with nothing to do", config)
        _add_a_month(folder / "data/rainfall.csv")
        _run("The same with one more month of rain", config)


def setup_and_tests() -> None:
    """In a fresh clone. The packages come from the installer's cache, if it has them."""
    if not shutil.which("make"):
        print("This part needs make.")
        return
    with _scratch() as folder:
        subprocess.run(["git", "clone", "--quiet", ROOT, folder / "clone"], check=True)
        make = ["make", "--directory", str(folder / "clone")]
        _timed("make setup", [*make, "setup"], folder)
        subprocess.run([*make, ".venv/dev.stamp"], check=True, capture_output=True)
        _timed("make test", [*make, "test"], folder)


def chile() -> None:
    if not (data := os.environ.get("DROUGHTATLAS_TEST_DATA")):
        print("Chile needs its real records: set DROUGHTATLAS_TEST_DATA.")
        return
    with _scratch() as folder:
        config = _write_config(folder, _rainfall(Path(data, "data/chile").absolute()))
        _run("Chile's tables and maps", config, "tables", "maps")


def large_network() -> None:
    with _scratch() as folder:
        _make_input("network", folder, 1000)
        small = _run("1,000 gauges of 60 years, 300 areas, tables", _with_areas(folder), "tables")
    with _scratch() as folder:
        _make_input("network", folder, 10_000)
        ours = _run("The same with 10,000 gauges", _with_areas(folder), "tables")
        print(f"  That is {ours / small:.1f} times as long")
        shutil.rmtree(folder / "results")
        config = _write_config(folder, _rainfall(folder))
        release = folder / "release"
        subprocess.run(["git", "clone", "--quiet", "--no-checkout", ROOT, release], check=True)
        subprocess.run(["git", "checkout", "--quiet", RELEASE], cwd=release, check=True)
        theirs = _run("  By version 0.2, without areas", config, "tables", checkout=release)
    print(f"  This version takes {ours / theirs:.2f} times as long")


def large_ensemble() -> None:
    entry = {"records": "flow.csv", "model": "hec4", "years": 100, "realizations": 1000}
    with _scratch() as folder:
        _make_input("flows", folder, 29)
        config = _write_config(folder, {"streamflow": {"large": entry}})
        _run("29 sites, 1,000 realizations of 100 years", config, "streamflow")


@cache
def _import_time() -> float:
    times = []
    for _ in range(5):
        start = time.monotonic()
        subprocess.run([sys.executable, "-c", _IMPORTS], check=True)
        times.append(time.monotonic() - start)
    print(f"One import time is {min(times):.2f} s", flush=True)
    return min(times)


def _run(title: str, config: Path, *targets: str, checkout: Path = ROOT) -> float:
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", "2"]
    command += ["--snakefile", str(checkout / "Snakefile"), "--configfile", str(config)]
    return _timed(title, command, config.parent, PYTHONPATH=str(checkout / "workflow"))


def _timed(title: str, command: list[str], folder: Path, **variables: str) -> float:
    unit, log, peak = _import_time(), folder / "run.log", 0
    environment = {k: v for k, v in os.environ.items() if k not in _UNUSUAL} | variables
    start = time.monotonic()
    with log.open("w") as output:
        process = psutil.Popen(command, cwd=folder, env=environment, stdout=output, stderr=output)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess, psutil.TimeoutExpired):
                peak = max(peak, sum(map(_memory, [process, *process.children(recursive=True)])))
                process.wait(timeout=0.5)
    seconds = time.monotonic() - start
    if process.returncode:
        sys.exit(log.read_text())
    print(
        f"{title}: {seconds:.1f} s, {seconds / unit:.1f} import times, {peak / 1e9:.2f} GB",
        flush=True,
    )
    return seconds


def _memory(process: psutil.Process) -> int:
    """Forked jobs share pages, which count once where the system can tell."""
    used = process.memory_full_info()
    return int(getattr(used, "pss", used.rss))


def _add_a_month(records: Path) -> None:
    rain = pd.read_csv(records)
    january = rain[(rain["year"] == rain["year"].max()) & (rain["month"] == 1)].dropna()
    january.assign(year=january["year"] + 1).to_csv(records, mode="a", header=False, index=False)


def _make_input(kind: str, folder: Path, count: int) -> None:
    command = [sys.executable, "-m", "benchmarks.inputs", kind, str(folder), str(count)]
    subprocess.run(command, cwd=ROOT, check=True)


def _rainfall(folder: Path) -> dict[str, Any]:
    files = {"stations": folder / "stations.csv", "records": folder / "rainfall.csv"}
    return {"rainfall": {key: str(file) for key, file in files.items()}}


def _with_areas(folder: Path) -> Path:
    areas = {"districts": {"file": "districts.geojson", "name": "name"}}
    return _write_config(folder, _rainfall(folder) | {"areas": areas})


def _write_config(folder: Path, config: dict[str, Any]) -> Path:
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return folder / "config.yaml"


@contextlib.contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
