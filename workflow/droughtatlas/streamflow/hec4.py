"""HEC-4: many sites together, as a chain of regressions on normalized log flow."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from droughtatlas.streamflow.correlations import joint_correlations
from droughtatlas.streamflow.markov import Streams, warm_up_years
from droughtatlas.streamflow.moments import log_increment, ratio, sample_moments
from droughtatlas.streamflow.pearson import DEVIATES, DeviateMap

_TAIL = int(np.searchsorted(DEVIATES, 1.99))
"""Where the upper tail starts: the flow of one year in 44."""


@dataclass(frozen=True)
class Marginals:
    """A log-Pearson III for each site and period."""

    curves: DeviateMap
    """From normal deviates (..., site, period) to flows."""
    standard_logs: np.ndarray
    """The record's, of shape (site, year, period). A period that never varies has none."""
    deviates: np.ndarray
    """The same, mapped through Pearson III to normal deviates."""

    @classmethod
    def fit(cls, record: np.ndarray, *, paper: bool = False) -> Self:
        """From flows of shape (site, year, period)."""
        increment = log_increment(record)
        logs = np.log1p(record / increment)
        fitted = sample_moments(logs)
        pearson = DeviateMap.pearson(fitted.skew)
        standard = ratio(logs.swapaxes(0, 1) - fitted.mean, fitted.sd)
        flows = increment * np.expm1(fitted.mean[..., None] + fitted.sd[..., None] * pearson.table)
        curves = DeviateMap(
            flows if paper else _with_lighter_tail(flows, sample_moments(record).mean)
        )
        return cls(curves, standard.swapaxes(0, 1), pearson.to_normal(standard).swapaxes(0, 1))


def _with_lighter_tail(flows: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Flows at `DEVIATES` with an upper tail no heavier than exponential, scaled to `mean`.

    With a positive skew of logs, a flashy river's log-Pearson III has floods of hundreds of times
    the record's largest, and its mean can be infinite.
    """
    rarity = -special.log_ndtr(-DEVIATES[_TAIL:])
    tail = flows[..., _TAIL:]
    slope = (tail[..., 1:2] - tail[..., :1]) / (rarity[1] - rarity[0])
    tail = np.minimum(tail, tail[..., :1] + slope * (rarity - rarity[0]))
    flows = np.concatenate([flows[..., :_TAIL], tail], axis=-1)
    return flows * np.nan_to_num(ratio(mean, mean_flows(flows)))[..., None]


def mean_flows(table: np.ndarray) -> np.ndarray:
    """The mean of the flows at `DEVIATES`, which are the last axis. Negative ones count as zero."""
    return np.average(np.maximum(table, 0), axis=-1, weights=np.exp(-(DEVIATES**2) / 2))


@dataclass(frozen=True)
class Hec4:
    """K = memory K_before + noise Z in each period, with K the sites' normal deviates."""

    marginals: Marginals
    memory: np.ndarray
    noise: np.ndarray

    @classmethod
    def fit(cls, record: np.ndarray, *, paper: bool = False, prior_years: float = 1.0) -> Self:
        """From flows of shape (site, year, period), with NaN in the gaps."""
        marginals = Marginals.fit(record, paper=paper)
        # In a skewed month the map to normal deviates stretches small differences between the
        # lowest flows, and their correlation falls well short of that of the logs.
        values = marginals.deviates if paper else marginals.standard_logs
        return cls.of(marginals, values, paper=paper, prior_years=prior_years)

    @classmethod
    def of(
        cls, marginals: Marginals, values: np.ndarray, *, paper: bool = False, prior_years: float
    ) -> Self:
        """The chain with the correlations of these standardized `values` (site, year, period)."""
        joints = joint_correlations(values, prior_years)
        regressions = map(_regress_as_published if paper else _regress, joints)
        memory, noise = map(np.stack, zip(*regressions, strict=True))
        return cls(marginals, memory, noise)

    def covariances(self) -> np.ndarray:
        """Of the sites' deviates in each period, once the chain has settled."""
        periods, sites, _ = self.memory.shape
        found = [np.eye(sites)]
        for period in [*range(periods)] * 3:
            memory, noise = self.memory[period], self.noise[period]
            found.append(memory @ found[-1] @ memory.T + noise @ noise.T)
        return np.stack(found[-periods:])

    def generate(self, years: int, streams: Streams) -> np.ndarray:
        """Flows of shape (site, realization, year, period), one realization from each stream."""
        periods, sites, _ = self.memory.shape
        flows = np.empty((sites, len(streams), years, periods))
        for number, deviates in enumerate(self.deviates(years, streams)):
            flows[:, number] = self.marginals.curves.from_normal(deviates).swapaxes(0, 1)
        return flows

    def deviates(self, years: int, streams: Streams) -> Iterator[np.ndarray]:
        """For each stream, the chain's normal deviates of shape (year, site, period)."""
        periods, sites, _ = self.memory.shape
        carried = self.memory.copy()
        for period in range(1, periods):
            carried[period] = self.memory[period] @ carried[period - 1]
        warm_up = 1 + warm_up_years(np.abs(np.linalg.eigvals(carried[-1])).max())
        # Axes: realization, period, year, site. Every product below is taken realization by
        # realization, so not even the rounding depends on how many there are.
        k = np.empty((len(streams), periods, warm_up + years, sites))
        for one, rng in zip(k, streams, strict=True):
            z = rng.standard_normal((warm_up + years, periods, sites))
            np.matmul(z.swapaxes(0, 1), self.noise.mT, out=one)
        # The chain is linear: run all years from zero at once, then add what each year inherits.
        for period in range(1, periods):
            k[:, period] += k[:, period - 1] @ self.memory[period].T
        for year in range(1, warm_up + years):
            k[:, -1, year, None] += k[:, -1, year - 1, None] @ carried[-1].T
        for one in k:
            one[:-1, 1:] += one[-1, :-1] @ carried[:-1].mT
            yield one[:, warm_up:].transpose(1, 2, 0)


def _regress(joint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A period's memory and noise, from regressing each site in turn on the present of the sites
    before it and the past of all. A Cholesky factor is just such a sequence of regressions.
    """
    sites = len(joint) // 2
    factor = np.linalg.cholesky(np.roll(joint, sites, axis=(0, 1)))
    return factor[sites:, :sites] @ np.linalg.inv(factor[:sites, :sites]), factor[sites:, sites:]


def _regress_as_published(joint: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The same, without the past of the sites before."""
    sites = len(joint) // 2
    slopes, spread = np.zeros((sites, 2 * sites)), np.zeros(sites)
    for site in range(sites):
        used = np.r_[:site, sites + site : 2 * sites]
        slopes[site, used] = np.linalg.solve(joint[np.ix_(used, used)], joint[used, site])
        spread[site] = np.sqrt(max(1 - slopes[site] @ joint[site], 1e-12))
    solved = np.linalg.inv(np.eye(sites) - slopes[:, :sites])
    return solved @ slopes[:, sites:], solved * spread
