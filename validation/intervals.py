"""Do the regions' 90% intervals hold the truth in a large network, uniform or not?"""

import itertools
from concurrent.futures import Executor

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Frequency
from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.region import RegionFit, analyse_together, fit_region
from droughtatlas.seeds import stream
from validation import markdown
from validation.networks import PERSISTENT, Network, true_levels

PERIODS = (10.0, 50.0, 100.0)
ZONES, REGIONS_IN_ZONE, GAUGES = 24, 10, 8
"""The gauges of a zone share their weather, with a correlation of 0.5. Zones are independent."""
_FREQUENCY = Frequency(return_periods=list(PERIODS), simulations=100, resamples=100)


def zone_fits(years: int, lags: np.ndarray, rng: np.random.Generator, seed: int) -> list[RegionFit]:
    """A region for each of `lags`, the correlation of its rain from month to month."""
    record = Network(GAUGES * len(lags), years, 0.5, tuple(lags.repeat(GAUGES))).record(rng)
    members = np.arange(len(record.ids)).reshape(-1, GAUGES)
    return [fit_region("", record.select(own), _FREQUENCY, seed) for own in members]


def scores(fits: np.ndarray, lags: np.ndarray) -> pd.DataFrame:
    """A row per region, variable and period, for regions that lie on the map as in `fits`."""
    centres = np.indices(fits.shape).reshape(2, -1).T
    regions, rows = analyse_together(list(fits.flat), centres)[0], []
    for region, lag in zip(regions, lags.ravel(), strict=True):
        for variable, truths in true_levels(float(lag), PERIODS).items():
            levels = region.variables[variable].levels
            bounds = zip(PERIODS, truths, levels.lower[0], levels.upper[0], strict=True)
            rows += [
                (variable, period, lower <= truth <= upper, truth > upper)
                for period, truth, lower, upper in bounds
            ]
    return pd.DataFrame(rows, columns=["variable", "period", "covered", "above"])


def networks(years: int, trial: int) -> pd.DataFrame:
    """The mean scores of three networks, which are made of the same regions."""
    rng = stream(trial, "intervals", years)
    half = REGIONS_IN_ZONE // 2
    lags = np.tile(np.r_[np.zeros(REGIONS_IN_ZONE), np.full(half, PERSISTENT)], (ZONES, 1))
    fits = np.array([zone_fits(years, own, rng, trial) for own in lags])
    # A zone is a row of the map. Shuffled, a region's neighbours seldom share its weather.
    uniform = np.arange(fits.size).reshape(fits.shape)[:, :REGIONS_IN_ZONE]
    layouts = {
        "uniform": uniform,
        "uniform, shuffled": rng.permuted(uniform, axis=0),
        "half of the regions differ": rng.permuted(uniform + half, axis=1),
    }
    found = {name: scores(fits.take(at), lags.take(at)) for name, at in layouts.items()}
    table = pd.concat(found, names=["network"]).groupby(["network", "variable", "period"]).mean()
    return table.reset_index().assign(years=years, trial=trial)


def report(trials: int, pool: Executor) -> str:
    cases = list(itertools.product((30, 60), range(trials)))
    table = pd.concat(pool.map(networks, *zip(*cases, strict=True)))
    rows = []
    for (network, years), own in table.groupby(["network", "years"]):
        covered = 100 * own.groupby(["variable", "period"])["covered"].mean()
        cells = [", ".join(f"{share:.0f}" for share in covered[name]) for name in VARIABLES]
        rows.append([network, years, *cells, f"{covered.mean():.0f}", f"{own['above'].mean():.0%}"])
    header = [f"{name.capitalize()}: 10, 50, 100 y" for name in VARIABLES]
    return markdown.table(["Network", "Years", *header, "All", "Truth above"], rows)
