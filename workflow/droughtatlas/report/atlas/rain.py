"""The low-rainfall results for the atlas.

Only the gauges' values are embedded. For a place between them, the page's script joins these to the
place's twelve kriged means, as the tables do, so that every window fits in a small file.
"""

from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.report.atlas import plain
from droughtatlas.report.phrases import season
from droughtatlas.report.results import Results
from droughtatlas.report.scales import rain_scales

_WINDOW = ["months", "end_month"]


def rain_content(results: Results) -> dict[str, Any] | None:
    """In each window, a value is found by its period or percent, and then by its place in `ids`."""
    if not results.rain_periods:
        return None
    ids = pd.Index(results.low_rainfall["station_id"].unique())
    periods = results.rain_periods
    percents = np.unique(results.shortfall_return_periods["percent_of_mean"]).tolist()
    shortfalls = dict(list(results.shortfall_return_periods.groupby(_WINDOW)))
    errors = {
        (error["months"], error["end_month"]): error
        for _, error in results.low_rainfall_error.iterrows()
    }
    windows = []
    for window, totals in results.low_rainfall.groupby(_WINDOW):
        error = errors.get(window)
        spread = _Spread(totals, ids, "return_period_years", periods)
        by_percent = _Spread(shortfalls.get(window), ids, "percent_of_mean", percents)
        scales = [rain_scales(rows, error) for _, rows in totals.groupby("return_period_years")]
        months, end_month = map(int, window)
        windows.append(
            {
                "months": months,
                "end": end_month,
                "season": season(months, end_month),
                "mean": plain.numbers(spread("mean_mm")[0]),
                "percent": plain.numbers(spread("percent_of_mean")),
                "mm": plain.millimetres(spread("estimate_mm")),
                "lower": plain.millimetres(spread("lower_mm")),
                "upper": plain.millimetres(spread("upper_mm")),
                "shortfall": _periods(by_percent("return_period_years")),
                "errorPercent": None if error is None else _finite(error["error_percent"]),
                "marginFactor": None if error is None else _finite(error["margin_factor"], 4),
                "scales": [{unit: plain.classes(s) for unit, s in of.items()} for of in scales],
            }
        )
    months, end_month = results.headline
    return {
        "ids": ids.tolist(),
        "periods": periods,
        "percents": percents,
        "windows": windows,
        "headline": {
            "months": int(months),
            "end": int(end_month),
            "period": periods.index(results.headline_rain_period),
        },
    }


def kriged_means(means: pd.DataFrame, key: str) -> dict[Any, dict[str, Any]]:
    """By `key`, what the script needs of the table `grid_means` or `point_means`."""
    monthly = plain.numbers(means[[f"mm_{month}" for month in range(1, 13)]].to_numpy())
    rest = plain.rows(means[["margin", "too_wide", "elevation_m"]], 4)
    return {
        place: own | {"means": None if None in mm else mm}
        for place, own, mm in zip(means[key], rest, monthly, strict=True)
    }


def _periods(years: np.ndarray) -> list:
    """Whole years, which are all that the page shows. What is under 2 stays under 2."""
    return plain.numbers(np.where(years < 2, 1, years), 0)


def _finite(value: float, digits: int | None = None) -> float | None:
    return round(float(value), digits) if np.isfinite(value) else None


class _Spread:
    """Gives a column of `table` as an array with a row per value of `key` and a column per id."""

    def __init__(self, table: pd.DataFrame | None, ids: pd.Index, key: str, keys: list) -> None:
        self._table, self._shape = table, (len(keys), len(ids))
        if table is not None:
            self._at = np.searchsorted(keys, table[key]), ids.get_indexer(table["station_id"])

    def __call__(self, column: str) -> np.ndarray:
        values = np.full(self._shape, np.nan)
        if self._table is not None:
            values[self._at] = self._table[column]
        return values
