"""Fit on half of the years of a real network, and score the magnitudes on the other half."""

import itertools
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought, Frequency, Regions
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.drought.index import fit_gamma, standardize
from droughtatlas.drought.record import IndexRecord
from droughtatlas.drought.screening import screen
from droughtatlas.frequency.homogeneity import run_tests
from droughtatlas.frequency.levels import IndexDrought, choose_curves
from droughtatlas.frequency.sites import Sites, weighted_sites
from droughtatlas.intake.network import read_network
from droughtatlas.regions.features import climate
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import WardTree
from droughtatlas.regions.repair import repaired
from droughtatlas.seeds import stream
from droughtatlas.spatial.plane import Plane
from validation import markdown

NETWORKS = ("taiwan_grid68", "taiwan_cwa", "chile")
CONTROL = Path(__file__).parents[1] / "resources/example"
"""Synthetic, stationary and homogeneous: it shows what half a record costs by itself."""
SPLITS = ("alternate", "early, late")
METHODS = ("SOM regions", "Ward regions", "One region", "At site")
PERIODS = np.array([10.0, 20.0, 50.0])
_BLOCK_YEARS, _LEAST_YEARS = 5, 12


def report(data: Path, pool: Executor) -> str:
    folders = {name: data / name for name in NETWORKS} | {"synthetic example": CONTROL}
    cases = list(itertools.product(folders, SPLITS))
    rows = pool.map(score, [folders[name] for name, _ in cases], [split for _, split in cases])
    scores, exceedances = zip(*rows, strict=True)
    periods = [f"{years:g} y" for years in PERIODS]
    return "\n".join(
        markdown.table(
            ["Network", "Halves", *header],
            ([*case, *row] for case, row in zip(cases, table, strict=True)),
        )
        for header, table in (
            (METHODS, scores),
            ([*periods, *(f"{years}, whole-record SPI" for years in periods)], exceedances),
        )
    )


def score(folder: Path, split: str) -> tuple[list[str], list[str]]:
    """Each method's quantile score against the at-site fit's; the SOM regions' exceedances."""
    read = read_network(
        Rainfall(stations=folder / "stations.csv", records=[folder / "rainfall.csv"])
    )
    gauges, network = screen(read.stations, read.rainfall, Drought(), min_years=30)
    whole, gauges = network.record, gauges.loc[network.record.ids]
    readings = whole.valid_years().sum(axis=0).cumsum()
    first_half = (
        np.arange(whole.years) // _BLOCK_YEARS % 2 == 0
        if split == "alternate"
        else readings <= readings[-1] / 2
    )
    losses, counts = np.zeros((len(METHODS), whole.years)), np.zeros((2, 2, len(PERIODS)))
    for fitted in (first_half, ~first_half):
        months = np.repeat(fitted, 12)
        index = standardize(network.totals, fit_gamma(network.totals[:, months]))
        years = replace(whole, index=index).valid_years()
        usable = np.minimum(years @ fitted, years @ ~fitted) >= _LEAST_YEARS
        usable &= (np.isnan(index) == np.isnan(whole.index)).all(axis=1)
        seen = gauges[usable].assign(**climate(network.rain.mm[usable][:, months]))
        for refitted, record in enumerate((replace(whole, index=index), whole)):
            record = record.select(usable)
            sites = _sites(record, fitted)
            levels = [_levels(sites, labels) for labels in _regions(seen, sites)]
            counts[refitted] += _exceedances(record, ~fitted, levels[0])
            if refitted == 0:
                losses += [_yearly_loss(record, ~fitted, method) for method in levels]
    ratios = counts[:, 0] / counts[:, 1]
    return _relative_scores(losses), [f"{ratio:.2f}" for ratio in ratios.ravel()]


def _sites(record: IndexRecord, years: np.ndarray) -> Sites:
    events = record.events()
    return weighted_sites(events, 1 * years[record.year_of(events)], record.valid_years() @ years)


def _regions(gauges: pd.DataFrame, sites: Sites) -> list[np.ndarray]:
    """Labels for each of `METHODS`. Ward's linkage gets as many regions as the map ends with."""
    settings, xy = Regions(), Plane.around(gauges).of(gauges)
    split = split_network(gauges, xy, settings, seed=1)
    som = ward = repaired(split, xy, sites, settings, seed=1).labels
    if split.features is not None:
        ward = WardTree(split.features, settings.min_size).cut(len(np.unique(som)))
    return [som, ward, np.zeros(len(gauges)), np.arange(len(gauges))]


def _levels(sites: Sites, labels: np.ndarray) -> np.ndarray:
    levels = np.empty((len(labels), len(PERIODS)))
    for label in np.unique(labels):
        region = sites.select(labels == label)
        ratios, rng = region.ratios["magnitude"], stream(1, "holdout")
        tests = run_tests(ratios, region.sizes, Frequency().simulations, rng)
        [curve] = choose_curves(region.regional("magnitude")[None], tests)
        fit = IndexDrought(curve, region.means("magnitude"), region.rates())
        levels[labels == label] = fit.levels(PERIODS)[1:]
    return levels


def _exceedances(record: IndexRecord, years: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The droughts in `years` above each level, and the number expected."""
    events = record.events()
    above = (events.magnitude[:, None] > levels[events.series])[years[record.year_of(events)]]
    return np.array([above.sum(axis=0), (record.valid_years() @ years).sum() / PERIODS])


def _yearly_loss(record: IndexRecord, years: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The pinball loss of the levels as quantiles of each complete year's worst magnitude."""
    events = record.events()
    worst = np.zeros((len(levels), record.years))
    np.maximum.at(worst, (events.series, record.year_of(events)), events.magnitude)
    excess = worst[..., None] - levels[:, None]
    loss = np.maximum((1 - 1 / PERIODS) * excess, -excess / PERIODS).sum(axis=2)
    return (loss * ((record.valid_years() == 1) & years)).sum(axis=0)


def _relative_scores(losses: np.ndarray) -> list[str]:
    """Each total over the at-site total, with its standard error from resampled years."""
    losses = losses[:, losses.any(axis=0)]
    years = stream(1, "score").integers(losses.shape[1], size=(2000, losses.shape[1]))
    draws = losses[:, years].sum(axis=2)
    ratios, errors = losses.sum(axis=1) / losses[-1].sum(), (draws / draws[-1]).std(axis=1)
    return [f"{r:.3f} ± {e:.3f}" for r, e in zip(ratios[:-1], errors, strict=False)] + ["1"]
