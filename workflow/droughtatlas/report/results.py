"""The rainfall results as the atlas, the report and the GIS export take them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from droughtatlas.drought.record import IndexRecord
from droughtatlas.regions.som import TrainedMap
from droughtatlas.spatial.shapes import Shapes

_HEADLINE_PERIOD = 50


@dataclass(frozen=True)
class Results:
    """Each of the study's `tables` is also an attribute of that name."""

    record: IndexRecord
    shapes: Shapes
    synthetic: bool
    som: TrainedMap | None
    tables: dict[str, pd.DataFrame]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise AttributeError(f"The study has no table {name!r}.")
        return self.tables[name]

    @cached_property
    def gauges(self) -> pd.DataFrame:
        return self.beside_area(self.stations.set_index("station_id"))

    def beside_area(self, places: pd.DataFrame) -> pd.DataFrame:
        """With longitudes on the same side of the 180th meridian as the study area's."""
        turns = np.round((places["lon"].astype(float) - self.shapes.area.centroid.x) / 360)
        return places.assign(lon=places["lon"] - 360 * turns)

    @property
    def used(self) -> pd.DataFrame:
        return self.gauges[self.gauges["status"] == "used"]

    @property
    def regions(self) -> list[str]:
        return list(self.shapes.regions)

    @property
    def periods(self) -> list[float]:
        return np.unique(self.return_levels["return_period_years"]).tolist()

    @property
    def headline_period(self) -> float:
        return min(self.periods, key=lambda years: abs(years - _HEADLINE_PERIOD))

    def view(self) -> np.ndarray:
        """West, south, east and north of the bulk of the study area, without far islands."""
        parts = shapely.get_parts(self.shapes.area)
        parts = parts[np.argsort(-shapely.area(parts))]
        bounds = np.array(parts[0].bounds)
        near = shapely.distance(parts, parts[0]) <= 0.1 * max(bounds[2:] - bounds[:2])
        large = shapely.area(parts) >= 0.05 * self.shapes.area.area
        return shapely.total_bounds(parts[near | large])

    def label_points(self) -> dict[str, tuple[float, float]]:
        """Where to write each region's name: well inside its largest part."""
        points = {}
        for name, polygon in self.shapes.regions.items():
            if not polygon.is_empty:
                largest = max(shapely.get_parts(polygon), key=lambda part: part.area)
                points[name] = shapely.maximum_inscribed_circle(largest).coords[0]
        return points


def wide(levels: pd.DataFrame, key: str, values: str | list[str] = "estimate") -> pd.DataFrame:
    """A table of levels with a row per `key`, and columns by variable and return period."""
    return levels.pivot(index=key, columns=["variable", "return_period_years"], values=values)
