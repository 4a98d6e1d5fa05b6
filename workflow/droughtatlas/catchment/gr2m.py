"""GR2M, a monthly water balance with two parameters (Mouelhi and others, 2006).

Rain, potential evaporation (PET), flow and the stores are all depths in mm over the catchment.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

_ROUTING_MM = 60.0
_WARM_UP_YEARS = 3
_LOWEST, _HIGHEST = np.log([10.0, 0.1]), np.log([10_000.0, 3.0])
"""The limits of the two parameters."""
_STARTS = np.log([[40, 0.7], [250, 0.9], [1500, 0.9]])
"""A thin soil with a large loss can mimic a deep one, so one search may end in the wrong place."""
_BIAS_PENALTY = 5.0
"""A fit to square roots runs low. With this weight, a bias of 10% costs as much as 0.05 of NSE."""


class Weather(NamedTuple):
    """What the model runs on: some average years that settle its stores, and then the record."""

    rain: list[float]
    pet: list[float]
    has_rain: np.ndarray
    """For each month of the record. One without a reading is run on its usual rain."""

    @classmethod
    def of(cls, rain: pd.Series, pet: pd.Series) -> Self:
        """From totals with a row for every month of `rain`. Each calendar month needs a value."""
        calendar_month = pd.DatetimeIndex(rain.index).month.to_numpy() - 1
        warm_up = np.tile(calendar_month[:12], _WARM_UP_YEARS)

        def settled(totals: pd.Series) -> list[float]:
            month, known = pd.DatetimeIndex(totals.index).month.to_numpy() - 1, totals.notna()
            usual = np.bincount(month, np.nan_to_num(totals)) / np.bincount(month, known)
            values = totals.reindex(rain.index).to_numpy()
            values = np.where(np.isnan(values), usual[calendar_month], values)
            return [*usual[warm_up].tolist(), *values.tolist()]

        return cls(settled(rain), settled(pet), rain.notna().to_numpy())


@dataclass(frozen=True)
class Gr2m:
    """The two parameters, which the paper calls X1 and X2."""

    soil_mm: float
    """The capacity of the soil store."""
    exchange: float
    """The factor on the water on its way to the river. It stands for gains from the ground or
    losses to it, and it also takes up a bias of the rain or of the area."""

    @classmethod
    def fit(cls, weather: Weather, observed: np.ndarray) -> Self:
        """The least squares of the roots of flow, with a penalty on bias.

        Square roots give dry months a say beside typhoons. `observed` has a depth for each month
        of the record, and NaN where the month is not to be fitted.
        """
        used = ~np.isnan(observed) & weather.has_rain
        target = observed[used]
        roots = np.sqrt(target)
        # A river may be dry in all the years of a trial, and then has no spread and no volume.
        spread, volume = np.linalg.norm(roots - roots.mean()) or 1.0, target.sum() or 1.0

        def residuals(logs: np.ndarray) -> np.ndarray:
            flow = cls(*np.exp(logs).tolist()).run(weather)[used]
            bias = (flow.sum() - target.sum()) / volume
            return np.append((np.sqrt(flow) - roots) / spread, math.sqrt(_BIAS_PENALTY) * bias)

        searches = (
            least_squares(residuals, start, bounds=(_LOWEST, _HIGHEST), ftol=1e-10)
            for start in _STARTS
        )
        best = min(searches, key=lambda search: search.cost)
        return cls(*np.exp(best.x).tolist())

    def run(self, weather: Weather) -> np.ndarray:
        """The flow in each month of the record. A month without rain has none, and is NaN."""
        flows = self.flows(weather.rain, weather.pet, self.soil_mm / 2, _ROUTING_MM / 2)
        return np.where(weather.has_rain, flows[12 * _WARM_UP_YEARS :], np.nan)

    def flows(
        self, rain: list[float], pet: list[float], soil: float, routing: float
    ) -> list[float]:
        """The flow of each month, from these contents of the two stores.

        Each month needs the one before, so plain floats are many times quicker than arrays.
        """
        capacity, flows = self.soil_mm, []
        for falling, demand in zip(rain, pet, strict=True):
            wetting, drying = math.tanh(falling / capacity), math.tanh(demand / capacity)
            wetted = (soil + capacity * wetting) / (1 + wetting * soil / capacity)
            overflow = max(falling + soil - wetted, 0.0)
            dried = wetted * (1 - drying) / (1 + drying * (1 - wetted / capacity))
            soil = dried / (1 + (dried / capacity) ** 3) ** (1 / 3)
            percolation = dried - soil
            routing = self.exchange * (routing + overflow + percolation)
            flows.append(routing**2 / (routing + _ROUTING_MM))
            routing -= flows[-1]
        return flows
