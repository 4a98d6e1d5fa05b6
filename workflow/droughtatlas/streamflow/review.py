"""Set the record against the range of what a generator gives for records of the same length."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from droughtatlas.drought.index import running_total
from droughtatlas.language import phrase
from droughtatlas.streamflow.basis import MOMENTS, Record, Statistics
from droughtatlas.streamflow.moments import (
    cross_correlations,
    log_increment,
    previous,
    ratio,
    sample_moments,
)
from droughtatlas.streamflow.storage import storage_needed
from droughtatlas.timesteps.year import DAYS, Step, aggregate, first_periods, volumes
from droughtatlas.units import FlowUnit

_MOST_SAMPLES = 1000
_LEAST_SAMPLES = 20
_EXCEEDANCES = np.array([1, 5, 10, 25, 50, 75, 90, 95, 99])
_DRAFTS = np.array([50, 70, 90])
"""Steady demands whose storage is reviewed, in percent of the record's mean flow."""
_LONG_MONTHS = 12
_YEARS_WITHOUT_RECORD = 100
_KEYS = ["site", "statistic", "period", "exceedance_percent", "months", "other_site"]
_JUDGED = [phrase("kept"), phrase("too low"), phrase("too high")]
_BY_CHANCE = 0.05
"""The share of the drought checks that even a true model misses."""

Measures = dict[str, np.ndarray]
"""Values by statistic, each of shape (site, case, sample). A case is a period, for instance."""


@dataclass(frozen=True)
class _Scale:
    """What the record and all samples are measured against. The first axis is the site."""

    increment: np.ndarray
    """What is added to flows before their logarithm is taken."""
    annual_volume: np.ndarray
    has_zeros: bool
    """Only then is it asked how often the flow is zero."""


@dataclass(frozen=True)
class Reviewer:
    """Compares flows of these sites, step and unit with their record or statistics."""

    sites: list[str]
    step: Step
    unit: FlowUnit
    of_logs: bool = False
    """Also take the moments of log10 flow, for a model that was given only those."""

    def review(self, ensemble: Iterable[np.ndarray], basis: Record | Statistics) -> pd.DataFrame:
        """A row for each site, statistic and case, with the 5 to 95% range of the samples."""
        record = basis.flows[:, None] if isinstance(basis, Record) else None
        scale = None
        if record is not None:
            seasonal = aggregate(record[:, 0], self.step, self._season, self.unit)
            usual = volumes(sample_moments(seasonal).mean, self._season, self.unit)
            scale = _Scale(log_increment(record), usual.sum(axis=-1), bool((record == 0).any()))
        parts: list[Measures] = []
        count = 0
        for samples in _samples(ensemble, record):
            parts.append(self._measure(samples[:, : _MOST_SAMPLES - count], scale))
            count, years = count + samples.shape[1], samples.shape[2]
            if count >= _MOST_SAMPLES:
                break
        observed = self._observed(basis, scale, years)
        # Site by site, because the samples of all pairs of many sites are too large to copy.
        tables = [
            self._rows(name, site, np.hstack([part[name][site] for part in parts]), observed)
            for name in parts[0]
            for site in range(len(self.sites))
        ]
        table = pd.concat(tables, ignore_index=True).assign(sample_years=years)
        figures = table.columns.drop([*_KEYS, "draft_percent"], errors="ignore")
        return table.reindex(columns=[*_KEYS, *figures, "draft_percent"])

    @property
    def _season(self) -> Step:
        return "month" if self.step == "day" else self.step

    @property
    def _windows(self) -> list[int]:
        """The months of the least volumes."""
        return [12, 24, 36, 60] if self.step == "year" else [1, 6, 12, 24, 36, 54]

    def _observed(self, basis: Record | Statistics, scale: _Scale | None, years: int) -> Measures:
        if isinstance(basis, Statistics):
            return {name: values[..., None] for name, values in basis.columns.items()}
        observed = self._measure(basis.flows[:, None], scale)
        if years < basis.flows.shape[1]:
            # A longer record holds worse droughts. Take those of a typical stretch of it.
            stretches = sliding_window_view(basis.flows, years, axis=1).swapaxes(2, 3)
            for name, values in self._extremes(stretches, scale).items():
                rows = pd.DataFrame(values.reshape(-1, values.shape[-1]))
                observed[name] = rows.median(axis=1).to_numpy().reshape(observed[name].shape)
        return observed

    def _measure(self, flows: np.ndarray, scale: _Scale | None) -> Measures:
        """All statistics of flows (site, sample, year, period)."""
        seasonal = aggregate(flows, self.step, self._season, self.unit)
        moments = sample_moments(seasonal)
        found = {name: getattr(moments, name) for name in MOMENTS}
        if self.of_logs:
            logs = sample_moments(np.log10(seasonal))
            found |= {f"log_{name}": getattr(logs, name) for name in MOMENTS}
        if scale and len(self.sites) > 1:
            pairs = np.moveaxis(cross_correlations(np.log1p(seasonal / scale.increment)), 2, 0)
            found["cross_correlation"] = pairs.reshape(*flows.shape[:2], -1)
        if self.step != "year":
            annual = sample_moments(aggregate(flows, self.step, "year", self.unit))
            found |= {"annual_sd": annual.sd, "annual_lag1": annual.lag1}
        found["flow_duration"] = np.stack([_exceeded(site) for site in flows])
        if scale and scale.has_zeros:
            found["zero_share"] = _share_of_zeros(flows)
            if self.step != "year":
                found["zero_years"] = _share_of_zeros(flows.sum(axis=-1, keepdims=True))
        if scale and self.step == "day":
            logs = np.log1p(flows / scale.increment)
            change = np.abs(logs - previous(logs))
            found["daily_change"] = _mean(change)
            found["month_end_change"] = _mean(change[..., first_periods("day", "month")])
        by_case = {name: values.swapaxes(1, 2) for name, values in found.items()}
        return by_case | self._extremes(flows, scale)

    def _extremes(self, flows: np.ndarray, scale: _Scale | None) -> Measures:
        step: Step = "year" if self.step == "year" else "month"
        totals = volumes(aggregate(flows, self.step, step, self.unit), step, self.unit)
        series = totals.reshape(*flows.shape[:2], -1)
        least = [
            np.fmin.reduce(running_total(series, months // (12 if step == "year" else 1)), axis=-1)
            for months in self._windows
        ]
        found = {
            "greatest_flow": np.fmax.reduce(flows, axis=(2, 3))[:, None],
            "least_volume": np.stack(least, axis=1),
        }
        if scale:
            found["storage"] = self._storages(flows, scale.annual_volume)
        return found

    def _storages(self, flows: np.ndarray, annual_volume: np.ndarray) -> np.ndarray:
        """What each of `_DRAFTS` needs, by one pass of sequent peak from full."""
        step = self._season
        inflow = volumes(aggregate(flows, self.step, step, self.unit), step, self.unit)
        mean = annual_volume[:, None, None, None] * DAYS[step] / 365
        drafts = ((share * mean - inflow).reshape(*flows.shape[:2], -1) for share in _DRAFTS / 100)
        return np.stack([storage_needed(draft).max(axis=-1) for draft in drafts], axis=1)

    def _cases(self, name: str, count: int) -> dict[str, Sequence | np.ndarray]:
        if name in MOMENTS and count > 1:
            return {"period": np.arange(1, count + 1)}
        if name == "cross_correlation":
            period, other = np.divmod(np.arange(count), len(self.sites))
            return {"period": period + 1, "other_site": np.array(self.sites)[other]}
        if name == "flow_duration":
            return {"exceedance_percent": _EXCEEDANCES}
        if name == "storage":
            return {"draft_percent": _DRAFTS}
        return {"months": self._windows} if name == "least_volume" else {}

    def _rows(self, name: str, site: int, samples: np.ndarray, observed: Measures) -> pd.DataFrame:
        cases = len(samples)
        record = observed[name][site].ravel() if name in observed else np.full(cases, np.nan)
        present = (~np.isnan(samples)).sum(axis=1)
        some = present > 0
        lower, upper = bounds = np.full((2, len(samples)), np.nan)
        bounds[:, some] = np.nanquantile(samples[some], [0.05, 0.95], axis=1)
        rounding = 1e-9 * np.abs(record)
        # A tie, as between months without flow, counts half.
        below = (
            (samples < (record - rounding)[:, None]).sum(axis=1)
            + (samples <= (record + rounding)[:, None]).sum(axis=1)
        ) / 2
        verdicts = {
            phrase("no record"): np.isnan(record),
            phrase("too few samples"): present < _LEAST_SAMPLES,
            "too low": upper < record - rounding,
            "too high": lower > record + rounding,
        }
        table = pd.DataFrame(
            {
                "site": self.sites[site],
                "statistic": name,
                **self._cases(name, cases),
                "record": record,
                "ensemble": ratio(np.nansum(samples, axis=1), present),
                "lower": lower,
                "upper": upper,
                "share_below": np.where(np.isnan(record), np.nan, ratio(below, present)),
                "verdict": np.select(list(verdicts.values()), list(verdicts), "kept"),
                "samples": present,
            }
        )
        if name == "cross_correlation":
            return table[site < np.arange(cases) % len(self.sites)]
        return table


def summarize(review: pd.DataFrame) -> pd.DataFrame:
    """The verdicts counted by statistic. By chance, up to one check in ten falls outside."""
    verdicts = {name.replace(" ", "_"): review["verdict"] == name for name in _JUDGED}
    keys = [review["statistic"], review["months"]]
    counts = pd.DataFrame(verdicts).groupby(keys, sort=False, dropna=False).sum()
    share = counts["kept"] / counts.sum(axis=1)
    words = ["kept", phrase("partly kept"), phrase("not kept")]
    verdict = np.select([share >= 0.8, share >= 0.5, share >= 0], words, "not judged")
    return counts.assign(verdict=verdict).reset_index()


def drought_checks(review: pd.DataFrame) -> pd.DataFrame:
    """The judged checks of storage and of droughts of a year or more.

    `missed` marks those in which the record is more severe than 95% of the samples.
    """
    is_storage = review["statistic"] == "storage"
    checks = review.assign(missed=review["verdict"] == np.where(is_storage, "too low", "too high"))
    is_long = is_storage | (review["months"] >= _LONG_MONTHS)
    return checks[is_long & review["verdict"].isin(_JUDGED)]


def understates(review: pd.DataFrame) -> bool:
    """Whether more of the `drought_checks` are missed than chance explains."""
    return bool(drought_checks(review)["missed"].mean() > _BY_CHANCE)


def understated_droughts(review: pd.DataFrame) -> pd.DataFrame:
    """A row for each site that misses a drought check: its longest drought, or else a storage."""
    checks = drought_checks(review)
    missed = review.loc[checks.index[checks["missed"]]]
    return missed.sort_values("months", na_position="first").groupby("site").tail(1).sort_index()


def clipping(sites: list[str], clipped: np.ndarray, years: int) -> pd.DataFrame:
    """How much of each site's flows was negative, from `Realizations.clipped`."""
    share, added, whole = clipped.mean(axis=1).T
    return pd.DataFrame(
        {
            "site": sites,
            "share_of_flows": share,
            "volume_per_year": added / years,
            "share_of_volume": ratio(added, whole),
        }
    )


def _samples(ensemble: Iterable[np.ndarray], record: np.ndarray | None) -> Iterator[np.ndarray]:
    """Realizations cut to the record's length and given its gaps, if they are long enough."""
    wanted = _YEARS_WITHOUT_RECORD if record is None else record.shape[2]
    for piece in ensemble:
        sites, _, years, periods = piece.shape
        length = min(wanted, years)
        samples = piece[:, :, : years - years % length].reshape(sites, -1, length, periods)
        if record is not None and length == wanted:
            samples = np.where(np.isnan(record), np.nan, samples)
        yield samples


def _exceeded(samples: np.ndarray) -> np.ndarray:
    """The flow-duration curve of each sample. All samples have the same gaps."""
    present = samples[:, ~np.isnan(samples[0])]
    return np.quantile(present, 1 - _EXCEEDANCES / 100, axis=1).T


def _share_of_zeros(flows: np.ndarray) -> np.ndarray:
    return _mean(np.where(np.isnan(flows), np.nan, flows == 0))


def _mean(values: np.ndarray) -> np.ndarray:
    return sample_moments(values.reshape(*values.shape[:2], -1, 1)).mean
