"""The streamflow generators' speed beside SynHydro's, and the memory of a large ensemble.

    OMP_NUM_THREADS=1 python benchmarks/generators.py [--records FLOW.csv] [--skip-memory]

Without `--records` (date, then a column of monthly flows per site) the record is made up.
"""

import argparse
import logging
import resource
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from importlib import import_module, metadata, util
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from droughtatlas.config.streamflow import Family
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.model import fit

ROOT = Path(__file__).parents[1]
YEARS = REALIZATIONS = 100
CASES: list[tuple[Family, str, int, int]] = [  # ours, the peer, sites, target
    ("thomas_fiering", "ThomasFieringGenerator", 1, 20),
    ("hec4", "MatalasGenerator", 4, 5),
    ("hec4", "MatalasGenerator", 29, 5),
]


def made_up_record(sites: int = 29, years: int = 115) -> pd.DataFrame:
    """Seasonal lognormal flows that persist from month to month and move together."""
    rng = np.random.default_rng(1)
    logs = 0.3 * rng.standard_normal((12 * years, 1)) + 0.2 * rng.standard_normal(
        (12 * years, sites)
    )
    for month in range(1, len(logs)):
        logs[month] += 0.6 * logs[month - 1]
    season = np.sin(2 * np.pi * np.arange(len(logs)) / 12)[:, None]
    dates = pd.date_range("1901-01-01", periods=len(logs), freq="MS", name="date")
    return pd.DataFrame(50 * np.exp(logs + season), dates, [f"site{n + 1}" for n in range(sites)])


def ours(record: pd.DataFrame, family: Family) -> None:
    model = fit(Record.of(record, "month"), family)
    for piece in model.pieces(YEARS, REALIZATIONS):
        model.generate(YEARS, piece, seed=1)


def theirs(record: pd.DataFrame, name: str) -> None:
    generator = getattr(import_module("synhydro"), name)()
    generator.fit(record)
    generator.generate(n_years=YEARS, n_realizations=REALIZATIONS, seed=1)


def best_of_three(work: Callable[..., None], *arguments: object) -> float:
    """Seconds of processor time."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def compare_speed(record: pd.DataFrame) -> None:
    has_peer = util.find_spec("synhydro") is not None
    peer = f"SynHydro {metadata.version('synhydro')}" if has_peer else "SynHydro is not installed"
    print(f"Fit, then {REALIZATIONS} realizations of {YEARS} years, in CPU time ({peer})")
    for family, name, sites, target in CASES:
        part = record.iloc[:, :sites]
        seconds = best_of_three(ours, part, family)
        line = f"  {family:<15}{part.shape[1]:>3} sites {seconds:8.3f} s"
        if has_peer:
            other = best_of_three(theirs, part, name)
            line += f"   {name:<23}{other:8.3f} s {other / seconds:6.1f} times (target {target})"
        print(line, flush=True)


def measure_memory(record: pd.DataFrame) -> None:
    """Run every streamflow rule on 1,000 realizations, and report the hungriest process."""
    entry = {"records": "flow.csv", "model": "hec4", "years": YEARS, "realizations": 1000}
    with tempfile.TemporaryDirectory() as folder:
        record.to_csv(Path(folder, "flow.csv"))
        Path(folder, "config.yaml").write_text(yaml.safe_dump({"streamflow": {"large": entry}}))
        command = [sys.executable, "-m", "snakemake", "streamflow", "--cores", "1"]
        command += ["--snakefile", str(ROOT / "Snakefile"), "--configfile", "config.yaml"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(
        f"All streamflow rules, {record.shape[1]} sites, 1,000 realizations of {YEARS} years: "
        f"{megabytes:.0f} MB at most (target 1000), {usage.ru_utime + usage.ru_stime:.0f} s of CPU"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="Benchmark the streamflow generators.")
    parser.add_argument("--records", type=Path)
    parser.add_argument("--skip-memory", action="store_true")
    options = parser.parse_args()
    record = made_up_record()
    if options.records:
        record = pd.read_csv(options.records, index_col=0, parse_dates=True).clip(lower=0)
    if not options.skip_memory:
        measure_memory(record)  # first: a child's peak starts from the size of its parent
    logging.disable(logging.WARNING)
    warnings.simplefilter("ignore")
    compare_speed(record)


if __name__ == "__main__":
    main()
