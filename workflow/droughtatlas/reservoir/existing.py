"""Run an existing reservoir by its own rules, and score how it serves each demand."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import ALL_DEMANDS
from droughtatlas.reservoir.balance import SLACK, Run, balance
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import NO_RATIONING, Policy
from droughtatlas.reservoir.shortage import known_years, shortage_index, yield_at_index

OPERATION_COLUMNS = [
    *("rule", "demand", "volume", "supplied", "shortage_index", "at_shortage_index"),
    *("by_year", "by_period", "by_volume", "worst_year", "years", "failed_years", "dry_years"),
]
SERIES_COLUMNS = ["rule", "date", "stage", *Run._fields, "shortage"]


class Operated(NamedTuple):
    """A run of an existing reservoir through every period of a record."""

    run: Run
    zones: np.ndarray
    releases: np.ndarray
    """By demand, year and period."""
    dry: np.ndarray
    """By year and period: whether the reservoir could not release what its zone calls for."""


class Service(NamedTuple):
    """How one demand, or all together, is served in one record or future."""

    years: float
    failed_years: float
    dry_years: float
    by_volume: float
    failed_periods: float
    shortage_index: float
    worst_year: float
    at_shortage_index: float


def operate(policy: Policy, inflow: Inflow) -> Operated:
    """One pass from full. The storage at the start of a period decides its zone."""
    shape = inflow.volumes.shape
    periods = [policy.period(number) for number in range(shape[1])]
    held = set(np.flatnonzero(inflow.short_gaps).tolist())
    run = Run.of(balance(inflow.volumes.ravel().tolist(), periods, periods[0].ceiling, held=held))
    zones = policy.zones(run.storage.reshape(shape), np.arange(shape[1]))
    allowed = policy.supply.T[:, zones] * policy.demands[:, None, :]
    released, ahead_in_line = run.release.reshape(shape), np.cumsum(allowed, axis=0) - allowed
    dry = released < allowed.sum(axis=0) - SLACK * policy.demands.sum()
    return Operated(run, zones, np.clip(released - ahead_in_line, 0, allowed), dry)


def service(policy: Policy, inflow: Inflow, index: float) -> np.ndarray:
    """The fields of `Service` by rule and demand. The last demand is all of them together."""
    record, found = inflow.with_partial_years(), []
    for rule, own in policy.by_rule().items():
        operated = operate(own, record)
        rows = [
            _service(asked, released, operated.dry)
            for asked, released in zip(policy.demands, operated.releases, strict=True)
        ]
        total = _service(policy.demands.sum(axis=0), operated.releases.sum(axis=0), operated.dry)
        if rule == NO_RATIONING:
            supply = yield_at_index(inflow, policy.seasons, policy.ceilings, index)
            total = total._replace(at_shortage_index=supply)
        found.append([*rows, total])
    return np.array(found)


def _service(asked: np.ndarray, released: np.ndarray, dry: np.ndarray) -> Service:
    shortages = asked - released
    failed = shortages > SLACK * asked.sum()
    shortages[~failed & ~np.isnan(shortages)] = 0.0
    return Service(
        years=known_years(shortages),
        failed_years=failed.any(axis=1).sum(),
        dry_years=dry.any(axis=1).sum(),
        by_volume=1 - np.nansum(shortages) / np.nansum(shortages + released),
        failed_periods=failed.sum(),
        shortage_index=shortage_index(shortages, asked.sum()),
        worst_year=np.nansum(shortages, axis=1).max() / asked.sum(),
        at_shortage_index=np.nan,
    )


def operation_table(policy: Policy, services: np.ndarray) -> pd.DataFrame:
    """The table of `service` in equally long futures, or in one record, along a first axis.

    Reliability by year and by period is Weibull's (N - f) / (N + 1), as for a design.
    """
    futures, periods = len(services), len(policy.ceilings)
    by_field = services.reshape(futures, -1, len(Service._fields)).transpose(2, 0, 1)
    found = dict(zip(Service._fields, by_field, strict=True))
    mean = Service(*by_field.mean(axis=1))
    names = [*policy.demand_names, ALL_DEMANDS]
    table = pd.MultiIndex.from_product([policy.by_rule(), names], names=["rule", "demand"])
    volumes = np.resize([*policy.demands.sum(axis=1), policy.demands.sum()], len(table))
    return table.to_frame(index=False).assign(
        volume=volumes,
        supplied=volumes * mean.by_volume,
        shortage_index=mean.shortage_index,
        at_shortage_index=np.median(found["at_shortage_index"], axis=0),
        by_year=np.maximum(mean.years - mean.failed_years, 0) / (mean.years + 1),
        by_period=(mean.years * periods - mean.failed_periods) / (mean.years * periods + 1),
        by_volume=mean.by_volume,
        worst_year=found["worst_year"].max(axis=0),
        years=found["years"].sum(axis=0),
        failed_years=found["failed_years"].sum(axis=0).astype(int),
        dry_years=found["dry_years"].sum(axis=0).astype(int),
    )


def operation_series(policy: Policy, inflow: Inflow) -> pd.DataFrame:
    """Every period from the record's first reading to its last, with dead storage included."""
    record, tables = inflow.with_partial_years(), []
    known = ~np.isnan(record.volumes.ravel())
    first, last = np.flatnonzero(known)[[0, -1]]
    for rule, own in policy.by_rule().items():
        operated = operate(own, record)
        stages = pd.Series(operated.zones.ravel(), dtype="Int64").where(known)
        table = pd.DataFrame(
            {"rule": rule, "date": record.dates()[:-1], "stage": stages} | operated.run._asdict()
        )
        table[["storage", "end_storage"]] += policy.dead_storage
        shortage = np.resize(policy.demands.sum(axis=0), len(table)) - table.release
        table["shortage"] = shortage.mask(shortage < SLACK * policy.demands.sum(), 0.0)
        for name, released in zip(policy.demand_names, operated.releases, strict=True):
            table[f"release_{name}"] = released.ravel()
        tables.append(table.iloc[first : last + 1])
    return pd.concat(tables, ignore_index=True)
