"""Run an existing reservoir or a system by its own rules, and score how it serves each demand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import ALL_DEMANDS
from droughtatlas.reservoir.balance import SLACK, Course, Run
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.shortage import known_years, shortage_indexes, yields_at_index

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


def run_through(policy: Policy, inflows: Sequence[Inflow]) -> Course:
    """One pass from full through each inflow. Gaps are run with the flows of `Inflow.bridged`."""
    return policy.run(np.array([inflow.bridged() for inflow in inflows]))


def operate(policy: Policy, inflow: Inflow) -> Operated:
    """One pass from full. The storage at the start of a period decides its zone."""
    course, known = run_through(policy, [inflow]), ~np.isnan(inflow.volumes)
    zones, dry = (values.reshape(known.shape) for values in policy.outcome(course))
    run = Run(*(np.where(known.ravel(), values[0], np.nan) for values in course.total()))
    releases = np.where(known, course.delivered.reshape(-1, *known.shape), np.nan)
    return Operated(run, zones, releases, dry & known)


def service(policy: Policy, inflow: Inflow, index: float) -> np.ndarray:
    """The fields of `Service` by rule and demand. The last demand is all of them together."""
    return services(policy, [inflow], index)[0]


def services(policy: Policy, inflows: Sequence[Inflow], index: float) -> np.ndarray:
    """`service` in each of some equally long futures, along a first axis."""
    records = [inflow.with_partial_years() for inflow in inflows]
    found = np.stack(
        [score(own, run_through(own, records), records) for own in policy.by_rule().values()],
        axis=1,
    )
    # The last rule is that without rationing, and the last field is the yield.
    found[:, -1, -1, -1] = yields_at_index(policy.network, policy.demands, inflows, index)[:, 0]
    return found


def yields_and_indexes(policy: Policy, inflows: Sequence[Inflow], index: float) -> np.ndarray:
    """By inflow: the yield at `index`, and the shortage index of all demands by its own rules."""
    records = [inflow.with_partial_years() for inflow in inflows]
    totals = Service(*score(policy, run_through(policy, records), records)[:, -1].T)
    yields = yields_at_index(policy.network, policy.demands, inflows, index)
    return np.column_stack([yields, totals.shortage_index])


def score(policy: Policy, course: Course, inflows: Sequence[Inflow]) -> np.ndarray:
    """The fields of `Service`, but for the yield, by inflow and demand. Gaps do not count."""
    known = ~np.isnan([inflow.volumes for inflow in inflows])
    dry_years = (policy.outcome(course)[1].reshape(known.shape) & known).any(axis=2).sum(axis=1)
    delivered = course.delivered.reshape(len(known), -1, *known.shape[1:]).swapaxes(0, 1)
    demands = [*policy.demands, policy.demands.sum(axis=0)]
    rows = []
    for asked, released in zip(demands, [*delivered, delivered.sum(axis=0)], strict=True):
        failed = (asked - released > SLACK * asked.sum()) & known
        shortages = np.where(known, (asked - released) * failed, np.nan)
        by_year = np.nansum(shortages, axis=2)
        fields = {
            "years": known_years(shortages),
            "failed_years": failed.any(axis=2).sum(axis=1),
            "dry_years": dry_years,
            "by_volume": 1 - by_year.sum(axis=1) / (known * asked).sum(axis=(1, 2)),
            "failed_periods": failed.sum(axis=(1, 2)),
            "shortage_index": shortage_indexes(shortages, asked.sum()),
            "worst_year": by_year.max(axis=1) / asked.sum(),
            "at_shortage_index": np.full(len(known), np.nan),
        }
        rows.append([fields[name] for name in Service._fields])
    return np.transpose(rows, (2, 0, 1))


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
        if policy.system:
            delivered = operated.releases.sum(axis=0).ravel()
            table = table.assign(release=delivered, canal_loss=table.release - delivered)
        shortage = np.resize(policy.demands.sum(axis=0), len(table)) - table.release
        table["shortage"] = shortage.mask(shortage < SLACK * policy.demands.sum(), 0.0)
        for name, released in zip(policy.demand_names, operated.releases, strict=True):
            table[f"release_{name}"] = released.ravel()
        tables.append(table.iloc[first : last + 1])
    return pd.concat(tables, ignore_index=True)
