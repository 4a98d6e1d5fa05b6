"""Fit on half of the years of a real network, and score the magnitudes on the other half."""

import itertools
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought, Frequency, Regions
from droughtatlas.drought.index import standardize
from droughtatlas.drought.network import NetworkIndex, network_index, unusable
from droughtatlas.drought.record import IndexRecord
from droughtatlas.drought.screening import screen
from droughtatlas.frequency.homogeneity import run_tests
from droughtatlas.frequency.levels import IndexDrought, best_curve
from droughtatlas.frequency.sites import Sites, observed_sites
from droughtatlas.regions.features import climate, scaled_features
from droughtatlas.regions.partition import WardTree
from droughtatlas.seeds import stream
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.levels import fit_regions, gather_levels
from droughtatlas.study.regions import form_regions
from droughtatlas.study.stage import Screened
from validation import markdown, records

METHODS = ("`design`", "SOM regions", "Ward regions", "One region", "At site")
"""Each is scored against `estimate`. The last four are plain fits, with no allowance for gaps."""
PERIODS = np.array([10.0, 20.0, 50.0])
_LEAST_YEARS = 12


def report(data: Path, pool: Executor) -> str:
    folders = records.folders(data)
    cases = list(itertools.product(folders, records.SPLITS))
    rows = pool.map(score, [folders[name] for name, _ in cases], [split for _, split in cases])
    scores, exceedances = zip(*rows, strict=True)
    levels = [f"`{name}`, {years:g} y" for name in ("estimate", "design") for years in PERIODS]
    return "\n".join(
        markdown.table(
            ["Network", "Halves", *header],
            ([*case, *row] for case, row in zip(cases, table, strict=True)),
        )
        for header, table in ((METHODS, scores), (levels, exceedances))
    )


def score(folder: Path, split: str) -> tuple[list[str], list[str]]:
    """Each method's quantile score over that of `estimate`; and how often levels are passed."""
    read = records.tidy(folder)
    gauges, network = screen(read.stations, read.rainfall, Drought(), min_years=30)
    valid = network.record.valid_years()
    first_half = records.first_half(valid.sum(axis=0), split)
    losses = np.zeros((len(METHODS) + 1, network.record.years))
    passed, expected = np.zeros((2, len(PERIODS))), np.zeros(len(PERIODS))
    for fitted in (first_half, ~first_half):
        half = _half(network, fitted)
        enough = np.minimum(valid @ fitted, valid @ ~fitted) >= _LEAST_YEARS
        ids = half.record.ids[enough & ~np.isin(half.record.ids, list(unusable(half)))]
        half, whole = half.of(ids), network.of(ids)
        levels = _levels(gauges.loc[ids].assign(**climate(half.rain.mm)), half)
        # The unseen years get their SPI from the fitted half, as the years to come would.
        unseen = replace(whole.record, index=standardize(whole.totals, half.fit))
        losses += [_yearly_loss(unseen, ~fitted, level) for level in levels.values()]
        passed += [_passed(unseen, ~fitted, levels[name]) for name in ("estimate", "design")]
        expected += (unseen.valid_years() @ ~fitted).sum() / PERIODS
    ratios = [f"{ratio:.2f}" for ratio in (passed / expected).ravel()]
    return records.relative_scores(losses, stream(1, "score")), ratios


def _half(network: NetworkIndex, years: np.ndarray) -> NetworkIndex:
    """The network as a user would have it who has the readings of these years alone."""
    mm = np.where(np.repeat(years, 12), network.rain.mm, np.nan)
    return network_index(replace(network.rain, mm=mm), Drought())


def _levels(gauges: pd.DataFrame, half: NetworkIndex) -> dict[str, np.ndarray]:
    """The gauges' levels by each of `METHODS`, and last by `estimate`."""
    screened = Screened(gauges.assign(has_spi=True, has_break=False), half, None, [])
    regions = form_regions(screened, Regions(stability_seeds=0), seed=1)
    frequency = Frequency(return_periods=PERIODS.tolist())
    fits = fit_regions(screened, regions, frequency, {}, seed=1)
    table = gather_levels(fits, screened, regions, Drought(), frequency, 0).tables[
        "station_return_levels"
    ]
    published = table[table["variable"] == "magnitude"].pivot(
        index="station_id", columns="return_period_years", values=["design", "estimate"]
    )

    som = regions.gauges["region"].to_numpy()
    features = scaled_features(gauges, Plane.around(gauges).of(gauges))[0].to_numpy()
    labellings = {
        "som": som,
        "ward": WardTree(features, Regions().min_size).cut(len(set(som))),
        "one": np.zeros(len(gauges)),
        "site": np.arange(len(gauges)),
    }
    sites = observed_sites(half.record)
    return (
        {"design": published.loc[gauges.index, "design"].to_numpy()}
        | {name: _plain_levels(sites, labels) for name, labels in labellings.items()}
        | {"estimate": published.loc[gauges.index, "estimate"].to_numpy()}
    )


def _plain_levels(sites: Sites, labels: np.ndarray) -> np.ndarray:
    levels = np.empty((len(labels), len(PERIODS)))
    for label in np.unique(labels):
        region = sites.select(labels == label)
        tests = run_tests(region.ratios["magnitude"], region.counts, 500, stream(1, "holdout"))
        curve = best_curve(region.regional("magnitude"), tests, "auto")
        fit = IndexDrought(curve, region.means("magnitude"), region.rates())
        levels[labels == label] = fit.levels(PERIODS)[1:]
    return levels


def _passed(record: IndexRecord, years: np.ndarray, levels: np.ndarray) -> np.ndarray:
    events = record.events()
    above = events.magnitude[:, None] > levels[events.series]
    return above[years[record.year_of(events)]].sum(axis=0)


def _yearly_loss(record: IndexRecord, years: np.ndarray, levels: np.ndarray) -> np.ndarray:
    """The quantile score of the levels against each complete year's worst magnitude."""
    events = record.events()
    worst = np.zeros((len(levels), record.years))
    np.maximum.at(worst, (events.series, record.year_of(events)), events.magnitude)
    loss = records.pinball(worst[..., None] - levels[:, None], 1 - 1 / PERIODS).sum(axis=2)
    return (loss * ((record.valid_years() == 1) & years)).sum(axis=0)
