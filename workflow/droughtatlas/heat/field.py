"""Potential evaporation at any place, from the thermometers around it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely

from droughtatlas.config.temperature import Kind, Temperature
from droughtatlas.errors import InputError
from droughtatlas.heat.borrowing import Thermometers
from droughtatlas.heat.evaporation import hargreaves, thornthwaite
from droughtatlas.spatial.areal import LEAST_COVER, filling
from droughtatlas.spatial.field import RainField
from droughtatlas.spatial.layout import projected
from droughtatlas.spatial.ungauged import inverse_distance, nearest_gauges

_LEAST_SHARE_WITH_EXTREMES = 0.9
_PLACES_IN_AREA = 40


@dataclass(frozen=True)
class Evaporation:
    """A row per place. Each keeps one formula through its record, since the two disagree."""

    mm: np.ndarray
    by_hargreaves: np.ndarray
    is_borrowed: np.ndarray
    """For each month, whether a temperature came from the neighbours."""


@dataclass(frozen=True)
class HeatField:
    """The temperatures in the months of a rain field. Places are frames indexed by station id."""

    rain: RainField
    stations: pd.DataFrame
    thermometers: dict[Kind, Thermometers]
    ids: dict[Kind, pd.Index]
    calibrated: np.ndarray

    @classmethod
    def fit(
        cls,
        rain: RainField,
        stations: pd.DataFrame,
        celsius: Mapping[Kind, pd.DataFrame],
        settings: Temperature,
        calibration: tuple[int, int] | None = None,
    ) -> Self:
        """`stations` has `lon`, `lat` and `elevation_m` for each column of the `celsius` frames."""
        first, count = rain.rain.first_year, rain.rain.mm.shape[1]
        months = pd.date_range(f"{first:04}-01", periods=count, freq="MS")
        field = cls(rain, stations, {}, {}, rain.rain.years_within(calibration))
        for kind, frame in _needed(celsius, settings.method).items():
            if not (frame := frame.reindex(months).dropna(axis="columns", how="all")).empty:
                sites = field.sites(stations.loc[frame.columns])
                field.ids[kind] = frame.columns
                field.thermometers[kind] = Thermometers.fit(
                    sites, frame.to_numpy().T, settings.max_distance_km, settings.lapse_c_per_km
                )
        if not (field.has_extremes or "mean" in field.ids):
            raise InputError(
                f"No temperature is from the years of the rain, {first} to {months[-1].year}.",
                "Check the dates, and 'rainfall.period'.",
                place="temperature",
            )
        return field

    @property
    def has_extremes(self) -> bool:
        """Whether Hargreaves can be used anywhere."""
        return {"maximum", "minimum"} <= self.ids.keys()

    def sites(self, places: pd.DataFrame) -> np.ndarray:
        """The x, y and height in km. A place without a height takes that of the stations near."""
        xy, heights = self.rain.plane.of(places), self.rain.known_heights(places)
        if (lacks := np.isnan(heights)).any():
            known = self.stations.dropna(subset="elevation_m")
            if len(known):
                km, nearest = nearest_gauges(self.rain.plane.of(known), xy[lacks])
                around = inverse_distance(known["elevation_m"].to_numpy()[nearest, None], km)
                heights[lacks] = around[:, 0]
        return np.c_[xy, np.nan_to_num(heights) / 1000]

    def at(self, places: pd.DataFrame) -> Evaporation:
        """At `places` with `lon`, `lat` and perhaps `elevation_m`."""
        sites, latitude = self.sites(places), places["lat"].to_numpy(dtype=float)
        nothing = np.full((len(places), self.rain.rain.mm.shape[1]), np.nan)
        celsius, is_own = {}, {}
        for kind in ("mean", "maximum", "minimum"):
            celsius[kind], is_own[kind] = nothing, np.isfinite(nothing)
            if found := self.thermometers.get(kind):
                own = self.ids[kind].get_indexer(places.index)
                celsius[kind] = found.at(sites, own)
                is_own[kind] = (own[:, None] >= 0) & np.isfinite(found.celsius[own])
        first = self.rain.rain.first_year
        of_extremes = hargreaves(celsius["maximum"], celsius["minimum"], latitude, first)
        of_mean = thornthwaite(celsius["mean"], latitude, first, self.calibrated)
        months = [np.isfinite(mm).sum(axis=1, keepdims=True) for mm in (of_extremes, of_mean)]
        by_hargreaves = months[0] >= _LEAST_SHARE_WITH_EXTREMES * months[1]
        mm = np.where(by_hargreaves, of_extremes, of_mean)
        has_own = np.where(by_hargreaves, is_own["maximum"] & is_own["minimum"], is_own["mean"])
        return Evaporation(mm, by_hargreaves[:, 0], np.isfinite(mm) & ~has_own)

    def over(self, polygon: shapely.Geometry) -> np.ndarray:
        """The mean over a polygon in degrees, in the months that cover all that is ever covered."""
        xy = filling(projected(polygon, self.rain.plane), _PLACES_IN_AREA)
        mm = self.at(pd.DataFrame(self.rain.plane.to_degrees(xy), columns=["lon", "lat"])).mm
        reached = np.isfinite(mm).any(axis=1)
        return mm[reached].mean(axis=0) if reached.mean() >= LEAST_COVER else mm[0] * np.nan


def _needed(celsius: Mapping[Kind, pd.DataFrame], method: str) -> dict[Kind, pd.DataFrame]:
    has_extremes = {"maximum", "minimum"} <= celsius.keys()
    if not has_extremes:
        if method == "hargreaves":
            raise InputError(
                "Hargreaves needs the maximum and the minimum, but only the mean is found.",
                "Give them, or remove this key.",
                place="temperature.method",
            )
        return {"mean": celsius["mean"]}
    extremes: dict[Kind, pd.DataFrame] = {k: celsius[k] for k in ("maximum", "minimum")}
    if method == "hargreaves":
        return extremes
    mean = (celsius["maximum"] + celsius["minimum"]) / 2
    if "mean" in celsius:
        # The middle of the range is not the mean, so one record never takes from both.
        has_mean = celsius["mean"].columns[celsius["mean"].notna().any()]
        mean[has_mean] = celsius["mean"][has_mean]
    return {"mean": mean} if method == "thornthwaite" else {"mean": mean, **extremes}
