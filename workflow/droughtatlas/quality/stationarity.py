"""Trends and breaks in annual rainfall. Return levels assume that there are none."""

import math

import numpy as np
import pandas as pd

from droughtatlas.quality.findings import findings

MIN_YEARS, SIGNIFICANCE = 20, 0.01


def mann_kendall(values: np.ndarray) -> float:
    """The two-sided p-value of a monotonic trend, by the normal approximation with ties."""
    n = len(values)
    score = np.triu(np.sign(values - values[:, None])).sum()
    _, ties = np.unique(values, return_counts=True)
    variance = (n * (n - 1) * (2 * n + 5) - (ties * (ties - 1) * (2 * ties + 5)).sum()) / 18
    return math.erfc((abs(score) - 1) / math.sqrt(2 * variance)) if score else 1.0


def sen_slope(years: np.ndarray, values: np.ndarray) -> float:
    """The trend per year: the median of the slopes between all pairs of values (Sen, 1968)."""
    earlier, later = np.triu_indices(len(years), 1)
    return float(np.median((values[later] - values[earlier]) / (years[later] - years[earlier])))


def pettitt(values: np.ndarray) -> tuple[int, float]:
    """The position of the first value after the likeliest shift, and its approximate p-value."""
    n = len(values)
    statistic = np.abs(np.sign(values[:, None] - values).sum(axis=1).cumsum())
    return int(statistic.argmax()) + 1, min(
        1.0, 2 * math.exp(-6 * statistic.max() ** 2 / (n**3 + n**2))
    )


def trends_and_breaks(rain: np.ndarray) -> list[pd.DataFrame]:
    """Test the complete years of each row of `rain`, a table of gauges by months from a January."""
    trends, breaks = [], []
    for site, annual in enumerate(rain.reshape(len(rain), -1, 12).sum(axis=2).round(6)):
        years = np.flatnonzero(np.isfinite(annual))
        if len(years) < MIN_YEARS:
            continue
        totals, end = annual[years], years[-1] + 1
        if (p := mann_kendall(totals)) < SIGNIFICANCE:
            change = 10 * sen_slope(years, totals)
            detail = f"Annual rain changes by {change:+.3g} mm a decade (Mann-Kendall p = {p:.1g})."
            trends.append((site, years[0], end, detail))
        at, p = pettitt(totals)
        if p < SIGNIFICANCE:
            means = f"{totals[:at].mean():.0f} to {totals[at:].mean():.0f} mm"
            breaks.append(
                (site, years[at], end, f"Mean annual rain goes from {means} (Pettitt p = {p:.1g}).")
            )
    return [_as_findings("trend", trends), _as_findings("break", breaks)]


def _as_findings(check: str, rows: list[tuple[int, int, int, str]]) -> pd.DataFrame:
    site, start, end = np.array([row[:3] for row in rows], dtype=int).reshape(-1, 3).T
    return findings(
        check, "kept", site, start * 12, [row[3] for row in rows], months=(end - start) * 12
    )
