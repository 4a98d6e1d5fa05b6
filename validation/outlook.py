"""Hindcasts of the chance that a drought ends, never using the years in question."""

from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.index import fit_gamma, standardize
from droughtatlas.drought.network import NetworkIndex
from droughtatlas.drought.outlook import MONTHS_AHEAD, look_ahead
from droughtatlas.drought.screening import screen
from validation import markdown, records

_CLASSES = np.linspace(0, 1, 6)


def hindcasts(network: NetworkIndex) -> pd.DataFrame:
    """A row for each gauge in drought, month and lead: the `chance` stated, and whether it `ended`.

    The year of the outlook and the next take no part in the gamma fit, nor as continuations.
    """
    years, ahead = network.record.years, np.arange(1, MONTHS_AHEAD + 1)
    year_of = np.repeat(np.arange(years), 12)
    parts = []
    for year in range(1, years - 1):
        unseen = (year_of == year) | (year_of == year + 1)
        touched = np.convolve(unseen, np.ones(network.scale))[: len(unseen)] > 0
        fit = fit_gamma(np.where(touched, np.nan, network.totals))
        index = standardize(network.totals, fit)
        for month in range(12 * year, 12 * year + 12):
            then = index[:, month + ahead]
            rows = np.flatnonzero((index[:, month] < 0) & ~np.isnan(then).any(axis=1))
            if not len(rows):
                continue
            known = replace(network, fit=fit).of(network.record.ids[rows])
            mm = np.where(unseen & (np.arange(len(unseen)) > month), np.nan, known.rain.mm)
            # The months of this year that have passed are history, but start no continuation.
            outlook = look_ahead(replace(known, rain=replace(known.rain, mm=mm)), month)
            ended = np.logical_or.accumulate(then[rows] >= 0, axis=1)
            columns = {"chance": outlook.chance_ended().ravel(), "ended": 1.0 * ended.ravel()}
            parts.append(pd.DataFrame(columns).assign(ahead=np.tile(ahead, len(rows))))
    return pd.concat(parts).dropna()


def summary(found: pd.DataFrame) -> pd.DataFrame:
    """By lead: the Brier skill over a constant chance, the mean chance, what happened, and the
    largest gap between those two in a fifth of the range that holds a twentieth of the cases."""
    rows = {}
    for ahead, cases in found.groupby("ahead"):
        error = cases["chance"] - cases["ended"]
        classes = error.groupby(pd.cut(cases["chance"], _CLASSES, include_lowest=True))
        gaps = classes.mean()[classes.size() >= len(cases) / 20]
        rows[ahead] = {
            "skill": 1 - (error**2).mean() / cases["ended"].var(ddof=0),
            "stated": cases["chance"].mean(),
            "happened": cases["ended"].mean(),
            "gap": gaps.iloc[gaps.abs().argmax()],
        }
    return pd.DataFrame(rows).T


def of_network(folder: Path) -> pd.DataFrame:
    read = records.tidy(folder)
    return summary(hindcasts(screen(read.stations, read.rainfall, Drought(), min_years=30)[1]))


def report(data: Path, pool: Executor) -> str:
    summaries = pool.map(of_network, [data / name for name in records.REAL])
    return markdown.table(
        [
            "Network",
            "Months ahead",
            "Brier skill",
            "Stated, %",
            "Happened, %",
            "Largest gap, points",
        ],
        (
            [
                name,
                ahead,
                f"{row.skill:.2f}",
                f"{100 * row.stated:.0f}",
                f"{100 * row.happened:.0f}",
                f"{100 * row.gap:+.0f}",
            ]
            for name, table in zip(records.REAL, summaries, strict=True)
            for ahead, row in table.loc[[1, 2, 3, 6]].iterrows()
        ),
    )
