"""The tables of return levels at ungauged places."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.spatial.ungauged import (
    INVERSE_DISTANCE,
    REGIONAL,
    GaugedLevels,
    better_method,
)


class PlaceEstimator:
    """Estimates from the result tables of `gauges` (indexed by id, with `region`) at `xy`."""

    def __init__(
        self,
        gauges: pd.DataFrame,
        xy: np.ndarray,
        sites: pd.DataFrame,
        gauge_levels: pd.DataFrame,
        region_levels: pd.DataFrame,
        reach_km: float,
    ) -> None:
        self._gauges, self._xy, self._reach_km = gauges, xy, reach_km
        self._periods = np.unique(region_levels["return_period_years"])
        self._units = dict(zip(region_levels["variable"], region_levels["unit"], strict=True))
        self._levels, self._designs = {}, {}
        for variable in self._units:
            own = sites[sites["variable"] == variable].set_index("station_id").loc[gauges.index]
            self._levels[variable] = GaugedLevels(
                xy,
                gauges["region"].to_numpy(),
                _by_period(gauge_levels, variable, "station_id", gauges.index),
                _by_period(region_levels, variable, "region", gauges["region"]),
                own["n"].to_numpy(),
                own["mean"].to_numpy(),
            )
            if "design" in gauge_levels:
                designs = _by_period(gauge_levels, variable, "station_id", gauges.index, "design")
                self._designs[variable] = replace(self._levels[variable], own=designs)
        self._errors = {name: levels.leave_one_out() for name, levels in self._levels.items()}

    def error_table(self) -> pd.DataFrame:
        return pd.concat(
            pd.DataFrame(
                {
                    "variable": variable,
                    "return_period_years": self._periods,
                    "error_inverse_distance": errors[INVERSE_DISTANCE],
                    "error_regional_value": errors[REGIONAL],
                    "method": better_method(errors),
                    "max_distance_km": self._reach_km,
                }
            )
            for variable, errors in self._errors.items()
        )

    def in_reach(self, xy: np.ndarray) -> np.ndarray:
        return KDTree(self._xy).query(xy)[0] <= self._reach_km

    def level_table(self, places: pd.DataFrame, xy: np.ndarray) -> pd.DataFrame:
        """The rows of `places`, once for each variable and period. Out of reach, no estimate."""
        distance, nearest = KDTree(self._xy).query(xy)
        near = self.in_reach(xy)
        places = places.assign(
            region=self._gauges["region"].iloc[nearest].where(near).to_numpy(),
            nearest_station=self._gauges.index[nearest].to_numpy(),
            distance_km=distance.round(2),
        )
        rows = np.repeat(np.arange(len(places)), len(self._periods))
        tables = []
        for variable, levels in self._levels.items():
            method = better_method(self._errors[variable])
            estimate = np.where(near[:, None], levels.estimate(xy, method), np.nan).ravel()
            lacking = {
                f"none: no gauge within {self._reach_km:g} km": ~near[rows],
                "none: droughts are rarer than this period": np.isnan(estimate),
            }
            table = places.iloc[rows].assign(
                variable=variable,
                unit=self._units[variable],
                return_period_years=np.tile(self._periods, len(places)),
                estimate=estimate,
                method=np.select(list(lacking.values()), list(lacking), method),
            )
            if variable in self._designs:
                # The gauges' design levels hold little noise, and need no other method.
                design = self._designs[variable].estimate(xy, INVERSE_DISTANCE).ravel()
                table["design"] = np.where(np.isnan(estimate), np.nan, design)
            tables.append(table)
        return pd.concat(tables, ignore_index=True)


def _by_period(
    levels: pd.DataFrame, variable: str, key: str, rows: pd.Index, column: str = "estimate"
) -> np.ndarray:
    levels = levels[levels["variable"] == variable]
    wide = levels.pivot(index=key, columns="return_period_years", values=column)
    return wide.loc[rows].to_numpy(dtype=float)
