"""Severity-area-frequency curves: how severe a drought is, over how much of an area at once."""

import numpy as np
import pandas as pd

from droughtatlas.drought.events import non_exceedance
from droughtatlas.drought.record import IndexRecord
from droughtatlas.frequency.distributions import NoFit, fit
from droughtatlas.frequency.lmoments import sample_lmoments

AREA_SHARES = np.array([0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0])
MIN_YEARS = 10
_LEAST_COVER = 0.5
"""A month counts if the gauges that have an index stand for this share of the area."""
_LEAST_OF_YEAR = 0.75


def running_magnitude(index: np.ndarray) -> np.ndarray:
    """At each step, the magnitude so far of the drought under way: 0 if none, NaN in a gap."""
    magnitude = np.zeros_like(index)
    so_far = np.zeros(len(index))
    for step, values in enumerate(index.T):
        magnitude[:, step] = so_far = np.where(values < 0, so_far - values, 0.0)
    return np.where(np.isnan(index), np.nan, magnitude)


def annual_severity(record: IndexRecord, km2: np.ndarray) -> np.ndarray:
    """Each year's greatest mean magnitude over the worst-hit share of the area, a column a share.

    Years with too few readings are left out.
    """
    severity = np.full((record.index.shape[1], len(AREA_SHARES)), np.nan)
    for step, field in enumerate(running_magnitude(record.index).T):
        known = np.flatnonzero(~np.isnan(field) & (km2 > 0))
        if len(known) and km2[known].sum() >= _LEAST_COVER * km2.sum():
            worst_first = known[np.argsort(-field[known])]
            shares = km2[worst_first] / km2[known].sum()
            area, volume = (np.r_[0, np.cumsum(a)] for a in (shares, shares * field[worst_first]))
            severity[step] = np.interp(AREA_SHARES, area, volume) / AREA_SHARES
    by_year = severity.reshape(record.years, -1, len(AREA_SHARES))
    covered = (~np.isnan(by_year[..., 0])).mean(axis=1) >= _LEAST_OF_YEAR
    return np.nanmax(by_year[covered], axis=1)


def severity_area_frequency(
    record: IndexRecord, km2: np.ndarray, return_periods: np.ndarray
) -> pd.DataFrame:
    """A GEV of the annual severities at each share of the area; empty under `MIN_YEARS`."""
    annual = annual_severity(record, km2)
    levels = np.full((len(AREA_SHARES), len(return_periods)), np.nan)
    for row, ratios in enumerate(sample_lmoments(annual.T) if len(annual) >= MIN_YEARS else ()):
        try:
            levels[row] = ratios[0] * fit("gev", ratios).quantile(non_exceedance(1, return_periods))
        except NoFit:
            continue
    # Separate fits can cross, but the worst part of an area is never better off than the whole.
    levels = np.maximum(np.maximum.accumulate(levels[::-1], axis=0)[::-1], 0)
    return pd.DataFrame(
        {
            "area_share": np.repeat(AREA_SHARES, len(return_periods)),
            "area_km2": np.repeat(AREA_SHARES, len(return_periods)) * km2.sum(),
            "return_period_years": np.tile(return_periods, len(AREA_SHARES)),
            "severity": levels.ravel(),
            "unit": record.units["magnitude"],
            "years": len(annual),
        }
    )
