"""Hosking and Wallis's return levels: one growth curve, scaled to each place's mean drought."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from droughtatlas.drought.events import non_exceedance
from droughtatlas.frequency.curves import CANDIDATES, GrowthCurve
from droughtatlas.frequency.distributions import NoFit, fit, fit_first
from droughtatlas.frequency.homogeneity import RegionalTests, goodness_of_fit
from droughtatlas.frequency.verdicts import Z_LIMIT

_TAIL = 0.95  # of a 90% interval
_YEARS_PER_DEGREE = 8
_NODES = 96


@dataclass(frozen=True)
class Levels:
    """A row per place and a column per return period. NaN where the period holds no event."""

    estimate: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    clipped: np.ndarray
    """The curve was below zero, and the estimate is given as zero."""
    design: np.ndarray | None = None
    """The level to build on; see `droughtatlas.frequency.design`."""

    def part(self, places: slice, periods: slice | np.ndarray = slice(None)) -> "Levels":
        """These rows and columns alone."""
        arrays = {name: array for name, array in vars(self).items() if array is not None}
        return Levels(**{name: array[places, periods] for name, array in arrays.items()})


@dataclass(frozen=True)
class IndexDrought:
    """A growth curve with the mean event and the events a year of each place that shares it."""

    curve: GrowthCurve | None
    means: np.ndarray
    rates: np.ndarray

    def levels(self, return_periods: np.ndarray, *, exact: bool = True) -> np.ndarray:
        """Not `exact`, the curve is interpolated for all places but the first, which is quicker."""
        probability = non_exceedance(self.rates, return_periods)
        if self.curve is None or np.isnan(probability).all():
            return np.full_like(probability, np.nan)
        if exact or probability.size < _NODES:
            return self.means[:, None] * self.curve.quantile(probability)
        logit = special.logit(probability)
        nodes = np.linspace(np.nanmin(logit), np.nanmax(logit), _NODES)
        growth = np.interp(logit, nodes, self.curve.quantile(special.expit(nodes)))
        growth[0] = self.curve.quantile(probability[0])
        return self.means[:, None] * growth


def choose_curves(
    regional: np.ndarray, tests: RegionalTests, distribution: str = "auto"
) -> list[GrowthCurve | None]:
    """The curve for each row of regional ratios: the one asked for, or the best by Z."""
    names: list[str | None]
    if distribution == "auto":
        z = np.abs(goodness_of_fit(regional, tests.t4_bias, tests.t4_spread))
        names = [CANDIDATES[row.argmin()] if row.min() <= Z_LIMIT else None for row in z]
    else:
        names = [distribution] * len(regional)
    return [_fitted(name, ratios) for name, ratios in zip(names, regional, strict=True)]


def best_curve(regional: np.ndarray, tests: RegionalTests, distribution: str) -> GrowthCurve:
    """`choose_curves` for one region. Where not even a flexible curve fits, Pearson III does."""
    [curve] = choose_curves(regional[None], tests, distribution)
    return curve or fit("pe3", np.array([1, regional[1], np.clip(regional[2], -0.99, 0.99)]))


def independent_years(gauges: int, years: float, correlation: float) -> float:
    """The length of one record that tells as much as `gauges` correlated records of `years`."""
    return float(years * gauges / (1 + (gauges - 1) * np.clip(np.nan_to_num(correlation), 0, 1)))


def widening(gauges: int, years: float, correlation: float) -> float:
    """Student's t over the normal, for an error that is itself judged from few droughts.

    A record that happens to lack a great drought gives both a low estimate and resamples that agree
    with it. The degrees of freedom grow with the independent gauge-years; their ratio was set on
    synthetic networks, and validation/coverage.py checks it on others.
    """
    return float(widening_for(independent_years(gauges, years, correlation)))


def widening_for(independent_years: float | np.ndarray) -> np.ndarray:
    """`widening` for so many independent gauge-years."""
    degrees = np.maximum(independent_years / _YEARS_PER_DEGREE, 2)
    return special.stdtrit(degrees, _TAIL) / special.ndtri(_TAIL)


def _fitted(name: str | None, ratios: np.ndarray) -> GrowthCurve | None:
    """The named distribution if it fits, and otherwise a flexible one.

    Wakeby comes first, because on networks with known truth the kappa understated the rarest
    droughts. Where Wakeby comes down to a generalized Pareto, the kappa is the closer.
    """
    with suppress(NoFit):
        if name:
            return fit(name, ratios)
    with suppress(NoFit):
        wakeby = fit("wakeby", ratios)
        return fit_first(("kappa", "wakeby"), ratios) if wakeby.is_reduced else wakeby
    return None
