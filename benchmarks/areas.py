"""The rain field, its map and the areas of ever larger networks."""

import time

import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from droughtatlas.config.analysis import Drought, Frequency, LowRainfall
from droughtatlas.spatial.terrain import Terrain
from droughtatlas.study.areas import AreaSettings, Layers, analyse_areas
from droughtatlas.study.field import rain_field, required

_YEARS = 60
_GAUGES_PER_SQUARE_DEGREE = 25


def compare() -> None:
    for gauges, areas in ((2500, 75), (10_000, 300)):
        inputs = network(gauges, areas)
        start = time.process_time()
        analyse(*inputs)
        seconds = time.process_time() - start
        print(f"The field of {gauges:,} gauges, its map and {areas} areas: {seconds:.1f} s")


def analyse(
    stations: pd.DataFrame, rainfall: pd.DataFrame, terrain: Terrain, layers: Layers
) -> None:
    field = rain_field(stations, rainfall, terrain)
    required(field).means(stations[["lon", "lat"]].sample(4000, replace=True, random_state=1))
    analyse_areas(field, layers, AreaSettings(Drought(), Frequency(), LowRainfall(), 30, 0, 1))


def network(gauges: int, areas: int) -> tuple[pd.DataFrame, pd.DataFrame, Terrain, Layers]:
    """Synthetic gauges on hills, half of them with short records; and areas that cover them all."""
    rng, side = np.random.default_rng(1), np.sqrt(gauges / _GAUGES_PER_SQUARE_DEGREE)
    hills = 1000 + 1000 * np.outer(*[np.sin(np.arange(0, side, 0.02) * 5)] * 2)
    terrain = Terrain(hills, CRS(4326), np.array([[50, 0, 0], [0, -50, 50 * side]]), 2)
    places = rng.uniform(0, side, (gauges, 2))
    ids = pd.array([f"G{number:05d}" for number in range(gauges)], dtype="str")
    stations = pd.DataFrame(places, columns=["lon", "lat"]).assign(station_id=ids, problem="")

    months = np.arange(12 * _YEARS)
    mm = rng.gamma(4, 1 / 4, len(months)) * rng.gamma(8, 1 / 8, (gauges, len(months)))
    mm *= (60 + terrain.at(places) / 20)[:, None]
    first = 12 * rng.integers(-_YEARS, _YEARS - 3, (gauges, 1))
    gauge, month = np.nonzero(months >= first)
    rainfall = pd.DataFrame({"station_id": ids[gauge], "precip_mm": mm[gauge, month]})
    rainfall = rainfall.assign(year=1961 + month // 12, month=month % 12 + 1)

    seeds = shapely.multipoints(rng.uniform(0, side, (areas, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds)) & shapely.box(0, 0, side, side)
    return stations, rainfall, terrain, {"districts": {str(n): c for n, c in enumerate(cells)}}
