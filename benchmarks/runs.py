"""Whole runs on two cores, from nothing: the time on the clock, and the memory of all processes."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import psutil
import yaml

ROOT = Path(__file__).parents[1]


def example() -> None:
    config = ROOT / "config/config.yaml"
    with _scratch() as folder:
        _run("The example's tables and maps", folder, config, "tables", "maps")
    with _scratch() as folder:
        _run("The whole example", folder, config)
        _run("The same with nothing to do", folder, config)


def chile() -> None:
    if not (data := os.environ.get("DROUGHTATLAS_TEST_DATA")):
        print("Chile needs its real records: set DROUGHTATLAS_TEST_DATA.")
        return
    with _scratch() as folder:
        config = _write_config(folder, _rainfall(Path(data, "data/chile").absolute()))
        _run("Chile's tables and maps", folder, config, "tables", "maps")


def large_network() -> None:
    seconds = []
    for gauges in (1000, 10_000):
        with _scratch() as folder:
            _make_input("network", folder, gauges)
            config = _write_config(folder, _rainfall(folder))
            seconds.append(_run(f"{gauges:,} gauges of 60 years, tables", folder, config, "tables"))
    print(f"  Ten times the gauges take {seconds[1] / seconds[0]:.1f} times as long")


def large_ensemble() -> None:
    entry = {"records": "flow.csv", "model": "hec4", "years": 100, "realizations": 1000}
    with _scratch() as folder:
        _make_input("flows", folder, 29)
        config = _write_config(folder, {"streamflow": {"large": entry}})
        _run("29 sites, 1,000 realizations of 100 years", folder, config, "streamflow")


def _run(title: str, folder: Path, config: Path, *targets: str) -> float:
    command = [sys.executable, "-m", "snakemake", *targets, "--cores", "2"]
    command += ["--snakefile", str(ROOT / "Snakefile"), "--configfile", str(config)]
    command += ["--config", f"results={folder / 'results'}"]
    log, peak, start = folder / "run.log", 0, time.monotonic()
    with log.open("w") as output:
        process = psutil.Popen(command, cwd=folder, stdout=output, stderr=output)
        while process.poll() is None:
            with contextlib.suppress(psutil.NoSuchProcess):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.2)
    seconds = time.monotonic() - start
    if process.returncode:
        sys.exit(log.read_text())
    print(f"{title}: {seconds:.1f} s, {peak / 1e9:.2f} GB", flush=True)
    return seconds


def _make_input(kind: str, folder: Path, count: int) -> None:
    command = [sys.executable, "-m", "benchmarks.inputs", kind, str(folder), str(count)]
    subprocess.run(command, cwd=ROOT, check=True)


def _rainfall(folder: Path) -> dict[str, Any]:
    files = {"stations": folder / "stations.csv", "records": folder / "rainfall.csv"}
    return {"rainfall": {key: str(file) for key, file in files.items()}}


def _write_config(folder: Path, config: dict[str, Any]) -> Path:
    (folder / "config.yaml").write_text(yaml.safe_dump(config))
    return folder / "config.yaml"


@contextlib.contextmanager
def _scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)
