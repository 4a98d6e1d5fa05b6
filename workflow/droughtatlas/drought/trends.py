"""Is it getting drier? Sen's slope and the Mann-Kendall test, for many series at once."""

import numpy as np
import pandas as pd
from scipy import special

from droughtatlas.drought.index import running_total
from droughtatlas.language import phrase

SEASONS = ((12, 12), (3, 2), (3, 5), (3, 8), (3, 11))
"""The year and its four seasons, each as its months and the calendar month that it ends with."""
MIN_YEARS = 20
FALSE_DISCOVERY_RATE = 0.05
DRIER, WETTER, NO_TREND = TREND_VERDICTS = phrase("drier"), phrase("wetter"), phrase("none found")
_BLOCK_PAIRS = 2**20


def season_totals(mm: np.ndarray, months: int, end_month: int) -> np.ndarray:
    """A column per year, from monthly rain that starts in a January."""
    # Rounded, so that equal totals are ties whatever the order of their months.
    return running_total(mm, months)[:, end_month - 1 :: 12].round(6)


def area_totals(totals: np.ndarray, km2: np.ndarray, least_share: float) -> np.ndarray:
    """The yearly totals of the whole area, in which each gauge (row) stands for its `km2`.

    The gauges that report are set against their own means, so a wet gauge that opens or closes
    makes no step. A year in which they stand for under `least_share` of the area is missing.
    """
    present = ~np.isnan(totals)
    means = np.nansum(totals, axis=1) / np.maximum(present.sum(axis=1), 1)
    usual = (km2 * means) @ present
    known = (km2 @ present >= least_share * km2.sum()) & (usual > 0)
    ratio = km2 @ np.nan_to_num(totals) / np.where(known, usual, np.nan)
    return ratio * np.average(means, weights=km2)


def sen_trends(totals: np.ndarray, first_year: int) -> pd.DataFrame:
    """The trend of each series that has `MIN_YEARS` totals, indexed by its row.

    Parameters
    ----------
    totals : a row per series and a column per year from `first_year`, in mm. NaN is missing.

    Returns
    -------
    The slope (Sen 1968) in mm a decade with its 90% interval, and the two-sided `p_value` of the
    Mann-Kendall test. Both allow for ties and for persistence from year to year.
    """
    present = ~np.isnan(totals)
    rows = np.flatnonzero(present.sum(axis=1) >= MIN_YEARS)
    totals, present = totals[rows], present[rows]
    lag_one = _persistence(totals)
    blocks = np.array_split(np.arange(len(rows)), 1 + totals.size * totals.shape[1] // _BLOCK_PAIRS)
    slope, lower, upper, z = np.hstack([_tested(totals[own], lag_one[own]) for own in blocks])
    mean = np.nansum(totals, axis=1) / present.sum(axis=1)
    table = {
        "first_year": first_year + present.argmax(axis=1),
        "last_year": first_year + totals.shape[1] - 1 - present[:, ::-1].argmax(axis=1),
        "years": present.sum(axis=1),
        "mean_mm": mean,
        "mm_per_decade": 10 * slope,
        "lower_mm": 10 * lower,
        "upper_mm": 10 * upper,
        "percent_per_decade": 1000 * slope / np.where(mean > 0, mean, np.nan),
        "z": z,
        "p_value": 2 * special.ndtr(-np.abs(z)),
    }
    return pd.DataFrame(table, rows)


def with_verdicts(trends: pd.DataFrame) -> pd.DataFrame:
    """Rows of `sen_trends` that are judged together, with `q_value` and `trend`.

    Among many tests some pass by chance. A row's q is the least share of false discoveries at which
    it would count as one (Benjamini and Hochberg 1995).
    """
    ascending = trends["p_value"].reset_index(drop=True).sort_values()
    q = (ascending * len(trends) / np.arange(1, len(trends) + 1))[::-1].cummin().sort_index()
    found = q.to_numpy() <= FALSE_DISCOVERY_RATE
    # Where most totals are zero the slope is 0, and only the test shows the direction.
    verdict = np.where(found, np.where(trends["z"] < 0, DRIER, WETTER), NO_TREND)
    return trends.assign(q_value=q.to_numpy(), trend=verdict)


def _tested(totals: np.ndarray, lag_one: np.ndarray) -> np.ndarray:
    """Rows of the slope a year, its two bounds, and the test's normal deviate."""
    earlier, later = np.triu_indices(totals.shape[1], 1)
    slopes = np.sort((totals[:, later] - totals[:, earlier]) / (later - earlier))  # NaN last
    years = (~np.isnan(totals)).sum(axis=1)
    pairs = years * (years - 1) / 2

    def slope_at(rank: np.ndarray) -> np.ndarray:
        rank = np.clip(rank, 0, pairs - 1)
        either_side = np.column_stack([np.floor(rank), np.ceil(rank)]).astype(int)
        return np.take_along_axis(slopes, either_side, axis=1).mean(axis=1)

    middle = (pairs - 1) / 2
    slope = slope_at(middle)
    equals = np.maximum((totals[:, :, None] == totals[:, None]).sum(axis=2), 1)
    ties = ((equals - 1) * (2 * equals + 5)).sum(axis=1)
    variance = (years * (years - 1) * (2 * years + 5) - ties) / 18
    spread = np.sqrt(variance * (1 + lag_one) / (1 - lag_one))
    score = np.nansum(np.sign(slopes), axis=1)
    z = (score - np.sign(score)) / np.where(spread > 0, spread, np.inf)
    reach = special.ndtri(0.95) * spread / 2
    return np.array([slope, slope_at(middle - reach), slope_at(middle + reach), z])


def _persistence(totals: np.ndarray) -> np.ndarray:
    """Each row's rank correlation from one year to the next, about its trend: from 0 to 0.9."""
    ranks = pd.DataFrame(totals).rank(axis=1).to_numpy()
    times = np.where(np.isnan(ranks), np.nan, np.arange(totals.shape[1]))
    years = (~np.isnan(ranks)).sum(axis=1)
    ranks, times = (values - np.nanmean(values, axis=1, keepdims=True) for values in (ranks, times))
    rise = np.nansum(ranks * times, axis=1) / np.nansum(times**2, axis=1)
    residuals = (ranks - rise[:, None] * times).round(9)
    products = residuals[:, 1:] * residuals[:, :-1]
    scale = (~np.isnan(products)).sum(axis=1) * np.nanmean(residuals**2, axis=1)
    found = np.nansum(products, axis=1) / np.where(scale > 0, scale, np.inf)
    # Taking out a mean and a slope makes the correlation too low (van Giersbergen 2005).
    found = (years * found + 2) / (years - 4)
    # False trends turn up where a gauge's own figure is too low by chance.
    return np.clip(np.maximum(found, found.sum() / max(len(found), 1)), 0, 0.9)
