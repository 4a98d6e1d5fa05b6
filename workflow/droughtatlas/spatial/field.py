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

_MOST_WITHOUT_HEIGHT = 0.2


@dataclass(frozen=True)
class RainField:
    """Arrays have a row for each gauge of `rain`."""

    rain: MonthlyRain
    plane: Plane
    xy: np.ndarray
    elevation_m: np.ndarray
    """The gauge's own, or else the terrain's. NaN if there is neither."""
    ground_m: np.ndarray
    """The terrain's, or else the gauge's own."""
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
        own, ground = _own_heights(gauges), _ground(terrain, gauges)
        heights = np.where(np.isnan(own), ground, own), np.where(np.isnan(ground), own, ground)
        return cls(rain, plane, xy, *heights, normals, terrain, reach_km)

    @cached_property
    def tree(self) -> KDTree:
        """Of `xy`. It is kept, as each of many areas looks for its gauges."""
        return KDTree(self.xy)

    @property
    def has_heights(self) -> bool:
        """Whether enough gauges have a height to show what it does to the rain."""
        return np.isfinite(self.elevation_m).sum() >= max(FEWEST_TO_FIT, len(self.xy) / 2)

    @cached_property
    def flat(self) -> Surface:
        """For places whose height is not known."""
        return self._surface(np.zeros(len(self.xy)))

    @cached_property
    def with_height(self) -> Surface:
        """For places with a height of their own."""
        return self._surface(self.elevation_m) if self.has_heights else self.flat

    @cached_property
    def of_map(self) -> Surface:
        """For places whose height is the terrain's.

        Gauges often stand in valleys, below a coarse raster. Like is compared with like, so here
        the gauges too have the terrain's heights.
        """
        if not (self.terrain and self.has_heights):
            return self.flat
        is_same = np.array_equal(self.ground_m, self.elevation_m, equal_nan=True)
        return self.with_height if is_same else self._surface(self.ground_m)

    def heights(self, places: pd.DataFrame) -> np.ndarray:
        """The heights in m that the means of `places` rest on; NaN where none does."""
        return self.known_heights(places) if self.has_heights else np.full(len(places), np.nan)

    def known_heights(self, places: pd.DataFrame) -> np.ndarray:
        """In m: the place's own, or else the terrain's. NaN if there is neither."""
        own = _own_heights(places)
        return np.where(np.isnan(own), _ground(self.terrain, places), own)

    def means(self, places: pd.DataFrame, reach_km: float = np.inf) -> Means:
        """At `places` with `lon`, `lat` and perhaps `elevation_m`. NaN beyond `reach_km`."""
        xy, heights = self.plane.of(places), self.heights(places)
        in_reach = nearest_gauges(self.tree, xy, 1)[0][:, 0] <= reach_km
        is_known, is_own = np.isfinite(heights), np.isfinite(_own_heights(places))
        mm, margin = np.full((len(places), 12), np.nan), np.full(len(places), np.nan)
        for known, own in {*zip(is_known[in_reach], is_own[in_reach], strict=True)}:
            rows = in_reach & (is_known == known) & (is_own == own)
            surface = self.flat if not known else self.with_height if own else self.of_map
            found = surface.at(_sites(xy[rows], heights[rows]))
            mm[rows], margin[rows] = found.mm, found.margin
        return Means(mm, margin)

    def means_over(self, xy: np.ndarray) -> tuple[np.ndarray, float, float]:
        """As `Surface.over`, and the mean height in m, which is NaN if the terrain has no part.

        Small gaps in the terrain take the mean height of the rest of the area.
        """
        heights = self.heights(pd.DataFrame(self.plane.to_degrees(xy), columns=["lon", "lat"]))
        if np.isnan(heights).mean() > _MOST_WITHOUT_HEIGHT:
            return *self.flat.over(_sites(xy, np.zeros(len(xy)))), np.nan
        mean = float(np.nanmean(heights))
        return *self.of_map.over(_sites(xy, np.nan_to_num(heights, nan=mean))), mean

    def _surface(self, heights: np.ndarray) -> Surface:
        """A gauge without a height is given that of its neighbours."""
        heights, known = heights.copy(), np.isfinite(heights)
        km, nearest = nearest_gauges(self.xy[known], self.xy[~known])
        heights[~known] = inverse_distance(heights[known][nearest, None], km)[:, 0]
        return Surface.fit(_sites(self.xy, heights), self.normals)


def _sites(xy: np.ndarray, heights: np.ndarray) -> np.ndarray:
    return np.column_stack([xy, np.nan_to_num(heights) / 1000])


def _own_heights(places: pd.DataFrame) -> np.ndarray:
    return places.reindex(columns=["elevation_m"]).to_numpy(dtype=float)[:, 0]


def _ground(terrain: Terrain | None, places: pd.DataFrame) -> np.ndarray:
    if terrain is None or places.empty:
        return np.full(len(places), np.nan)
    return terrain.at(places[["lon", "lat"]].to_numpy(dtype=float))
