"""A flat map in kilometres, centred on the network."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from pyproj import Proj


@dataclass(frozen=True)
class Plane:
    """Lambert's azimuthal equal-area projection: areas are true, and distances nearly so."""

    projection: Proj
    longitude: float

    @classmethod
    def around(cls, places: pd.DataFrame) -> Self:
        # The mean direction stays right for a network astride the 180th meridian.
        lon = float(np.angle(np.exp(1j * np.radians(places["lon"].to_numpy())).mean(), deg=True))
        lat = float(places["lat"].mean())
        return cls(Proj(proj="laea", lon_0=lon, lat_0=lat, datum="WGS84", units="km"), lon)

    def of(self, places: pd.DataFrame) -> np.ndarray:
        """The x and y of a table with `lon` and `lat`."""
        return self.to_km(places[["lon", "lat"]].to_numpy(dtype=float))

    def to_km(self, lon_lat: np.ndarray) -> np.ndarray:
        lon, lat = lon_lat.T.tolist()
        return np.column_stack(self.projection(lon, lat))

    def to_degrees(self, xy: np.ndarray) -> np.ndarray:
        """Longitudes run on past 180 rather than jump, so that polygons stay whole."""
        x, y = xy.T.tolist()
        lon, lat = np.array(self.projection(x, y, inverse=True))
        return np.column_stack([lon - 360 * np.round((lon - self.longitude) / 360), lat])
