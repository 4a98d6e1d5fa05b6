"""Return levels of a region and its gauges, with 90% intervals from resampled records."""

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


def widening(gauges: int, years: float, correlation: float) -> float:
    """Student's t over the normal, for an error that is itself judged from few droughts.

    A record that happens to lack a great drought gives both a low estimate and resamples that agree
    with it. The degrees of freedom grow with the independent gauge-years; their ratio was set on
    synthetic networks, and validation/coverage.py checks it on others.
    """
    independent = gauges / (1 + (gauges - 1) * np.clip(np.nan_to_num(correlation), 0, 1))
    degrees = max(independent * years / _YEARS_PER_DEGREE, 2)
    return float(special.stdtrit(degrees, _TAIL) / special.ndtri(_TAIL))


def return_levels(
    observed: IndexDrought,
    resampled: list[IndexDrought],
    return_periods: np.ndarray,
    widened: float = 1.0,
) -> Levels:
    """Estimates for ascending `return_periods`, with bounds a like factor above and below.

    The interval is as wide as the middle 90% of the resampled levels, but centred on the estimate.
    The resamples sit too low, since none holds a drought worse than the record's.
    """
    raw = observed.levels(return_periods)
    estimate = np.maximum(raw, 0)
    draws = np.array([draw.levels(return_periods, exact=False) for draw in resampled])
    ratio = np.where(draws > 0, draws, np.nan) / np.where(raw > 0, raw, np.nan)
    low, high = _quantiles(np.log(ratio), 1 - _TAIL, _TAIL)
    factor = np.exp(np.minimum(widened * (high - low) / 2, 50))
    lower, upper = estimate / factor, estimate * factor

    # Near the shortest period that holds an event, many resamples have no drought to show.
    has_record = np.array([np.isfinite(draw.rates) for draw in resampled])[..., None]
    vanishing = (np.isnan(ratio) & has_record).mean(axis=0) > 1 - _TAIL
    plain = np.maximum(_quantiles(np.fmax(draws, 0), _TAIL)[0], estimate)
    lower, upper = np.where(vanishing, 0, lower), np.where(vanishing, plain, upper)

    # The truth rises with the period, so a bound at one period holds for its neighbours too.
    lower = np.fmax.accumulate(lower, axis=1)
    upper = np.fmin.accumulate(upper[:, ::-1], axis=1)[:, ::-1]
    lower, upper = (np.where(np.isnan(raw), np.nan, bound) for bound in (lower, upper))
    return Levels(estimate, lower, upper, raw < 0)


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


def _quantiles(values: np.ndarray, *levels: float) -> np.ndarray:
    """Along the first axis, leaving out NaN; numpy.nanquantile would loop over the places."""
    ranks = np.multiply.outer(levels, (~np.isnan(values)).sum(axis=0)).astype(int)
    return np.take_along_axis(np.sort(values, axis=0), ranks, axis=0)
