"""HEC-4's chain for rivers that stop: a mass at zero in each period, and the deviates behind it.

A period without flow says only that its deviate lay below a threshold. Taken at face value, all
zeros would be equally dry, and dry periods would follow one another too seldom. So their deviates
are drawn from the chain, and the chain is fitted to them again (Monte Carlo EM).
"""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import special

from droughtatlas.streamflow.filling import PRIOR_YEARS_PER_SITE, gap_filler, residual_operator
from droughtatlas.streamflow.hec4 import Hec4, Marginals, mean_flows
from droughtatlas.streamflow.pearson import DEVIATES, DeviateMap

_LEAST_FLOWS = 5
"""With fewer years of flow, a period's flows are taken to be exponential."""
_ROUNDS = (2, 30)
"""The rounds of fitting at the least, and those that are added if a site is always dry."""
_SWEEPS = 3


def fit_intermittent(
    record: np.ndarray, rng: np.random.Generator, count: int
) -> tuple[Hec4, np.ndarray]:
    """The chain of a record (site, year, period) with zeros, and `count` versions of its deviates.

    The versions have the shape (version, year, site, period), and differ in zeros and in gaps.
    """
    marginals, thresholds = _marginals(record)
    is_unknown = np.isnan(marginals.deviates)
    is_dry = (record == 0) & ~is_unknown
    ceilings = np.where(is_dry, thresholds[:, None], np.nan)
    versions = np.repeat(marginals.deviates[None], count, axis=0)

    def fitted(prior_years: float) -> Hec4:
        values = np.where(is_dry, versions, marginals.standard_logs)
        # An empty year after each version keeps its end apart from the start of the next.
        apart = np.pad(values, [(0, 0), (0, 0), (0, 1), (0, 0)], constant_values=np.nan)
        return Hec4.of(marginals, np.hstack(list(apart)), prior_years=count * prior_years)

    for _ in range(round(_ROUNDS[0] + _ROUNDS[1] * is_dry.mean(axis=(1, 2)).max())):
        versions = _redrawn(fitted(PRIOR_YEARS_PER_SITE * len(record)), versions, ceilings, rng)
    return fitted(1.0), versions.swapaxes(1, 2)


def _marginals(record: np.ndarray) -> tuple[Marginals, np.ndarray]:
    """Curves that are zero up to a threshold deviate, and those thresholds (site, period)."""
    flowing = Marginals.fit(np.where(record > 0, record, np.nan))
    table = flowing.curves.table.copy()
    logs, deviates = flowing.standard_logs.copy(), flowing.deviates.copy()
    thresholds = np.full(table.shape[:-1], -np.inf)
    for site, period in np.argwhere((record == 0).any(axis=1)):
        flows = pd.Series(record[site, :, period])
        years, flowing_years = flows.count(), (flows > 0).sum()
        if not flowing_years:
            table[site, period] = 0.0
            continue
        # A curve is straight between its deviates, so it can leave zero only at one of them.
        threshold = DEVIATES[np.abs(special.ndtr(-DEVIATES) - flowing_years / years).argmin()]
        curve = table[site, period] if flowing_years >= _LEAST_FLOWS else None
        curve = _above(threshold, curve)
        table[site, period] = curve * flows.mean() / mean_flows(curve)
        thresholds[site, period] = threshold
        normal_scores = special.ndtri((flows.rank() - 0.5) / years)
        logs[site, :, period] = deviates[site, :, period] = normal_scores
    return replace(
        flowing, curves=DeviateMap(table), standard_logs=logs, deviates=deviates
    ), thresholds


def _above(threshold: float, curve: np.ndarray | None) -> np.ndarray:
    """Zero up to `threshold`, and then the positive part of `curve`, or else an exponential."""
    exceeded = np.minimum(special.ndtr(-DEVIATES) / special.ndtr(-threshold), 1)
    if curve is None:
        return np.log(1 / exceeded)
    positive_share = special.ndtr(-np.interp(0, curve, DEVIATES))
    flows = np.interp(-special.ndtri(exceeded * positive_share), DEVIATES, curve)
    return np.where(exceeded < 1, flows, 0.0)


def _redrawn(
    model: Hec4, versions: np.ndarray, ceilings: np.ndarray, rng: np.random.Generator
) -> np.ndarray:
    """The versions (version, site, year, period) with their gaps and their zeros drawn anew.

    Each zero is drawn given all other deviates, below its ceiling (Gibbs sampling). Those of one
    site at every second time do not depend on each other, so they are drawn together.
    """
    count, sites, years, periods = versions.shape
    # Rows are ordered by time and then site, and each version is a column.
    k = versions.transpose(2, 3, 1, 0).reshape(-1, count).copy()
    ceiling = ceilings.transpose(1, 2, 0).ravel()
    operator = residual_operator(model, years)
    is_unknown = np.isnan(model.marginals.deviates).transpose(1, 2, 0).ravel()
    if is_unknown.any():
        k[is_unknown] = gap_filler(operator, k, is_unknown)(rng.standard_normal(k.shape))
    residuals = operator @ k
    dry = np.flatnonzero(~np.isnan(ceiling))
    group_of = dry % (2 * sites)
    for group in [*np.unique(group_of)] * _SWEEPS:
        rows = dry[group_of == group]
        columns = operator[:, rows]
        sd = columns.power(2).sum(axis=0)[:, None] ** -0.5
        mean = k[rows] - sd**2 * (columns.T @ residuals)
        log_chance_below = special.log_ndtr((ceiling[rows, None] - mean) / sd)
        drawn = mean + sd * special.ndtri_exp(log_chance_below - rng.exponential(size=mean.shape))
        residuals += columns @ (drawn - k[rows])
        k[rows] = drawn
    return k.reshape(years, periods, sites, count).transpose(3, 2, 0, 1)
