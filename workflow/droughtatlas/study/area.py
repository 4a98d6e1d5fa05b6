"""The fourth stage: from the gauges to the area between them."""

import numpy as np
import pandas as pd

from droughtatlas.drought.record import IndexRecord
from droughtatlas.language import phrase, say
from droughtatlas.spatial.classes import drought_classes
from droughtatlas.spatial.dry_totals import DryTotalEstimator
from droughtatlas.spatial.places import PlaceEstimator
from droughtatlas.spatial.plane import Plane
from droughtatlas.spatial.severity_area import MIN_YEARS, severity_area_frequency
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.spatial.ungauged import nearest_gauges
from droughtatlas.study.field import map_notices, mean_table
from droughtatlas.study.history import look_back
from droughtatlas.study.no_levels import OF_AREA, empty_tables
from droughtatlas.study.stage import DryTotals, Field, Regionalized, Screened, Stage
from droughtatlas.wording import counted, listed, named

POINT_COLUMNS = ["point_id", "name", "lon", "lat"]
LARGE_GB = 0.5
_BYTES_PER_CELL, _BYTES_PER_PERIOD, _BYTES_PER_DRY_TOTAL = 2800, 1800, 280
"""As measured, with the drafts and stages in the folder `work`."""
_NO_TOTAL = phrase("No dry total is given at {points} ({names}), with no gauge within {km:g} km.")
_NO_LEVEL = phrase(
    "No return level is given at {points} ({names}), with no gauge within {km:g} km."
)


def between_gauges(
    screened: Screened,
    regions: Regionalized,
    levels: Stage,
    dry: DryTotals,
    shapes: Shapes,
    points: pd.DataFrame | None,
    field: Field | None = None,
) -> Stage:
    """Estimates on the grid and at `points`, and the droughts of shares of the area.

    Without the `field`, the mean rain is weighted by inverse distance, and has no interval.
    """
    points = pd.DataFrame(columns=POINT_COLUMNS) if points is None else points
    gauges = regions.gauges if screened.has_levels else dry.gauges
    totals = _ungauged_totals(dry, Plane.around(gauges), shapes, points, field)
    tables = totals.tables | look_back(screened, regions, shapes)
    points = points[POINT_COLUMNS]
    if not screened.has_levels:
        notices = totals.notices + _beyond_totals(dry, shapes, points)
        return Stage(empty_tables(OF_AREA) | tables, notices)
    record = screened.spi.of(gauges.index).record
    periods = np.unique(levels.tables["return_levels"]["return_period_years"])
    ungauged = _ungauged_levels(gauges, levels, shapes, points)
    curves = _severity_curves(record, gauges["region"], shapes, periods)
    tables |= ungauged.tables | curves.tables
    tables["drought_classes"] = drought_classes(record, shapes.gauge_km2)
    return Stage(tables, ungauged.notices + curves.notices + totals.notices)


def size_notices(shapes: Shapes, windows: int, periods: int) -> list[str]:
    """A warning if the grid, with so many main `windows` and return `periods`, fills a disk."""
    per_cell = periods * (_BYTES_PER_PERIOD + windows * _BYTES_PER_DRY_TOTAL) + _BYTES_PER_CELL
    if (gigabytes := len(shapes.cells) * per_cell / 1e9) <= LARGE_GB:
        return []
    return [
        say(
            "The grid has {cells:,} cells, each with {windows} and {periods}. Its "
            "files take about {gigabytes:.1f} GB, and over {large:g} GB they are slow to write and "
            "to open. Raise spatial.cell_km: twice the size gives a quarter of the cells. Or list "
            "fewer low_rainfall.end_months.",
            cells=len(shapes.cells),
            windows=counted(windows, "window"),
            periods=counted(periods, "return period"),
            gigabytes=gigabytes,
            large=LARGE_GB,
        )
    ]


def _beyond_totals(dry: DryTotals, shapes: Shapes, points: pd.DataFrame) -> list[str]:
    plane = Plane.around(dry.gauges)
    km = nearest_gauges(plane.of(dry.gauges), plane.of(points), 1)[0][:, 0]
    return _out_of_reach(_NO_TOTAL, points["name"][km > shapes.reach_km], shapes)


def _out_of_reach(text: str, far: pd.Series, shapes: Shapes) -> list[str]:
    if far.empty:
        return []
    points = counted(len(far), "listed point")
    return [say(text, points=points, names=listed(far), km=shapes.reach_km)]


def _ungauged_totals(
    dry: DryTotals, plane: Plane, shapes: Shapes, points: pd.DataFrame, field: Field | None
) -> Stage:
    xy = pd.DataFrame(plane.of(dry.gauges), dry.gauges.index)
    rain = field.rain if field else None
    surface = rain.of_map if rain else None
    estimator = DryTotalEstimator(dry.tables["low_rainfall"], xy, shapes.reach_km, surface)
    tables = dict(field.tables if field else {}, low_rainfall_error=estimator.error_table())
    for name, places, windows in (
        ("grid", shapes.cells, dry.main_windows),
        ("point", points, None),
    ):
        labels, means = places.filter(["cell", *POINT_COLUMNS]), None
        if rain:
            means = rain.means(places, shapes.reach_km)
            tables[f"{name}_means"] = mean_table(labels, rain.heights(places), means)
        tables[f"{name}_low_rainfall"] = estimator.table(labels, plane.of(places), windows, means)
    return Stage(tables, map_notices(rain, tables["grid_means"]) if rain else [])


def _ungauged_levels(
    gauges: pd.DataFrame, levels: Stage, shapes: Shapes, points: pd.DataFrame
) -> Stage:
    plane = Plane.around(gauges)
    estimator = PlaceEstimator(
        gauges,
        plane.of(gauges),
        levels.tables["discordancy"],
        levels.tables["station_return_levels"],
        levels.tables["return_levels"],
        shapes.reach_km,
    )
    tables = {
        "interpolation_error": estimator.error_table().reset_index(drop=True),
        "grid_return_levels": estimator.level_table(shapes.cells, plane.of(shapes.cells)),
        "point_return_levels": estimator.level_table(points, plane.of(points)),
    }
    far = points["name"][~estimator.in_reach(plane.of(points))]
    return Stage(tables, _out_of_reach(_NO_LEVEL, far, shapes))


def _severity_curves(
    record: IndexRecord, region: pd.Series, shapes: Shapes, return_periods: np.ndarray
) -> Stage:
    members: dict[str | None, np.ndarray] = {None: np.ones(len(region), dtype=bool)}
    members |= {name: (region == name).to_numpy() for name in shapes.regions}
    tables, unfitted = [], []
    for name, rows in members.items():
        table = severity_area_frequency(record.select(rows), shapes.gauge_km2[rows], return_periods)
        table.insert(0, "region", pd.Series(name, table.index, dtype="str"))
        table.insert(0, "scope", "study area" if name is None else "region")
        tables.append(table)
        if table["severity"].isna().all():
            unfitted.append(say("the study area") if name is None else named("region", [name]))
    notices = []
    if unfitted:
        notices.append(
            say(
                "There is no severity-area-frequency curve for {places}: it needs {years} years "
                "with readings for half of the area inside the boundary.",
                places=listed(unfitted),
                years=MIN_YEARS,
            )
        )
    return Stage({"severity_area_frequency": pd.concat(tables, ignore_index=True)}, notices)
