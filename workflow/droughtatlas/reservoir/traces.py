"""The inflows that the next 12 months may bring, given the inflow of the last month.

Every year of the record, or of a generator's futures, gives one trace from the same date. Each
is then scaled to what it would have been after this year's last month. The logarithm of a month's
inflow is regressed on that of the month before, and a trace keeps its own residuals. So it keeps
its storms, and a dry start fades as fast as it did in that season in other years.
"""

from typing import NamedTuple

import numpy as np

from droughtatlas.reservoir.inflow import Inflow

MONTHS = 12
_FLOOR = 0.01
"""This share of the mean monthly inflow is added before logarithms, for months without flow."""


class Traces(NamedTuple):
    """Inflow volumes by trace and period."""

    before: np.ndarray
    """The month before the date."""
    ahead: np.ndarray
    """The 12 months from the date."""
    local: np.ndarray | None = None
    """For a system: `ahead` by trace, node and period."""


class Conditioned(NamedTuple):
    """Traces that start from this year's inflow."""

    ahead: np.ndarray
    share_of_usual: float
    """The last month's inflow, as a share of the median of the same month in the traces."""
    is_extreme: bool
    """The last month lies so far outside the traces that it was taken to be less extreme."""
    factors: np.ndarray | float = 1.0
    """What the traces were multiplied by."""


def traces_of(inflow: Inflow, period: int, leave_out: int | None = None) -> Traces:
    """The traces without gaps that start in this period of the water year.

    The 12 months from that period of the water year `leave_out` are taken as unknown.
    """
    periods = inflow.volumes.shape[1]
    flows = inflow.volumes.ravel().copy()
    if leave_out is not None:
        start = (leave_out - inflow.first_year) * periods + period
        flows[max(start, 0) : max(start + periods, 0)] = np.nan
    month = periods // MONTHS
    starts = np.arange(period, len(flows) - periods + 1, periods)
    places = starts[starts >= month, None] + np.arange(-month, periods)
    before, ahead = np.hsplit(places[~np.isnan(flows[places]).any(axis=1)], [month])
    if inflow.local is None:
        return Traces(flows[before], flows[ahead])
    local = inflow.local.reshape(len(inflow.local), -1)[:, ahead].swapaxes(0, 1)
    return Traces(flows[before], flows[ahead], local)


def month_before(inflow: Inflow, year: int, period: int) -> np.ndarray:
    """The inflow of the month before this period of a water year. NaN is outside the record."""
    flows, periods = inflow.volumes.ravel(), inflow.volumes.shape[1]
    places = (year - inflow.first_year) * periods + period + np.arange(-(periods // MONTHS), 0)
    inside = (places >= 0) & (places < len(flows))
    return np.where(inside, flows.take(places, mode="clip"), np.nan)


def condition(traces: Traces, recent: np.ndarray) -> Conditioned:
    """Scale the traces to follow `recent`, the inflow in the periods of the last month.

    Periods of `recent` that are NaN are left out of every trace's last month too.
    """
    known = ~np.isnan(recent)
    periods = traces.ahead.shape[1]
    month_of = np.arange(periods) * MONTHS // periods
    monthly = np.add.reduceat(traces.ahead, np.searchsorted(month_of, range(MONTHS)), axis=1)
    last = traces.before[:, known].sum(axis=1)
    floor = _FLOOR * np.abs(monthly).mean() or 1.0
    logs = np.log(np.maximum(np.column_stack([last, monthly]), 0) + floor)
    start = logs[:, 0]
    now = np.log(max(recent[known].sum(), 0) + floor)
    # A regression says little about what lies far outside the values that it was fitted to.
    within = np.clip(now, start.min() - start.std(), start.max() + start.std())
    persistence = np.cumprod(_slopes(logs))
    factors = np.exp(np.outer(within - start, persistence))[:, month_of]
    usual = np.median(last)
    return Conditioned(
        traces.ahead * factors,
        float(recent[known].sum() / usual) if usual > 0 else np.nan,
        not np.isclose(within, now),
        factors,
    )


def _slopes(logs: np.ndarray) -> np.ndarray:
    """Each column's regression slope on the column before, less what chance could explain.

    None is negative.
    """
    centred = logs - logs.mean(axis=0)
    squares, products = (centred**2).sum(axis=0), (centred[:, :-1] * centred[:, 1:]).sum(axis=0)
    varies = np.ptp(logs, axis=0) >= 1e-9
    rising = varies[:-1] & varies[1:] & (products > 0)
    products, earlier, later = products[rising], squares[:-1][rising], squares[1:][rising]
    explained = products**2 / (earlier * later)
    by_chance = (1 - explained) / (explained * (len(logs) - 2))  # 1 / t squared
    slopes = np.zeros(len(rising))
    slopes[rising] = products / earlier * np.maximum(1 - by_chance, 0)
    return slopes


def percentiles(values: np.ndarray, percents: tuple[int, ...]) -> np.ndarray:
    """Across traces, by Weibull's plotting positions: a new year falls below p% in p% of cases."""
    return np.percentile(values, percents, axis=0, method="weibull")
