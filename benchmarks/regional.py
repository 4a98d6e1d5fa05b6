"""H and Z beside `regtst` of R's lmomRFA."""

import shutil
import subprocess

import numpy as np
import pandas as pd

from benchmarks.timing import beside, best_time
from droughtatlas.frequency import regional_tests
from droughtatlas.frequency.lmoments import COLUMNS
from droughtatlas.frequency.sites import observed_sites
from validation.networks import Network

SIMULATIONS = 20_000
_R = f"""
sites <- read.csv(file("stdin"))
seconds <- replicate(3, system.time(lmomRFA::regtst(sites, nsim = {SIMULATIONS}))[["user.self"]])
cat(min(seconds), format(packageVersion("lmomRFA")))
"""


def compare() -> None:
    for gauges, years in ((22, 60), (12, 30)):
        drawn = observed_sites(Network(gauges, years, 0.5).record(np.random.default_rng(1)))
        sites = pd.DataFrame({"name": range(gauges), "n": drawn.sizes})
        sites[COLUMNS] = drawn.ratios["magnitude"]
        ours = best_time(regional_tests, sites, SIMULATIONS)
        print(
            f"H and Z, {SIMULATIONS:,} simulations of {gauges} gauges of {years} years: "
            f"{ours:.3f} s, {ours / SIMULATIONS / drawn.sizes.sum() * 1e9:.1f} ns a value"
        )
        if answer := _time_in_r(sites):
            beside(f"lmomRFA {answer[1]}", float(answer[0]), ours)
        else:
            print("  lmomRFA is not installed")


def _time_in_r(sites: pd.DataFrame) -> list[str]:
    if not shutil.which("Rscript"):
        return []
    table = sites.to_csv(index=False)
    done = subprocess.run(["Rscript", "-e", _R], input=table, capture_output=True, text=True)
    return done.stdout.split()
