"""The geometry that the maps and the estimates between gauges rest on."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from droughtatlas.spatial.plane import Plane


@dataclass(frozen=True)
class Shapes:
    """Geometry in longitude and latitude."""

    area: shapely.Geometry
    regions: dict[str, shapely.Geometry]
    cells: pd.DataFrame
    """The grid: ``cell, lon, lat``."""
    squares: np.ndarray
    gauge_km2: np.ndarray
    """The area that each used gauge stands for; without any, each gauge with dry totals."""
    reach_km: float
    plane: Plane | None = None
    """The map on which the cells are squares of `cell_km`, counted from its origin."""
    cell_km: float | None = None
