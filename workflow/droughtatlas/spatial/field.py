"""All that the gauges and the terrain tell of the rain between the gauges."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.drought.network import MonthlyRain
from droughtatlas.spatial.area import default_reach
from droughtatlas.spatial.kriging import FEWEST_TO_FIT
from droughtatlas.spatial.normals import Normals, common_normals
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.surface import Means, Surface
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.spatial.ungauged import inverse_distance, nearest_gauges


@dataclass(frozen=True)
class RainField:
    """Arrays have a row for each gauge of `rain`."""

    rain: MonthlyRain
    plane: Plane
    xy: np.ndarray
    elevation_m: np.ndarray
    """The gauge's own, or else the terrain's. NaN if there is neither."""
    above_terrain_m: np.ndarray
    """The gauge's own height less the terrain's. NaN if either is lacking."""
    normals: Normals
    terrain: Terrain | None
    reach_km: float
    """A gauge tells nothing of a month's rain farther away than this."""

    @classmethod
    def fit(
        cls,
        gauges: pd.DataFrame,
        rain: MonthlyRain,
        terrain: Terrain | None = None,
        reach_km: float | None = None,
    ) -> Self:
        """`gauges` has `lon`, `lat` and `elevation_m`, in the order of `rain`."""
        plane = Plane.around(gauges)
        xy = plane.of(gauges)
        normals = common_normals(rain.mm, xy)
        reach_km = reach_km or default_reach(xy[normals.is_long])
        own = _own_heights(gauges)
        ground = terrain.at(_lon_lat(gauges)) if terrain else np.full(len(own), np.nan)
        heights = np.where(np.isnan(own), ground, own)
        return cls(rain, plane, xy, heights, own - ground, normals, terrain, reach_km)

    @cached_property
    def tree(self) -> KDTree:
        """Of `xy`. It is kept, as each of many areas looks for its gauges."""
        return KDTree(self.xy)

    @property
    def has_heights(self) -> bool:
        """Whether enough gauges have a height to show what it does to the rain."""
        return np.isfinite(self.elevation_m).sum() >= max(FEWEST_TO_FIT, len(self.xy) / 2)

    @property
    def top_m(self) -> float:
        """The height of the highest gauge, if the field `has_heights`."""
        return float(np.nanmax(self.elevation_m))

    @cached_property
    def flat(self) -> Surface:
        """For places whose height is not known."""
        return Surface.fit(np.column_stack([self.xy, np.zeros(len(self.xy))]), self.normals)

    @cached_property
    def with_height(self) -> Surface:
        """A gauge without a height is given that of its neighbours."""
        heights, known = self.elevation_m.copy(), np.isfinite(self.elevation_m)
        km, nearest = nearest_gauges(self.xy[known], self.xy[~known])
        heights[~known] = inverse_distance(heights[known][nearest, None], km)[:, 0]
        return Surface.fit(np.column_stack([self.xy, heights / 1000]), self.normals)

    @property
    def of_map(self) -> Surface:
        """The surface that serves places without a height of their own."""
        return self.with_height if self.terrain and self.has_heights else self.flat

    def heights(self, places: pd.DataFrame) -> np.ndarray:
        """The heights in m that the means of `places` rest on; NaN where none does."""
        if not self.has_heights:
            return np.full(len(places), np.nan)
        own = _own_heights(places)
        if self.terrain is None or places.empty:
            return own
        # A coarse raster misses peaks and valleys. Close to a gauge, the gauge corrects it.
        km, nearest = nearest_gauges(self.tree, self.plane.of(places))
        correction = inverse_distance(np.nan_to_num(self.above_terrain_m[nearest, None]), km)[:, 0]
        correction *= np.exp(-((2 * km[:, 0] / self.terrain.pixel_km) ** 2))
        return np.where(np.isnan(own), self.terrain.at(_lon_lat(places)) + correction, own)

    def means(self, places: pd.DataFrame, reach_km: float = np.inf) -> Means:
        """At `places` with `lon`, `lat` and perhaps `elevation_m`. NaN beyond `reach_km`."""
        heights = self.heights(places)
        in_reach = nearest_gauges(self.tree, self.plane.of(places), 1)[0][:, 0] <= reach_km
        mm, margin = np.full((len(places), 12), np.nan), np.full(len(places), np.nan)
        for known in (True, False):
            if (rows := in_reach & (np.isfinite(heights) == known)).any():
                surface = self.with_height if known else self.flat
                found = surface.at(self._sites(places[rows], heights[rows]))
                mm[rows], margin[rows] = found.mm, found.margin
        return Means(mm, margin)

    def means_over(self, places: pd.DataFrame) -> tuple[np.ndarray, float]:
        """As `Surface.over`. Gaps in the terrain take the mean height of the rest of the area."""
        heights = self.heights(places)
        if np.isnan(heights).mean() > 0.5:
            return self.flat.over(self._sites(places, np.zeros(len(places))))
        heights = np.nan_to_num(heights, nan=np.nanmean(heights))
        return self.with_height.over(self._sites(places, heights))

    def _sites(self, places: pd.DataFrame, heights: np.ndarray) -> np.ndarray:
        return np.column_stack([self.plane.of(places), np.nan_to_num(heights) / 1000])


def _own_heights(places: pd.DataFrame) -> np.ndarray:
    return places.reindex(columns=["elevation_m"]).to_numpy(dtype=float)[:, 0]


def _lon_lat(places: pd.DataFrame) -> np.ndarray:
    return places[["lon", "lat"]].to_numpy(dtype=float)
