"""The low-rainfall results for the atlas.

Only the values of gauges and areas are embedded. For a place between the gauges, the page's script
joins these to the place's twelve kriged means, as the tables do, so that every window fits in a
small file.
"""

from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.report.atlas import plain
from droughtatlas.report.phrases import season
from droughtatlas.report.results import Results
from droughtatlas.report.scales import CHANGE, future_period_scale, rain_scales

_WINDOW = ["months", "end_month"]
_PERIOD = "return_period_years"
_MOST_SCENARIO_ROWS = 100_000
"""Beyond this, the scenarios have only the main windows, to keep the page small."""


def rain_content(results: Results) -> dict[str, Any] | None:
    """A value is found by its window, its kind of place, its period, and its place in the list."""
    if not results.rain_periods:
        return None
    ids = pd.Index(results.low_rainfall["station_id"].unique())
    areas = pd.Index(results.of_areas("areas")["station_id"])
    periods = results.rain_periods
    percents = np.unique(results.shortfall_return_periods["percent_of_mean"]).tolist()
    shortfalls = _by_window(results.shortfall_return_periods)
    of_areas = _by_window(results.of_areas("area_low_rainfall"))
    errors = {key: rows.iloc[0] for key, rows in _by_window(results.low_rainfall_error).items()}
    scenarios = results.optional("climate_scenarios")
    futures = _by_window(_few_enough(results.optional("climate_low_rainfall"), results))
    area_futures = _by_window(results.of_areas("climate_area_low_rainfall"))
    windows = []
    for window, totals in _by_window(results.low_rainfall).items():
        error = errors.get(window)
        by_percent = _Spread(shortfalls.get(window), ids, "percent_of_mean", percents)
        scales = [rain_scales(rows, error) for _, rows in totals.groupby(_PERIOD)]
        months, end_month = map(int, window)
        windows.append(
            {
                "months": months,
                "end": end_month,
                "season": season(months, end_month),
                "gauges": _totals(_Spread(totals, ids, _PERIOD, periods)),
                "areas": _totals(_Spread(of_areas.get(window), areas, _PERIOD, periods)),
                "futures": {
                    "gauges": _futures(futures.get(window), ids, periods),
                    "areas": _futures(area_futures.get(window), areas, periods),
                },
                "shortfall": _periods(by_percent(_PERIOD)),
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
        "scenarios": plain.rows(scenarios) if futures else [],
        "changeScale": plain.classes(CHANGE),
        "periodScales": [plain.classes(future_period_scale(years)) for years in periods],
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


class _Spread:
    """Gives a column of `table` as an array with a row per value of `key` and a column per id."""

    def __init__(self, table: pd.DataFrame | None, ids: pd.Index, key: str, keys: list) -> None:
        self._table, self._shape = table, (len(keys), len(ids))
        if table is not None:
            self._table = table = table[table["station_id"].isin(ids)]
            self._at = np.searchsorted(keys, table[key]), ids.get_indexer(table["station_id"])

    def __call__(self, column: str) -> np.ndarray:
        values = np.full(self._shape, np.nan)
        if self._table is not None:
            values[self._at] = self._table[column]
        return values


def _totals(spread: _Spread) -> dict[str, list]:
    return {
        "mean": plain.numbers(spread("mean_mm")[0]),
        "percent": plain.numbers(spread("percent_of_mean")),
        "mm": plain.millimetres(spread("estimate_mm")),
        "lower": plain.millimetres(spread("lower_mm")),
        "upper": plain.millimetres(spread("upper_mm")),
    }


def _futures(table: pd.DataFrame | None, ids: pd.Index, periods: list[float]) -> dict[str, Any]:
    """By scenario, the totals of one window then. Only models have a range and can be unclear."""
    found = {}
    for scenario, rows in () if table is None else table.groupby("scenario"):
        spread = _Spread(rows, ids, _PERIOD, periods)
        amounts = {"mm": "estimate_mm", "lower": "lower_mm", "upper": "upper_mm"}
        own = {
            "change": plain.numbers(spread("change_percent"), 1),
            "years": _periods(spread("future_return_period_years")),
        }
        if rows["models"].max() > 0:
            amounts |= {"lowest": "lowest_mm", "highest": "highest_mm"}
            own["agreeing"] = plain.numbers(spread("models_agreeing"))
            own["unclear"] = plain.numbers(spread("unclear"))
        found[str(scenario)] = own | {n: plain.millimetres(spread(c)) for n, c in amounts.items()}
    return found


def _few_enough(futures: pd.DataFrame, results: Results) -> pd.DataFrame:
    if len(futures) <= _MOST_SCENARIO_ROWS:
        return futures
    return futures[pd.MultiIndex.from_frame(futures[_WINDOW]).isin(results.main_windows)]


def _by_window(table: pd.DataFrame) -> dict[Any, pd.DataFrame]:
    return dict(list(table.groupby(_WINDOW))) if len(table) else {}


def _periods(years: np.ndarray) -> list:
    """Whole years, which are all that the page shows. What is under 2 stays under 2."""
    return plain.numbers(np.where(years < 2, 1, years), 0)


def _finite(value: float, digits: int | None = None) -> float | None:
    return round(float(value), digits) if np.isfinite(value) else None
