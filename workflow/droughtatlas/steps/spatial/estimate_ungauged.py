"""Estimate return levels on the grid and at the user's points."""

from pathlib import Path

import pandas as pd

from droughtatlas.errors import InputError
from droughtatlas.spatial.places import PlaceEstimator
from droughtatlas.spatial.plane import Plane
from droughtatlas.steps.files.network import read_used_gauges
from droughtatlas.steps.files.shapes import read_shapes
from droughtatlas.tables import read_table, write_table
from droughtatlas.wording import counted, listed


def run(
    *,
    stations: Path,
    shapes: Path,
    sites: Path,
    gauge_levels: Path,
    region_levels: Path,
    points: Path | None,
    crs: str | None,
    encoding: str | None,
    grid: Path,
    at_points: Path,
    errors: Path,
) -> list[str]:
    gauges, layout = read_used_gauges(stations), read_shapes(shapes)
    plane = Plane.around(gauges)
    tables = (read_table(sites), read_table(gauge_levels), read_table(region_levels))
    estimator = PlaceEstimator(gauges, plane.of(gauges), *tables, layout.reach_km)
    write_table(estimator.error_table(), errors, digits=6)
    write_table(estimator.level_table(layout.cells, plane.of(layout.cells)), grid, digits=8)

    places, notices = _read_points(points, crs, encoding)
    xy = plane.of(places)
    write_table(estimator.level_table(places, xy), at_points, digits=8)
    if len(far := places["name"][~estimator.in_reach(xy)]):
        notices.append(
            f"No estimate is given at {counted(len(far), 'listed point')} ({listed(far)}), "
            f"with no gauge within {layout.reach_km:g} km."
        )
    return notices


def _read_points(
    path: Path | None, crs: str | None, encoding: str | None
) -> tuple[pd.DataFrame, list[str]]:
    columns = ["point_id", "name", "lon", "lat"]
    if path is None:
        return pd.DataFrame(columns=columns), []
    from droughtatlas.intake.stations import read_stations

    places, notices = read_stations(path, crs, encoding=encoding)
    for place in places[places["problem"] != ""].itertuples():
        raise InputError(place.problem, "Mend or remove it.", file=path, place=place.station_id)
    return places.rename(columns={"station_id": "point_id"})[columns], notices
