"""Dry totals where there is no gauge.

The mean changes over short distances, and the dry total's share of it over long ones. So each is
interpolated by itself, and the error of the mean is measured.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from droughtatlas.spatial.ungauged import inverse_distance, nearest_gauges, nearest_others

_WINDOW = ["months", "end_month"]
_VALUES = ["return_period_years", "mean_mm", "estimate_mm", "percent_of_mean"]


class DryTotalEstimator:
    """Estimates from the table `low_rainfall`, whose gauges stand at `xy` (km, indexed by id)."""

    def __init__(self, totals: pd.DataFrame, xy: pd.DataFrame, reach_km: float) -> None:
        self._reach_km = reach_km
        self._periods = np.unique(totals["return_period_years"])
        self._windows = {}
        for window, rows in totals.groupby(_WINDOW):
            gauges = rows.iloc[:: len(self._periods)]
            self._windows[window] = (
                xy.loc[gauges["station_id"]].to_numpy(),
                gauges[["mean_mm"]].to_numpy(),
                rows["percent_of_mean"].to_numpy().reshape(len(gauges), -1),
            )

    def table(
        self, places: pd.DataFrame, xy: np.ndarray, windows: Sequence[tuple[int, int]] | None = None
    ) -> pd.DataFrame:
        """The rows of `places`, once for each window and period. Out of reach, no estimate."""
        repeated = places.iloc[np.repeat(np.arange(len(places)), len(self._periods))]
        parts = []
        for window, (gauges, means, percents) in self._windows.items():
            if places.empty or (windows is not None and window not in windows):
                continue
            distances, nearest = nearest_gauges(gauges, xy)
            out_of_reach = distances[:, :1] > self._reach_km
            mean, percent = (
                np.where(out_of_reach, np.nan, inverse_distance(values[nearest], distances))
                for values in (means, percents)
            )
            estimate = np.where(mean == 0, 0, mean * percent / 100)
            values = np.broadcast_arrays(self._periods, mean, estimate, percent)
            columns = dict(zip(_WINDOW + _VALUES, [*window, *map(np.ravel, values)], strict=True))
            parts.append(repeated.assign(**columns))
        if not parts:
            return pd.DataFrame(columns=[*places, *_WINDOW, *_VALUES])
        return pd.concat(parts, ignore_index=True)

    def error_table(self) -> pd.DataFrame:
        """For each window, how well each gauge's mean is predicted from the other gauges.

        `error_mm` is the root-mean-square error. `error_percent` is the median absolute error, as
        a mean of relative errors would be ruled by the gauges where it hardly rains.
        """
        rows = []
        for window, (gauges, means, _) in self._windows.items():
            in_mm = in_percent = np.nan
            if len(gauges) > 1:
                distances, nearest = nearest_others(gauges)
                errors = np.abs(inverse_distance(means[nearest], distances) - means)
                in_mm = np.sqrt(np.mean(errors**2))
                in_percent = 100 * pd.Series(errors[means > 0] / means[means > 0]).median()
            rows.append((*window, len(gauges), in_mm, in_percent))
        return pd.DataFrame(rows, columns=[*_WINDOW, "gauges", "error_mm", "error_percent"])
