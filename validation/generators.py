"""The tables of docs/validation/generators.md: ``python -m validation.generators``.

`truth` fits the generators to short records of made-up rivers, and asks how often the storage that
they call enough is enough for the river's real future. `records` sets real records against equally
long synthetic ones. `zeros` counts the months and years without flow on rivers that stop.
"""

import argparse
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.api.streamflow import FlowModel
from droughtatlas.config.streamflow import Family
from droughtatlas.drought.index import running_total
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.model import fit
from droughtatlas.streamflow.moments import (
    correlation,
    cross_correlations,
    log_increment,
    sample_moments,
)
from droughtatlas.streamflow.storage import storage_needed
from droughtatlas.timesteps.year import aggregate, volumes
from validation.markdown import table

FAMILIES: tuple[Family, ...] = ("hec4", "disaggregation")
TOTAL_YEARS = (1, 2, 5, 10)
DRAFTS = (0.5, 0.7, 0.9)
FUTURES = 1000
RIVERS = {"No slow part": 0.0, "Slow part keeps 30%": 0.3, "Slow part keeps 60%": 0.6}


def real_records(data: Path) -> Iterator[tuple[str, pd.DataFrame, dict]]:
    """Each record's name, its flows, and the settings with which it is fitted."""
    rows = pd.read_csv(data / "flow_taiwan/reservoir_daily_2003_2021.csv", parse_dates=["date"])
    days = rows[rows["flag"].isna()].pivot(index="date", columns="reservoir", values="inflow_1e4m3")
    yield "Taiwan, 5 reservoirs", days, {"unit": "1e4m3", "max_missing_days": 5}
    shihmen = da.read_flow(data / "flow_taiwan/shihmen_tenday_1985_2004.csv")
    yield "Shihmen, ten-day", shihmen, {"unit": "1e6m3", "step": "dekad"}
    for name, folder in (("Delaware, 4 gauges", "delaware"), ("Colorado, 29 sites", "colorado")):
        flows = pd.read_csv(data / f"flow_{folder}/flow.csv", index_col=0, parse_dates=True)
        yield name, flows, {"unit": "m3/s"}


def severities(totals: np.ndarray, mean: float) -> np.ndarray:
    """The seven checks of volumes (sample, year, period), each signed so that more is worse."""
    periods = totals.shape[-1]
    series = totals.reshape(len(totals), -1)
    least = [
        np.nanmin(running_total(series, n * periods), axis=1, initial=np.inf) for n in TOTAL_YEARS
    ]
    storages = [storage_needed(draft * mean / periods - series).max(axis=1) for draft in DRAFTS]
    return np.array([*np.negative(least), *storages])


@dataclass(frozen=True)
class Score:
    """How a generator's futures compare with its record. Errors are the largest of all sites."""

    checks: int
    record_worse: int
    """Checks in which the record is more severe than 95% of the futures."""
    record_milder: int
    mean_error: float
    cross_error: float
    new_year_error: float
    annual_lag1: tuple[float, float]
    """In the record and in the futures, averaged over the sites."""


def score(fitted: FlowModel, futures: int = FUTURES) -> Score:
    """Futures get the record's length and gaps. Means and correlations pool all their years."""
    model, record = fitted.fitted.model, fitted.fitted.record
    assert record
    sites, years, _ = record.flows.shape
    pieces = model.pieces(years, futures)
    flows = np.hstack([model.generate(years, piece, seed=1).flows for piece in pieces])
    ranks, lag1 = [], []
    for observed, generated in zip(record.flows, flows, strict=True):
        samples = np.where(np.isnan(observed), np.nan, np.vstack([observed[None], generated]))
        samples = volumes(samples, model.step, model.unit)
        ranks.append(_ranks(severities(samples, np.nanmean(samples[0], axis=0).sum())))
        persistence = sample_moments(samples.sum(axis=-1, keepdims=True)).lag1[:, 0]
        lag1.append((persistence[0], persistence[1:].mean()))
    shares = np.concatenate(ranks)
    in_record, in_futures = np.mean(lag1, axis=0)

    usual, synthetic = (
        aggregate(means, model.step, "month", model.unit)
        for means in (np.nanmean(record.flows, axis=1), flows.mean(axis=(1, 2)))
    )
    increment = log_increment(record.flows)
    logs, synthetic_logs = np.log1p(record.flows / increment), np.log1p(flows / increment[:, None])
    pooled = synthetic_logs.reshape(sites, futures * years, -1)
    new_year = correlation(
        synthetic_logs[:, :, 1:, 0].reshape(sites, -1, 1),
        synthetic_logs[:, :, :-1, -1].reshape(sites, -1, 1),
    )
    return Score(
        len(shares),
        int((shares > 0.95).sum()),
        int((shares < 0.05).sum()),
        np.abs(synthetic / usual - 1).max(),
        np.nanmax(np.abs(cross_correlations(pooled) - cross_correlations(logs))),
        np.abs(new_year - sample_moments(logs).lag1[:, :1]).max(),
        (in_record, in_futures),
    )


def _ranks(found: np.ndarray) -> np.ndarray:
    """For each check, the share of the futures that are milder than the record, which is first."""
    found = found[np.isfinite(found[:, 0])]  # a record with gaps may have no ten unbroken years
    record, futures = found[:, :1], found[:, 1:]
    return ((futures < record).mean(axis=1) + (futures <= record).mean(axis=1)) / 2


def on_records(data: Path) -> str:
    """The table of real records."""
    rows = []
    for name, flows, settings in real_records(data):
        for family in FAMILIES:
            found = score(da.fit_generator(flows, family, **settings))
            rows.append(
                (
                    name,
                    f"`{family}`",
                    found.checks,
                    found.record_worse,
                    found.record_milder,
                    f"{found.mean_error:.1%}",
                    f"{found.cross_error:.3f}" if flows.shape[1] > 1 else "",
                    f"{found.new_year_error:.3f}",
                    "{:.2f}, {:.2f}".format(*found.annual_lag1),
                )
            )
    header = ("Record", "Model", "Checks", "Record worse", "Record milder", "Mean")
    return table((*header, "Between sites", "New year", "Annual lag-one"), rows)


def made_up_river(
    persistence: float, series: int, years: int, rng: np.random.Generator
) -> np.ndarray:
    """Volumes (series, year, month) of neither generator's form.

    Log flow is a season, plus a quick chain by month, plus a slow one that keeps `persistence`
    of its state over a year.
    """
    memory = np.array([0.4, persistence ** (1 / 12)])
    chains = rng.standard_normal((12 * years, series, 2))
    for month in range(1, len(chains)):
        chains[month] = memory * chains[month - 1] + np.sqrt(1 - memory**2) * chains[month]
    logs = (chains @ [0.55, 0.25 if persistence else 0]).T.reshape(series, years, 12)
    return np.exp(logs - 0.8 * np.cos(2 * np.pi * np.arange(12) / 12))


def on_truth(trials: int, life: int = 50) -> str:
    """The table of made-up rivers: the demand is 70% of the record's mean, for `life` years."""
    rows = []
    for river, persistence in RIVERS.items():
        for years in (20, 60):
            rng = stream(1, "rivers", str(persistence), years)
            failed: dict[Family, list[float]] = {family: [] for family in FAMILIES}
            futures = made_up_river(persistence, 200, life, rng).reshape(200, -1)
            for trial, flows in enumerate(made_up_river(persistence, trials, years, rng)):
                demand = 0.7 * flows.mean()
                needed = storage_needed(demand - futures).max(axis=1)
                for family in FAMILIES:
                    model = fit(Record(["river"], "month", 1, flows[None]), family, unit="1e6m3")
                    synthetic = model.generate(life, range(50), trial).flows.reshape(50, -1)
                    storages = storage_needed(demand - synthetic).max(axis=1)
                    enough = np.quantile(storages, 0.9, method="weibull")
                    failed[family].append((needed > enough).mean())
            rows.append((river, years, *(f"{np.mean(failed[name]):.0%}" for name in FAMILIES)))
    return table(("Synthetic river", "Years of record", *(f"`{name}`" for name in FAMILIES)), rows)


def on_rivers_that_stop(data: Path) -> str:
    """The shares of months and of years without flow, in the record and in each model's futures."""
    months = pd.date_range("1901", periods=1200, freq="MS")
    made_up = made_up_river(0.6, 1, 100, stream(1, "rivers that stop")).ravel()
    records = {
        f"Synthetic, losing {loss} a month": pd.Series(np.maximum(made_up - loss, 0), months)
        for loss in (1.5, 3)
    }
    bingham = da.read_flow(data / "catchments/bingham_trib.csv", columns={"value": "flow_mm"})
    rows = []
    for name, flows in (records | {"Bingham tributary": bingham}).items():
        reviews = [da.fit_generator(flows, family).review(100, 300) for family in FAMILIES]
        first, second = (
            found.tables["review"].set_index("statistic").loc[["zero_share", "zero_years"]]
            for found in reviews
        )
        shares = (first["record"], first["ensemble"], second["ensemble"])
        rows.append((name, *("{:.0%}, {:.0%}".format(*pair) for pair in shares)))
    return table(("River", "Record", *(f"`{name}`" for name in FAMILIES)), rows)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.generators", description=__doc__)
    parser.add_argument("--only", choices=["truth", "records", "zeros"])
    parser.add_argument("--trials", type=int, default=200, help="records of each made-up river")
    parser.add_argument("--data", type=Path, default=os.environ.get("DROUGHTATLAS_TEST_DATA"))
    given = parser.parse_args()
    if given.only in (None, "truth"):
        print(on_truth(given.trials), flush=True)
    for part, report in (("records", on_records), ("zeros", on_rivers_that_stop)):
        if given.only in (None, part):
            absent = "The real records are not at hand: set DROUGHTATLAS_TEST_DATA."
            print(report(given.data / "data") if given.data else absent)


if __name__ == "__main__":
    main()
