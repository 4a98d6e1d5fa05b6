"""Dry totals where there is no gauge.

The mean changes over short distances, and the dry total's share of it over long ones. So the mean
is kriged from all gauges, and the share is weighted from those that have a long record.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from droughtatlas.spatial.surface import Means, Surface
from droughtatlas.spatial.ungauged import inverse_distance, nearest_gauges, nearest_others

_WINDOW = ["months", "end_month"]
_VALUES = ["return_period_years", "mean_mm", "estimate_mm", "percent_of_mean"]
_BOUNDS = ["lower_mm", "upper_mm"]
_ERRORS = ["gauges", "error_mm", "error_percent", "gauges_with_totals", "margin_factor"]


class DryTotalEstimator:
    """Estimates from the table `low_rainfall`, whose gauges stand at `xy` (km, indexed by id).

    Without a `surface`, the mean is weighted as the share is, and there are no intervals.
    """

    def __init__(
        self,
        totals: pd.DataFrame,
        xy: pd.DataFrame,
        reach_km: float,
        surface: Surface | None = None,
    ) -> None:
        self._reach_km, self._surface = reach_km, surface
        self._periods = np.unique(totals["return_period_years"])
        self._windows = {}
        for window, rows in totals.groupby(_WINDOW):
            gauges = rows.iloc[:: len(self._periods)]
            bounds = rows.reindex(columns=_BOUNDS).div(rows["mean_mm"], axis=0)
            shares = np.vstack([rows["percent_of_mean"] / 100, bounds.T])
            self._windows[window] = (
                xy.loc[gauges["station_id"]].to_numpy(),
                gauges[["mean_mm"]].to_numpy(),
                shares.reshape(3, len(gauges), -1),
            )

    def table(
        self,
        places: pd.DataFrame,
        xy: np.ndarray,
        windows: Sequence[tuple[int, int]] | None = None,
        means: Means | None = None,
    ) -> pd.DataFrame:
        """The rows of `places`, once for each window and period. Out of reach, no estimate.

        `means` are those of the places, and go with the `surface`.
        """
        repeated = places.iloc[np.repeat(np.arange(len(places)), len(self._periods))]
        names, parts = _WINDOW + _VALUES + _BOUNDS, []
        for window, (gauges, gauge_means, shares) in self._windows.items():
            if places.empty or (windows is not None and window not in windows):
                continue
            distances, nearest = nearest_gauges(gauges, xy)
            in_reach = np.where(distances[:, :1] > self._reach_km, np.nan, 1)
            share, low, high = (in_reach * inverse_distance(s[nearest], distances) for s in shares)
            if means and self._surface:
                mean = in_reach * means.total(*window)[:, None]
                margin = means.margin[:, None] * self._surface.margin_factor(*window)
            else:
                mean = in_reach * inverse_distance(gauge_means[nearest], distances)
                margin = np.full_like(mean, np.nan)
            estimate, *own = (np.where(mean == 0, 0, mean * s) for s in (share, low, high))
            bounds = widened(estimate, own[0], own[1], margin * np.cbrt(share))
            values = np.broadcast_arrays(self._periods, mean, estimate, 100 * share, *bounds)
            columns = dict(zip(names, [*window, *map(np.ravel, values)], strict=True))
            parts.append(repeated.assign(**columns))
        if not parts:
            return pd.DataFrame(columns=[*places, *names])
        return pd.concat(parts, ignore_index=True)

    def error_table(self) -> pd.DataFrame:
        """For each window, how well each gauge's mean is predicted from the other gauges.

        `error_mm` is the root-mean-square error. `error_percent` is the median absolute error, as
        a mean of relative errors would be ruled by the gauges where it hardly rains.
        """
        rows = []
        for window, (gauges, means, _) in self._windows.items():
            expected, factor = np.full_like(means, np.nan), np.nan
            if surface := self._surface:
                means, expected = surface.at_gauges.total(*window), surface.left_out.total(*window)
                factor = surface.margin_factor(*window)
            elif len(gauges) > 1:
                distances, nearest = nearest_others(gauges)
                expected = inverse_distance(means[nearest], distances)
            errors = np.abs(expected - means)
            in_mm = np.sqrt(np.mean(errors**2))
            in_percent = 100 * pd.Series(errors[means > 0] / means[means > 0]).dropna().median()
            rows.append((*window, len(means), in_mm, in_percent, len(gauges), factor))
        return pd.DataFrame(rows, columns=[*_WINDOW, *_ERRORS])


def widened(
    estimate: np.ndarray, lower: np.ndarray, upper: np.ndarray, margin: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """An interval in mm with a further, independent error, whose `margin` is in cube roots."""
    root = np.cbrt(estimate)
    below, above = (np.hypot(margin, np.cbrt(bound) - root) for bound in (lower, upper))
    return np.maximum(root - below, 0) ** 3, (root + above) ** 3
