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
from droughtatlas.frequency.verdicts import SIGNIFICANCE

Z_90 = 1.6448536269514722
"""The normal deviate that bounds a 90% interval."""
_NEAREST_REGIONS = 10
"""A region is compared with this many, itself included. In a small network that is all."""
_CHANCE_QUANTILE = 0.8
"""Variance between regions is real only above this quantile of what chance gives. Above its mean,
two in five networks of one climate would still show a pattern."""


@dataclass(frozen=True)
class RegionDesign:
    """One variable in one region. The last axis of each array runs over the periods."""

    levels: np.ndarray
    """In the variable's unit: the region's row, then a row for each gauge."""
    pull: np.ndarray
    """How far the neighbours have moved the region's log level."""
    spread: np.ndarray
    """The standard error of that log level after the move."""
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
        """`differ` in words."""
        if len(self.regions) == 1:
            return f"There is one region, so no difference in {variable} can be tested."
        verdict = "by more than chance" if self.differ else "by no more than chance"
        p = "p < 0.01" if self.p_regions < 0.01 else f"p = {self.p_regions:.2f}"
        return (
            f"The regions' {REFERENCE_PERIOD:g}-year {variable} differs {verdict} ({p}), and the "
            f"design levels keep {self.kept_of_regions:.0%} of the differences between neighbours."
        )


def design_levels(regions: Sequence[Evidence], centres: np.ndarray) -> Design:
    """The design levels of `regions`, whose `centres` are rows of x and y in km."""
    count = min(_NEAREST_REGIONS, len(regions))
    nearest = KDTree(centres).query(centres, k=list(range(1, count + 1)))[1]
    between_gauges = _variance_between_gauges(regions)
    reference = regions[0].reference
    designs, kept_of_regions = [], []
    kept_of_gauges: list[float] = []
    for place, region in enumerate(regions):
        others = [regions[other] for other in nearest[place] if other != place]
        group = _Group.of([region, *others[: count - 1]])
        kept = group.share_real(less_chance=True)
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
        # A difference that the data cannot show may still be there, and the interval allows for it.
        errors = region.errors - group.error_removed(group.share_real(less_chance=False))
        designs.append(RegionDesign(levels, pull, errors.std(axis=0), band))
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
    def of(cls, regions: Sequence[Evidence]) -> "_Group":
        weights = np.array([region.independent_years for region in regions])
        weights /= weights.sum()
        levels = np.array([region.levels[0] for region in regions])
        errors = np.array([region.errors for region in regions])
        return cls(weights, levels - weights @ levels, errors - np.tensordot(weights, errors, 1))

    def error_removed(self, kept: np.ndarray) -> np.ndarray:
        """What the first region's errors lose if it keeps this share of its departure."""
        return (1 - np.sqrt(kept)) * self.departure_errors[0]

    def share_real(self, *, less_chance: bool) -> np.ndarray:
        """For the first region: the variance between regions, over that plus its own noise."""
        if len(self.weights) == 1:
            return np.ones(self.departures.shape[1])
        errors = self.departure_errors - self.departure_errors.mean(axis=1, keepdims=True)
        between = self.weights @ self.departures**2
        if less_chance:
            by_chance = np.tensordot(self.weights, errors**2, 1)
            between = np.maximum(between - np.quantile(by_chance, _CHANCE_QUANTILE, axis=0), 0)
        # A region is part of the mean that it is set against, which hides some of its departure.
        visible = 1 - 2 * self.weights + self.weights @ self.weights
        return _share(between * visible[0] / (self.weights @ visible), errors[0].var(axis=0))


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
