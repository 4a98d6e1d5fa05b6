"""The height of the ground."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from pyproj import CRS, Transformer
from scipy import ndimage


@dataclass(frozen=True)
class Terrain:
    """A raster of heights in metres, NaN where there is none."""

    heights: np.ndarray
    crs: CRS
    to_pixels: np.ndarray
    """Times x, y and 1 in `crs`, it gives the column and the row, from the raster's corner."""
    pixel_km: float

    def at(self, lon_lat: np.ndarray) -> np.ndarray:
        """The height at each place, between those of the four nearest pixels that have one."""
        column, row = pixels_of(lon_lat, self.crs, self.to_pixels)
        rows, columns = self.heights.shape
        inside = (column >= 0) & (column <= columns) & (row >= 0) & (row <= rows)
        centres = np.where(inside, [row - 0.5, column - 0.5], 0)
        total, weight = (
            ndimage.map_coordinates(values, centres, float, order=1, mode="nearest")
            for values in self._filled_and_known
        )
        return total / np.where(inside & (weight > 0), weight, np.nan)

    @cached_property
    def _filled_and_known(self) -> tuple[np.ndarray, np.ndarray]:
        return np.nan_to_num(self.heights), np.isfinite(self.heights)


def pixels_of(lon_lat: np.ndarray, crs: CRS, to_pixels: np.ndarray) -> np.ndarray:
    """A row of columns and a row of rows; see `Terrain.to_pixels`."""
    x, y = np.array(Transformer.from_crs(4326, crs, always_xy=True).transform(*lon_lat.T.tolist()))
    if crs.is_geographic:  # its longitudes may run from 0 to 360, or past 180
        west = -to_pixels[0, 2] / to_pixels[0, 0]
        x = west + (x - west + 1e-9) % 360
    return to_pixels @ np.nan_to_num([x, y, np.ones_like(x)], posinf=1e12, neginf=-1e12)
