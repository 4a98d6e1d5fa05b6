"""An existing reservoir's next 12 months, from today's storage and the recent inflow."""

import datetime
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import StorageNow
from droughtatlas.errors import InputError
from droughtatlas.reservoir.balance import Course
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.traces import (
    Conditioned,
    Traces,
    condition,
    month_before,
    percentiles,
    traces_of,
)
from droughtatlas.wording import counted

STORAGE_PERCENTS = (5, 10, 25, 50, 75, 90, 95)
INFLOW_PERCENTS = (10, 50, 90)
OUTLOOK_COLUMNS = [
    *("rule", "date", "days_ahead"),
    *(f"storage_p{percent:02}" for percent in STORAGE_PERCENTS),
    *("chance_dry", "chance_dry_so_far"),
    *(f"inflow_p{percent:02}" for percent in INFLOW_PERCENTS),
    "traces",
]
FEWEST_TRACES = 5
ENSEMBLE_TRACES = 1000
"""About so many traces are taken from an ensemble, and equally many from each future."""
_RECENT = datetime.timedelta(days=11)
"""A storage counts as today's if the record ends at most one ten-day period later."""


@dataclass(frozen=True)
class Start:
    """Where a date lies in the calendar of an inflow."""

    year: int
    period: int
    share_left: float
    """The share of that period that is still to come."""
    dates: list[str]
    """The date itself, and the day after each period of the next 12 months."""


@dataclass(frozen=True)
class Outlook:
    """The inflows that may come, and the storage that meets them."""

    start: Start
    storage: float
    """Dead storage included."""
    traces: np.ndarray
    """Volumes by trace and period. The first period counts from the date."""
    follows_recent_inflow: bool
    share_of_usual: float = np.nan
    is_extreme: bool = False
    hindcast_until: str | None = None
    """The day on which the record ends, if the outlook starts well before it."""
    local: np.ndarray | None = None
    """For a system: `traces` by trace, node and period."""
    active: np.ndarray | None = None
    """For a system: today's active storage by node."""


def start_of(date: datetime.date, inflow: Inflow) -> Start:
    """The water year and the period of a date, and the dates of the 12 months that follow."""
    year, periods = date.year - (date.month < inflow.year_start), inflow.volumes.shape[1]
    dates = replace(inflow, volumes=np.zeros((2, periods)), first_year=year).dates()
    period = int(np.searchsorted(dates, date.isoformat(), "right")) - 1
    opens, closes = map(datetime.date.fromisoformat, dates[period : period + 2])
    ahead = [date.isoformat(), *dates[period + 1 : period + periods + 1]]
    return Start(year, period, (closes - date) / (closes - opens), ahead)


def record_outlook(now: StorageNow, inflow: Inflow) -> Outlook:
    """With the record's years as traces. For a date in the past, what followed it is left out."""
    record, start = inflow.with_partial_years(), start_of(now.date, inflow)
    remedy = "Give a longer record, or bridge its gaps with 'fill_days'."
    return _outlook(now, start, traces_of(record, start.period, start.year), record, remedy)


def ensemble_outlook(
    now: StorageNow, futures: Iterable[Inflow], count: int, record: Inflow | None
) -> Outlook:
    """With years of the `count` futures as traces. The `record` gives the recent inflow."""
    each, found = math.ceil(ENSEMBLE_TRACES / count), []
    for future in islice(futures, ENSEMBLE_TRACES):
        start = start_of(now.date, future)
        own = traces_of(future, start.period)
        found.append([values[:each] for values in own if values is not None])
    traces = Traces(*map(np.concatenate, zip(*found, strict=True)))
    observed = record.with_partial_years() if record else None
    return _outlook(now, start, traces, observed, "Generate more years or more realizations.")


def _outlook(
    now: StorageNow, start: Start, traces: Traces, record: Inflow | None, remedy: str
) -> Outlook:
    if len(traces.ahead) < FEWEST_TRACES:
        raise InputError(
            f"The inflow has {counted(len(traces.ahead), 'year')} without gaps from "
            f"{now.date.day} {now.date:%B}, and the outlook needs {FEWEST_TRACES}.",
            remedy,
            place="storage_now",
        )
    periods = traces.before.shape[1]
    if now.recent_inflow is not None:
        recent = np.full(periods, now.recent_inflow / periods)
    else:
        recent = month_before(record, start.year, start.period) if record else np.array([np.nan])
    to_come = np.r_[start.share_left, np.ones(traces.ahead.shape[1] - 1)]
    follows = bool(np.isnan(recent).mean() <= 0.5)
    found = condition(traces, recent) if follows else Conditioned(traces.ahead, np.nan, False)
    local = None
    if traces.local is not None:
        local = traces.local * (found.factors * to_come)[..., None, :]
    end = record.span()[1] if record else ""
    is_past = end > (now.date + _RECENT).isoformat()
    facts = (follows, found.share_of_usual, found.is_extreme, end if is_past else None)
    return Outlook(start, now.storage, found.ahead * to_come, *facts, local)


def outlook_table(policy: Policy, outlook: Outlook) -> pd.DataFrame:
    """The range of the storage and the chances, under each rule, at the end of each period."""
    tables = [_under_rule(own, outlook).assign(rule=rule) for rule, own in policy.by_rule().items()]
    table = pd.concat(tables, ignore_index=True)
    return table[[*OUTLOOK_COLUMNS, *table.columns.drop(OUTLOOK_COLUMNS)]]


def months_ahead(table: pd.DataFrame, months: Sequence[int]) -> pd.DataFrame:
    """For each rule, the rows of `outlook_table` that lie nearest to so many months from today."""
    dates = pd.DatetimeIndex(table.date.unique())
    today = dates[0] - pd.Timedelta(days=table.days_ahead.iloc[0])
    ahead = pd.DatetimeIndex([today + pd.DateOffset(months=count) for count in months])
    return table[table.groupby("rule").cumcount().isin(dates.get_indexer(ahead, "nearest"))]


def periods_ahead(policy: Policy, start: Start) -> np.ndarray:
    """The period of the water year that each of `start.dates` lies in."""
    return (start.period + np.arange(len(start.dates))) % len(policy.ceilings)


def run_ahead(policy: Policy, outlook: Outlook) -> tuple[Course, np.ndarray]:
    """The run through each trace from today's storage, and in which periods it runs dry."""
    ahead = policy.from_within(outlook.start.period, outlook.start.share_left)
    if outlook.local is None:
        today = np.array([outlook.storage - policy.dead_storage])
        course = ahead.run(outlook.traces[:, None], today[None])
    else:
        assert outlook.active is not None
        course = ahead.run(outlook.local, outlook.active[None])
    return course, ahead.outcome(course)[1]


def _under_rule(policy: Policy, outlook: Outlook) -> pd.DataFrame:
    start, numbers = outlook.start, periods_ahead(policy, outlook.start)
    course, dry = run_ahead(policy, outlook)
    ends = course.storages[..., 1:].sum(axis=1)
    dates = pd.to_datetime(start.dates)
    table = pd.DataFrame({"date": start.dates[1:], "days_ahead": (dates[1:] - dates[0]).days})
    for percent, storages in zip(
        STORAGE_PERCENTS, percentiles(ends, STORAGE_PERCENTS), strict=True
    ):
        table[f"storage_p{percent:02}"] = storages + policy.dead_storage
    inflows = percentiles(outlook.traces.cumsum(axis=1), INFLOW_PERCENTS)
    for percent, totals in zip(INFLOW_PERCENTS, inflows, strict=True):
        table[f"inflow_p{percent:02}"] = totals
    zones = policy.zones(ends, numbers[1:])
    events = {f"stage_{k}": zones >= k for k in range(1, len(policy.curves) + 1)} | {"dry": dry}
    for name, happens in events.items():
        table[f"chance_{name}"] = happens.mean(axis=0)
        table[f"chance_{name}_so_far"] = np.logical_or.accumulate(happens, axis=1).mean(axis=0)
    return table.assign(traces=len(ends))
