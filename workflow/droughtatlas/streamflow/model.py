"""Fit any of the generators, then generate: ``fit(basis, family).generate(years, ...)``."""

from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.config.streamflow import JOINT_FAMILIES, Distribution, Family
from droughtatlas.errors import InputError, located_at
from droughtatlas.seeds import stream
from droughtatlas.streamflow.annual import ChiSquare, LogPearson, Weibull
from droughtatlas.streamflow.basis import MIN_PAIRS, Record, Statistics
from droughtatlas.streamflow.daily import Daily
from droughtatlas.streamflow.disaggregation import Disaggregation
from droughtatlas.streamflow.hec4 import Hec4
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.markov import (
    MOST_CORRELATION,
    FlowGenerator,
    LagOne,
    Lognormal,
    innovation_skew,
)
from droughtatlas.streamflow.moments import Moments, sample_moments
from droughtatlas.timesteps.year import DAYS, Step, volumes
from droughtatlas.units import RATES, FlowUnit

_ANNUAL_ONLY = ("chi_square", "log_pearson", "weibull")
_PIECE_VALUES = 1_000_000
_PIECE_REALIZATIONS = 25


@dataclass(frozen=True)
class Realizations:
    """Some realizations of a model."""

    flows: np.ndarray
    """Of shape (site, realization, year, period), and never negative."""
    clipped: np.ndarray
    """For each site and realization: the share of flows that were negative and were set to zero,
    the volume that this added, and the whole volume."""


@dataclass(frozen=True)
class Group:
    """Sites that are generated together: all under HEC-4 and disaggregation, otherwise one."""

    sites: list[str]
    generator: FlowGenerator
    daily: Daily | None = None


@dataclass(frozen=True)
class Model:
    """A fitted generator of all the sites of its `basis`. Flows are in `unit`."""

    basis: Record | Statistics
    family: Family
    distribution: Distribution
    paper: bool
    unit: FlowUnit
    groups: list[Group]

    @property
    def step(self) -> Step:
        """The step of the generated flows."""
        return "day" if self.groups[0].daily else self.basis.step

    def header(self, years: int, realizations: int) -> Header:
        """What the table of an ensemble of this size holds."""
        return Header(self.step, self.unit, self.basis.sites, self.family, years, realizations)

    def pieces(self, years: int, realizations: int) -> list[range]:
        """The numbers of the realizations, from 1, in runs that take little memory."""
        values = len(self.basis.sites) * years * len(DAYS[self.step])
        size = min(max(_PIECE_VALUES // values, 1), _PIECE_REALIZATIONS)
        numbers = range(1, realizations + 1)
        return [numbers[first : first + size] for first in range(0, realizations, size)]

    def generate(self, years: int, realizations: range, seed: int, label: str = "") -> Realizations:
        """The realizations with these numbers. Each follows from its number, `seed` and `label`."""
        flows, clipped = [], []
        for group in self.groups:
            streams = [stream(seed, "streamflow", label, *group.sites, k) for k in realizations]
            kept = group.generator.generate(years, streams)
            clipped.append(self._clip(kept))
            if group.daily:
                means = kept if self.unit in RATES else kept / DAYS["month"]
                days = map(group.daily.spread, means.swapaxes(0, 1), streams)
                kept = np.stack(list(days), axis=1)
            flows.append(kept)
        joined = flows[0] if len(flows) == 1 else np.concatenate(flows)
        return Realizations(joined, np.concatenate(clipped))

    def _clip(self, flows: np.ndarray) -> np.ndarray:
        """Set negative flows to zero, in place, and return the account of it."""
        lengths = volumes(np.ones(flows.shape[-1]), self.basis.step, self.unit)
        account = np.zeros((*flows.shape[:2], 3))
        negative = np.unravel_index(np.flatnonzero(flows < 0), flows.shape)
        np.add.at(account[..., 0], negative[:2], 1 / flows[0, 0].size)
        np.add.at(account[..., 1], negative[:2], -flows[negative] * lengths[negative[-1]])
        flows[negative] = 0.0
        account[..., 2] = (flows.sum(axis=2) * lengths).sum(axis=-1)
        return account


def fit(
    basis: Record | Statistics,
    family: Family,
    distribution: Distribution | None = None,
    *,
    paper: bool = False,
    unit: FlowUnit = "m3/s",
    days: Record | None = None,
) -> Model:
    """A generator at the step of `basis`. With `days`, its months are spread over days."""
    if family != "disaggregation" and (family == "annual") != (basis.step == "year"):
        suits = "annual" if basis.step == "year" else "thomas_fiering"
        raise InputError(
            f"'{family}' cannot be fitted to flows by {basis.step}.", f"Use 'model: {suits}'."
        )
    if family == "thomas_fiering" and distribution in _ANNUAL_ONLY:
        raise InputError(f"'{distribution}' is for annual flows.", "Use 'model: annual'.")
    if isinstance(basis, Record):
        basis.check()
    if days and (days.step, basis.step) != ("day", "month"):
        raise InputError(
            f"'days' is by {days.step}, and the basis by {basis.step}.",
            "The daily model needs a record by day, and a basis by month.",
        )
    if family in JOINT_FAMILIES:
        group = Group(basis.sites, _fit_together(_overlapping(basis, family), family, paper, unit))
        if days:
            group = replace(group, daily=Daily.fit(days.flows, paper=paper))
        return Model(basis, family, "log_pearson", paper, unit, [group])
    distribution = distribution or "gamma"
    groups = []
    for number, site in enumerate(basis.sites):
        with located_at(place=f"site {site}"):
            generator = fit_site(basis, number, distribution, paper=paper)
            daily = Daily.fit(days.flows[[number]], paper=paper) if days else None
        groups.append(Group([site], generator, daily))
    return Model(basis, family, distribution, paper, unit, groups)


def fit_site(
    basis: Record | Statistics, site: int, distribution: Distribution, *, paper: bool = False
) -> FlowGenerator:
    """A single-site generator."""
    if distribution == "log_pearson":
        return LogPearson(site_moments(basis, site, of_logs=True))
    moments = site_moments(basis, site)
    if distribution == "lognormal":
        return Lognormal.fit(moments)
    if distribution == "chi_square":
        return ChiSquare.fit(moments, paper=paper)
    if distribution == "weibull":
        return Weibull.fit(moments, paper=paper)
    if distribution == "normal":
        return LagOne(moments, paper=paper)
    skew = innovation_skew(moments, paper=paper)
    if paper and isinstance(basis, Statistics) and "innovation_skew" in basis.columns:
        printed = basis.columns["innovation_skew"][site]
        skew = np.where(np.isfinite(printed), printed, skew)
    return LagOne(moments, skew, paper)


def site_moments(basis: Record | Statistics, site: int, *, of_logs: bool = False) -> Moments:
    """The moments of a site's flows, or of their base-10 logarithms."""
    if isinstance(basis, Statistics):
        moments = basis.moments(site, of_logs=of_logs)
    elif of_logs and (basis.flows[site] <= 0).any():
        raise InputError(
            "A year without flow has no logarithm.",
            "Use 'distribution: gamma' or 'weibull', which take such years.",
        )
    else:
        moments = sample_moments(np.log10(basis.flows[site]) if of_logs else basis.flows[site])
    return replace(moments, lag1=np.clip(moments.lag1, -MOST_CORRELATION, MOST_CORRELATION))


def _fit_together(record: Record, family: Family, paper: bool, unit: FlowUnit) -> FlowGenerator:
    if family == "hec4":
        return Hec4.fit(record.flows, paper=paper)
    return Disaggregation.fit(record, volumes(np.ones(len(DAYS[record.step])), record.step, unit))


def _overlapping(basis: Record | Statistics, family: Family) -> Record:
    """The record, if it shows how each pair of sites moves together."""
    remedy = "Use 'model: thomas_fiering', which takes each site on its own"
    if isinstance(basis, Statistics):
        raise InputError(f"'{family}' needs a record.", f"{remedy}.")
    sites, _, periods = basis.flows.shape
    present = ~np.isnan(basis.flows).reshape(sites, -1)
    shared_years = present.astype(float) @ present.T / periods
    if shared_years.min() < MIN_PAIRS:
        a, b = np.unravel_index(shared_years.argmin(), shared_years.shape)
        raise InputError(
            f"The sites {basis.sites[a]} and {basis.sites[b]} have {shared_years.min():.1f} years "
            f"in common, and '{family}' needs {MIN_PAIRS}.",
            f"{remedy}, or leave one out with 'sites'.",
        )
    return basis
