"""What a region's own record says about its return levels, and how surely.

Levels are natural logarithms here, so that an error is a factor.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from droughtatlas.drought.events import VARIABLES, non_exceedance
from droughtatlas.drought.filling import Completed
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.blend import Blend
from droughtatlas.frequency.levels import independent_years, widening
from droughtatlas.frequency.resampling import calendar_weights, resample
from droughtatlas.frequency.sites import Sites

REFERENCE_PERIOD = 50.0
"""Places are compared at this return period."""
_LEAST_GROWTH = 0.01
"""A curve may fall below zero at the shortest periods, where a logarithm must still exist."""


@dataclass(frozen=True)
class Evidence:
    """One variable in one region. The last axis of each array runs over `periods`."""

    periods: np.ndarray
    levels: np.ndarray
    """From the blended curve: the region's in the first row, then each gauge's."""
    spread: np.ndarray
    """The standard error of each of `levels`."""
    deviate: np.ndarray
    """The normal deviate of the region's non-exceedance probability."""
    slope: np.ndarray
    """How much the region's level rises for each unit of that deviate."""
    errors: np.ndarray
    """A row per resample: how far its fit of the region's level is off."""
    shifts: np.ndarray
    """A row per resample: how far its calibration of the index moves the droughts to come."""
    gauge_shift_variance: np.ndarray
    """What the calibration at a single gauge adds to the variance of the shifts."""
    departure_variance: np.ndarray
    """For each gauge, the sampling variance of its level less the region's."""
    independent_years: float
    widening: float
    """The factor on a standard error for being itself judged from few droughts."""
    takes_kappa: np.ndarray | None = None
    """For each resample, whether its curve is the kappa, and not the mean of the candidates."""

    @property
    def reference(self) -> int:
        """The column of `REFERENCE_PERIOD`."""
        return int(np.searchsorted(self.periods, REFERENCE_PERIOD))

    def split_errors(self) -> tuple[np.ndarray, np.ndarray]:
        """`errors` less the part that the choice of curve makes, and the size of that part.

        The size is half the way from the candidates to the kappa.
        """
        kappa = self.takes_kappa
        if kappa is None:
            return self.errors, np.zeros(len(self.periods))
        doubt = (self.errors[kappa].mean(axis=0) - self.errors[~kappa].mean(axis=0)) / 2
        return self.errors - np.outer(np.where(kappa, 1, -1), doubt), doubt


def gather_evidence(
    record: IndexRecord,
    filled: Completed,
    correlation: float,
    periods: np.ndarray,
    *,
    resamples: int,
    block_years: int,
    seed: int,
) -> dict[str, Evidence]:
    """The evidence on each variable, at ascending `periods` that include `REFERENCE_PERIOD`."""
    fillings = len(filled.indexes)
    calendar = range(record.first_year, record.first_year + record.years)
    weights = calendar_weights(calendar, block_years, resamples, seed)
    # The first rows are the record itself, once for each filling.
    sites = resample(record, filled, np.vstack([np.ones((fillings, record.years)), weights]))
    years = float(sites.fitted.years[0].mean())
    # Weighted blocks of one record vary less than separate records would, by just this factor.
    too_narrow = np.sqrt((years + block_years) / max(years - block_years, years / 2))
    # Resamples take the kappa and the candidates in turn, and so show the doubt between them.
    kappa_share = np.r_[np.full(fillings, 0.5), np.arange(resamples) // fillings % 2]

    evidence: dict[str, Evidence] = {}
    for variable in VARIABLES:
        t4_error = float(np.nanstd(sites.fitted.regional(variable)[fillings:, 3]))
        fitted = _curves(sites.fitted, variable, periods, t4_error, kappa_share, record.paper)
        ahead = _curves(sites.ahead, variable, periods, t4_error, 0.5, record.paper)
        levels = fitted.levels[:fillings].mean(axis=0)
        errors, shifts = (too_narrow * (c.levels[fillings:] - levels) for c in (fitted, ahead))
        # A period too short to hold a drought has no level, and is given no error.
        errors, shifts = np.nan_to_num(errors), np.nan_to_num(shifts)
        evidence[variable] = Evidence(
            periods,
            levels,
            spread=errors.std(axis=0),
            deviate=fitted.deviate[:fillings].mean(axis=0),
            slope=fitted.slope[:fillings].mean(axis=0),
            errors=errors[:, 0].copy(),
            shifts=shifts[:, 0].copy(),
            gauge_shift_variance=(shifts[:, 1:] - shifts[:, :1]).var(axis=0).mean(axis=0),
            departure_variance=(errors[:, 1:] - errors[:, :1]).var(axis=0),
            independent_years=independent_years(len(record.ids), years, correlation),
            widening=widening(len(record.ids), years, correlation),
            takes_kappa=kappa_share[fillings:] == 1,
        )
    return evidence


@dataclass(frozen=True)
class _Curves:
    """A row per resample. `levels` has an axis of places; the others are the region's."""

    levels: np.ndarray
    deviate: np.ndarray
    slope: np.ndarray


def _curves(
    sites: Sites,
    variable: str,
    periods: np.ndarray,
    t4_error: float,
    kappa_share: float | np.ndarray,
    paper: bool,
) -> _Curves:
    rates = np.ones_like(sites.rates()) if paper else sites.rates()
    deviates = special.ndtri(non_exceedance(rates, periods))
    blend = Blend.fit(sites.regional(variable), t4_error, kappa_share)
    growth = np.fmax(blend.at(deviates), _LEAST_GROWTH)
    levels = np.log(sites.means(variable)[..., None] * growth)
    deviate = deviates[:, 0]
    return _Curves(levels, deviate, blend.slope(deviate) / growth[:, 0])
