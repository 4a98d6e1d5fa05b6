"""The rainfall results as the atlas, the report and the GIS export take them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from droughtatlas.drought.record import IndexRecord
from droughtatlas.drought.spells import Spell, rests_on
from droughtatlas.lowrain.windows import Window
from droughtatlas.regions.som import TrainedMap
from droughtatlas.spatial.shapes import Shapes

_HEADLINE_PERIOD = 50
_HEADLINE_AHEAD = 3


@dataclass(frozen=True)
class Results:
    """Each of the study's `tables` is also an attribute of that name."""

    record: IndexRecord
    shapes: Shapes
    synthetic: bool
    som: TrainedMap | None
    tables: dict[str, pd.DataFrame]
    scale: int
    """The months of rain in each SPI value."""
    main_windows: list[Window]
    """The windows of low rainfall that the grid has. The pages open on the first."""
    all_spi: IndexRecord
    """The SPI of all gauges that have one. `record` has only those in its frequency analysis."""
    spi_at_scales: Callable[[], dict[int, IndexRecord]]
    """Gives the same gauges' standard SPI at 1, 3, 6 and 12 months, which only the atlas needs."""
    suspect_zeros: tuple[Spell, ...] = ()
    """Rainless months that may stand for missing readings."""

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name not in self.tables:
            raise AttributeError(f"The study has no table {name!r}.")
        return self.tables[name]

    def optional(self, name: str) -> pd.DataFrame:
        """A table of a stage that need not run, as of heat. Without it, one with no rows."""
        return self.tables.get(name, pd.DataFrame(columns=["station_id"]))

    def of_areas(self, name: str) -> pd.DataFrame:
        """An `optional` table of areas as one of gauges: `station_id` is as in `counties/Yilan`."""
        table = self.optional(name)
        if table.empty:
            return table.assign(station_id="")
        return table.assign(station_id=table["layer"] + "/" + table["area"])

    @cached_property
    def gauges(self) -> pd.DataFrame:
        """The table `stations` by id, with `has_low_rainfall`."""
        gauges = self.beside_area(self.stations.set_index("station_id"))
        return gauges.assign(
            has_low_rainfall=gauges.index.isin(self.low_rainfall["station_id"].unique())
        )

    def beside_area(self, places: pd.DataFrame) -> pd.DataFrame:
        """With longitudes on the same side of the 180th meridian as the study area's."""
        turns = np.round((places["lon"].astype(float) - self.shapes.area.centroid.x) / 360)
        return places.assign(lon=places["lon"] - 360 * turns)

    def shapes_beside_area(self, shapes: Iterable[shapely.Geometry]) -> list[shapely.Geometry]:
        """The same for polygons."""
        middle = self.shapes.area.centroid.x

        def moved(points: np.ndarray) -> np.ndarray:
            return points - np.outer(np.round((points[:, 0] - middle) / 360), [360, 0])

        return list(shapely.transform(list(shapes), moved))

    @property
    def used(self) -> pd.DataFrame:
        return self.gauges[self.gauges["status"] == "used"]

    @property
    def has_levels(self) -> bool:
        """Whether any gauge has SPI return levels. If not, there are only dry totals to show."""
        return len(self.used) > 0

    @property
    def points(self) -> pd.DataFrame:
        """The listed points: `point_id`, `name`, `lon` and `lat`."""
        table = self.point_return_levels if self.has_levels else self.point_low_rainfall
        return table.drop_duplicates("point_id")[["point_id", "name", "lon", "lat"]]

    @property
    def regions(self) -> list[str]:
        return list(self.shapes.regions)

    @property
    def periods(self) -> list[float]:
        return np.unique(self.return_levels["return_period_years"]).tolist()

    @property
    def headline_period(self) -> float:
        return _nearest_headline(self.periods)

    @property
    def headline(self) -> Window:
        return self.main_windows[0]

    @cached_property
    def rain_periods(self) -> list[float]:
        """The return periods of the dry totals. There are none if no gauge has a result."""
        return np.unique(self.low_rainfall["return_period_years"]).tolist()

    @property
    def headline_rain_period(self) -> float:
        return _nearest_headline(self.rain_periods)

    @property
    def has_dry_year(self) -> bool:
        """Whether any gauge has a result for the window `headline`."""
        return len(self.in_headline_window(self.low_rainfall)) > 0

    def in_headline_window(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of a table of low rainfall that are about the window `headline`."""
        months, end_month = self.headline
        return table[(table["months"] == months) & (table["end_month"] == end_month)]

    def dry_year(self, table: pd.DataFrame) -> pd.DataFrame:
        """Of those rows, the ones with the headline return period."""
        table = self.in_headline_window(table)
        return table[table["return_period_years"] == self.headline_rain_period]

    @cached_property
    def current(self) -> pd.DataFrame:
        """The rows of `now` that are not stale."""
        return self.now[~self.now["stale"].astype(bool)]

    @property
    def month(self) -> str | None:
        """The month of the present state, as in `2021-05`. There is none without an SPI."""
        return self.current["as_of"].max() if len(self.current) else None

    @cached_property
    def current_droughts(self) -> pd.DataFrame:
        """The rows of `current` that are in drought, the rarest first and the unrated last."""
        dry = self.current[self.current["in_drought"].fillna(False).astype(bool)]
        return dry.sort_values(["return_period_years", "magnitude"], ascending=False)

    def with_suspect_zeros(self, droughts: pd.DataFrame) -> pd.DataFrame:
        """Rows of the events or of `now`, with `suspect_zeros` if their drought rests on any."""
        spans = droughts.rename(columns={"since": "start", "as_of": "end"})
        reach_back = 0 if self.record.paper else self.scale - 1
        return droughts.assign(suspect_zeros=rests_on(spans, self.suspect_zeros, reach_back))

    @property
    def headline_ahead(self) -> int:
        """The months ahead that the outlook opens on."""
        return min(_HEADLINE_AHEAD, self.scale)

    @property
    def spacing_km(self) -> float:
        """The side of the square that each gauge would have to itself."""
        return float(np.sqrt(self.shapes.gauge_km2.sum() / len(self.gauges)))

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


def _nearest_headline(periods: list[float]) -> float:
    return min(periods, key=lambda years: abs(years - _HEADLINE_PERIOD))


def wide(levels: pd.DataFrame, key: str, values: str | list[str] = "estimate") -> pd.DataFrame:
    """A table of levels with a row per `key`, and columns by variable and return period."""
    return levels.pivot(index=key, columns=["variable", "return_period_years"], values=values)
