"""Design levels: the levels to build on.

SPI makes places alike, so most differences between their fitted levels are sampling error. A
design level keeps a difference only as far as the data support it, and is then raised for the
error that remains, so that the years to come pass it once in T years. docs/method.md has the steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from droughtatlas.frequency.blend import allowance
from droughtatlas.frequency.evidence import REFERENCE_PERIOD, Evidence
from droughtatlas.frequency.levels import widening_for
from droughtatlas.frequency.verdicts import SIGNIFICANCE
from droughtatlas.language import phrase

Z_90 = 1.6448536269514722
"""The normal deviate that bounds a 90% interval."""
_NEAREST_REGIONS = 10
"""A region is compared with this many, itself included. In a small network that is all."""
_CHANCE_QUANTILE = 0.8
"""Variance between regions is real only above this quantile of what chance gives. Above its mean,
two in five networks of one climate would still show a pattern."""
CURVE_ERROR = 0.015
"""The relative error that a fitted curve keeps even in an endless record."""


@dataclass(frozen=True)
class RegionDesign:
    """One variable in one region. The last axis of each array runs over the periods."""

    levels: np.ndarray
    """In the variable's unit: the region's row, then a row for each gauge."""
    pull: np.ndarray
    """How far the neighbours move the middle of the region's interval, in logarithms."""
    spread: np.ndarray
    """The standard error of that middle, with the error of the curve."""
    band: np.ndarray
    """Factors on the design level, above and below. With 90% confidence, the level that a gauge
    really passes once in T years, under the calibration that it has, lies between them."""


@dataclass(frozen=True)
class Design:
    """One variable across the network."""

    regions: list[RegionDesign]
    p_regions: float
    """The chance that regions of one drought climate would differ as much as these do."""
    kept_of_regions: float
    """The mean share of a region's difference from its neighbours that the design levels keep."""
    kept_of_gauges: float
    """The same for a gauge's difference from its region."""

    @property
    def differ(self) -> bool:
        """Whether the regions differ by more than chance."""
        return self.p_regions <= SIGNIFICANCE

    def sentence(self, variable: str) -> str:
        """`differ` in English words, for a table's cell."""
        if len(self.regions) == 1:
            text = phrase("There is one region, so no difference in {variable} can be tested.")
        elif self.differ:
            text = phrase(
                "The regions' {years:g}-year {variable} differs by more than chance ({p}), and "
                "the design levels keep {kept:.0%} of the differences between neighbours."
            )
        else:
            text = phrase(
                "The regions' {years:g}-year {variable} differs by no more than chance ({p}), and "
                "the design levels keep {kept:.0%} of the differences between neighbours."
            )
        p = "p < 0.01" if self.p_regions < 0.01 else f"p = {self.p_regions:.2f}"
        kept = self.kept_of_regions
        return text.format(years=REFERENCE_PERIOD, variable=variable, p=p, kept=kept)


def design_levels(regions: Sequence[Evidence], centres: np.ndarray) -> Design:
    """The design levels of `regions`, whose `centres` are rows of x and y in km."""
    count = min(_NEAREST_REGIONS, len(regions))
    nearest = KDTree(centres).query(centres, k=list(range(1, count + 1)))[1]
    neighbourhoods = [
        [place, *others[others != place][: count - 1]] for place, others in enumerate(nearest)
    ]
    intervals = _Intervals(regions, neighbourhoods)
    between_gauges = _variance_between_gauges(regions)
    reference = regions[0].reference
    designs, kept_of_regions = [], []
    kept_of_gauges: list[float] = []
    for place, region in enumerate(regions):
        group = _Group.of([regions[member] for member in neighbourhoods[place]])
        kept = group.share_real()
        pull = -(1 - kept) * group.departures[0]
        surprise = region.shifts - region.errors + group.error_removed(kept)
        variance = region.widening**2 * surprise.var(axis=0) + region.gauge_shift_variance
        centre, error = region.levels[0] + pull + surprise.mean(axis=0), np.sqrt(variance)
        curve = _rising(centre + allowance(region.deviate, region.slope, error))
        upper, lower = (_rising(centre + sign * Z_90 * error) - curve for sign in (1, -1))
        band = np.exp([np.maximum(upper, 0), np.minimum(lower, 0)])

        own = _share(between_gauges, region.departure_variance[:, reference])
        factors = np.r_[0, own * _gauge_departures(region)]
        levels = np.exp(curve + factors[:, None])
        designs.append(RegionDesign(levels, *intervals.pull_and_spread(place, kept), band))
        kept_of_regions.append(kept[reference])
        kept_of_gauges.extend(own)
    return Design(
        designs,
        _chance_of_differences(regions),
        float(np.mean(kept_of_regions)),
        float(np.mean(kept_of_gauges)),
    )


@dataclass(frozen=True)
class _Group:
    """Regions, along the first axis, set against their weighted mean."""

    weights: np.ndarray
    departures: np.ndarray
    departure_errors: np.ndarray
    """Axes: region, resample, period. The years are shared, and so is much of the error."""

    @classmethod
    def of(cls, regions: Sequence[Evidence], errors: np.ndarray | None = None) -> "_Group":
        weights = np.array([region.independent_years for region in regions])
        weights /= weights.sum()
        levels = np.array([region.levels[0] for region in regions])
        errors = np.array([region.errors for region in regions]) if errors is None else errors
        return cls(weights, levels - weights @ levels, errors - np.tensordot(weights, errors, 1))

    def error_removed(self, kept: np.ndarray) -> np.ndarray:
        """What the first region's errors lose if it keeps this share of its departure."""
        return (1 - np.sqrt(kept)) * self.departure_errors[0]

    def variances(self) -> tuple[np.ndarray, np.ndarray]:
        """The variance between the regions, and what chance alone gives in each resample."""
        errors = self.departure_errors - self.departure_errors.mean(axis=1, keepdims=True)
        return self.weights @ self.departures**2, np.tensordot(self.weights, errors**2, 1)

    def share_real(self) -> np.ndarray:
        """For the first region: the variance between regions, over that plus its own noise."""
        if len(self.weights) == 1:
            return np.ones(self.departures.shape[1])
        between, by_chance = self.variances()
        real = np.maximum(between - np.quantile(by_chance, _CHANCE_QUANTILE, axis=0), 0)
        # A region is part of the mean that it is set against, which hides some of its departure.
        visible = 1 - 2 * self.weights + self.weights @ self.weights
        noise = self.departure_errors[0].var(axis=0)
        return _share(real * visible[0] / (self.weights @ visible), noise)


class _Intervals:
    """How well each region's true level is known, from its own record and its neighbours'."""

    def __init__(self, regions: Sequence[Evidence], neighbourhoods: list[list[int]]) -> None:
        self._regions, self._neighbourhoods = regions, neighbourhoods
        self._errors, self._doubts = map(
            np.array, zip(*(region.split_errors() for region in regions), strict=True)
        )
        excess, spread = [], []
        for place, region in enumerate(regions):
            between, by_chance = self._group(place).variances()
            excess.append(between - region.widening**2 * by_chance.mean(axis=0))
            spread.append(by_chance.std(axis=0))
        # A difference that the data cannot show may still be there. So the variance between
        # neighbours is taken one standard error high, and only a large network can rule it out.
        error = np.mean(spread, axis=0) * np.sqrt(len(neighbourhoods[0]) / len(regions))
        self._between = np.maximum(np.nan_to_num(excess).mean(axis=0) + error, 0)

    def pull_and_spread(self, place: int, least_kept: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For `RegionDesign`. The region keeps at least the share `least_kept` of its departure."""
        group, own = self._group(place), self._errors[place]
        kept = np.fmax(_share(self._between, group.departure_errors[0].var(axis=0)), least_kept)
        variance = (own - group.error_removed(kept)).var(axis=0)
        # The neighbours' droughts also help to judge the error, so it needs less widening.
        gain = own.var(axis=0) / np.maximum(variance, 1e-12)
        years = self._regions[place].independent_years * gain
        sampling = np.sqrt(variance) * widening_for(years)
        # Neighbours cannot settle whether the kappa or the candidates are nearer the truth.
        doubt = np.abs(group.weights @ self._doubts[self._neighbourhoods[place]])
        return -(1 - kept) * group.departures[0], np.hypot(sampling, np.maximum(doubt, CURVE_ERROR))

    def _group(self, place: int) -> _Group:
        members = self._neighbourhoods[place]
        return _Group.of([self._regions[member] for member in members], self._errors[members])


def _chance_of_differences(regions: Sequence[Evidence]) -> float:
    if len(regions) == 1:
        return np.nan
    group, reference = _Group.of(regions), regions[0].reference
    errors = group.departure_errors[..., reference]
    errors = errors - errors.mean(axis=1, keepdims=True)
    precision = 1 / np.maximum(errors.var(axis=1), 1e-12)
    by_chance = precision @ errors**2
    observed = precision @ group.departures[:, reference] ** 2
    return float((1 + (by_chance >= observed).sum()) / (1 + len(by_chance)))


def _gauge_departures(region: Evidence) -> np.ndarray:
    levels = region.levels[:, region.reference]
    return levels[1:] - levels[0]


def _variance_between_gauges(regions: Sequence[Evidence]) -> float:
    """The real variance of gauges about their region, from the whole network."""
    departures = np.concatenate([_gauge_departures(region) for region in regions])
    noise = np.concatenate([region.departure_variance[:, region.reference] for region in regions])
    return max(float(np.mean(departures**2 - noise)), 0.0)


def _rising(curve: np.ndarray) -> np.ndarray:
    """The shortest periods are the least sure, so it is they that give way."""
    return np.fmin.accumulate(curve[::-1])[::-1]


def _share(real: float | np.ndarray, noise: np.ndarray) -> np.ndarray:
    return real / np.maximum(real + noise, 1e-12)
