"""Low-rainfall frequency on real networks: unseen years, and the years counted in Chile."""

import itertools
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.config.analysis import LowRainfall
from droughtatlas.frequency.distributions import NoFit, fit
from droughtatlas.frequency.lmoments import regional_average, sample_lmoments
from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.pooling import pooling_groups
from droughtatlas.lowrain.windows import yearly_totals
from droughtatlas.seeds import stream
from droughtatlas.study.low_rainfall import similarity_features, taking_part
from validation import markdown, records

PERIODS = np.array([10.0, 20.0, 50.0])
BELTS = ((29, 30), (30, 32), (32, 34), (34, 35), (36, 38), (38, 42))
"""Degrees south."""
_LEAST_YEARS = 12
_MAINLAND_LON = -76


def report(data: Path, pool: Executor) -> str:
    folders = records.folders(data)
    cases = list(itertools.product(folders, records.SPLITS, (12, 3)))
    names, splits, months = zip(*cases, strict=True)
    rows = pool.map(score, [folders[name] for name in names], splits, months)
    header = ["Network", "Halves", "Months", "Score: ours", "Score: one region", "Score: at site"]
    header += [f"Passed, {years:g} y" for years in PERIODS] + ["Plain: passed, 50 y"]
    unseen = markdown.table(header, ([*case, *row] for case, row in zip(cases, rows, strict=True)))
    gauges, belts = chile_belts(folders["chile"])
    counted = markdown.table(
        ["Latitude, S", *belts.index],
        ([name, *map("{:.3g}".format, belts[name])] for name in belts),
    )
    return f"{unseen}\n{gauges} gauges of Chile have a result for the calendar year.\n\n{counted}"


def score(folder: Path, split: str, months: int) -> list[str]:
    """Quantile scores over that of a plain pooled Pearson III, and how often totals are passed.

    Totals count in units of their gauge's mean. Windows of under a year are taken end to end.
    """
    read, settings = records.tidy(folder), LowRainfall()
    gauges, rain = taking_part(read.stations, read.rainfall, settings)
    assert rain is not None
    by_end = yearly_totals(rain.mm, months)
    first_half = records.first_half((~np.isnan(by_end)).sum(axis=(0, 2)), split)
    losses, passed, expected = np.zeros((4, by_end.shape[1])), np.zeros((2, len(PERIODS))), 0.0
    for fitted, end in itertools.product((first_half, ~first_half), range(months - 1, 12, months)):
        seen, unseen = (np.where(half, by_end[..., end], np.nan) for half in (fitted, ~fitted))
        years = np.minimum((seen > 0).sum(axis=1), (~np.isnan(unseen)).sum(axis=1))
        enough = years >= _LEAST_YEARS
        seen, unseen = seen[enough], unseen[enough]
        half = replace(rain, mm=np.where(np.repeat(fitted, 12), rain.mm, np.nan)).select(enough)
        groups = pooling_groups(similarity_features(gauges[enough], half), settings.neighbours)
        everyone = np.broadcast_to(np.arange(len(seen)), (len(seen), len(seen)))
        levels = np.array(
            [DryCurves.fit(seen, groups, months).totals(PERIODS)[0]]
            + [_plain(seen, pooled) for pooled in (everyone, groups[:, :1], groups)]
        )
        excess = (unseen[..., None] - levels[:, :, None]) / np.nanmean(seen, axis=1)[:, None, None]
        losses += np.nansum(records.pinball(excess, 1 / PERIODS), axis=(1, 3))
        # A total of zero cannot be passed, so it says nothing about the frequency.
        positive = (levels[0] > 0)[:, None] & ~np.isnan(excess[0])
        passed += ((excess[[0, -1]] < 0) & positive).sum(axis=(1, 2))
        expected += positive.sum(axis=(0, 1)) / PERIODS
    ours, plain = passed / expected
    scores = records.relative_scores(losses, stream(1, "score"))
    return [*scores, *(f"{ratio:.2f}" for ratio in (*ours, plain[-1]))]


def _plain(totals: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """A mass at zero and Pearson III, pooled in `groups`: the usual recipe, with no allowance."""
    wet = [row[row > 0] for row in totals]
    ratios, sizes = np.array([sample_lmoments(row) for row in wet]), np.array(list(map(len, wet)))
    years = (~np.isnan(totals)).sum(axis=1)
    levels = np.zeros((len(totals), len(PERIODS)))
    for gauge, group in enumerate(groups):
        zero_share = 1 - sizes[group].sum() / years[group].sum()
        among_wet = (1 / PERIODS - zero_share) / (1 - zero_share)
        try:
            curve = fit("pe3", regional_average(ratios[group], sizes[group]))
        except NoFit:
            continue
        levels[gauge, among_wet > 0] = ratios[gauge, 0] * curve.quantile(among_wet[among_wet > 0])
    return np.maximum(levels, 0)


def chile_belts(folder: Path) -> tuple[int, pd.DataFrame]:
    """The gauges with a result, and by belt of the mainland: what is fitted and what is counted."""
    stations, rain = records.frames(folder)
    tables = da.low_rainfall(stations, rain, [20], months=12, end_months=12, percents=40).tables
    totals = tables["low_rainfall"].set_index("station_id")
    chance = 1 / tables["shortfall_return_periods"].set_index("station_id")["return_period_years"]
    places = stations.set_index("station_id").loc[totals.index]
    annual = rain.groupby(rain.index.year).sum(min_count=12)[totals.index]
    percent = 100 * annual / annual.mean()
    belts = {}
    for north, south in BELTS:
        ids = places.index[
            (-places["lat"]).between(north, south, "left") & (places["lon"] > _MAINLAND_LON)
        ]
        years, seen = totals.loc[ids, "years"], percent[ids].stack().dropna()
        belts[f"{north}-{south}"] = {
            "Years between totals of 40% or less: counted": 1 / (seen <= 40).mean(),
            "The same, fitted": 1 / np.average(chance[ids], weights=years),
            "The 20-year total, % of the mean: counted": seen.quantile(0.05),
            "The same, as fitted": np.average(totals.loc[ids, "percent_of_mean"], weights=years),
        }
    return len(totals), pd.DataFrame(belts).T
