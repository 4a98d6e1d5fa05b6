"""Large synthetic inputs: ``python -m benchmarks.inputs network|flows FOLDER COUNT``."""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import special
from scipy.spatial.distance import cdist

from droughtatlas.tables import write_table
from validation.networks import MEANS, SHAPES

_DISTRICTS = 300


def write_network(folder: Path, gauges: int, years: int = 60) -> None:
    """Gauges over a continent, whose climate and weather change smoothly from place to place."""
    rng = np.random.default_rng(1)
    places = rng.uniform((100, 20), (120, 40), size=(gauges, 2))
    east, north = ((places - (100, 20)) / 20).T
    storms = np.exp(-((cdist(places, rng.uniform((98, 18), (122, 42), size=(150, 2))) / 3) ** 2))
    storms /= np.linalg.norm(storms, axis=1, keepdims=True)
    normal = 0.9 * storms @ rng.standard_normal((150, 12 * years))
    normal += np.sqrt(1 - 0.9**2) * rng.standard_normal(normal.shape)
    means = (0.4 + east)[:, None] * (np.outer(1 - north, MEANS) + np.outer(north, MEANS[::-1]))
    uniform = special.ndtr(normal).reshape(gauges, years, 12)
    mm = special.gammaincinv(SHAPES, uniform) * means[:, None] / SHAPES
    mm[rng.random((gauges, years)) < 0.02] = np.nan

    ids = [f"G{number:05d}" for number in range(gauges)]
    stations = pd.DataFrame({"station_id": ids, "lon": places[:, 0], "lat": places[:, 1]})
    write_table(
        stations.assign(elevation_m=(3000 * (1 - east) ** 2).round()), folder / "stations.csv"
    )
    levels = [ids, range(1961, 1961 + years), range(1, 13)]
    months = pd.MultiIndex.from_product(levels, names=["station_id", "year", "month"])
    rainfall = months.to_frame(index=False).assign(precip_mm=mm.round(1).ravel())
    write_table(rainfall, folder / "rainfall.csv")

    centres = shapely.multipoints(rng.uniform((100, 20), (120, 40), size=(_DISTRICTS, 2)))
    cells = gpd.GeoSeries(shapely.voronoi_polygons(centres).geoms, crs=4326)
    districts = cells.clip((100, 20, 120, 40), sort=True).to_frame("geometry")
    districts.assign(name=[f"D{n}" for n in cells.index]).to_file(folder / "districts.geojson")


def flow_record(sites: int, years: int = 115) -> pd.DataFrame:
    """Seasonal lognormal flows that persist from month to month and move together."""
    rng = np.random.default_rng(1)
    months = 12 * years
    logs = 0.3 * rng.standard_normal((months, 1)) + 0.2 * rng.standard_normal((months, sites))
    for month in range(1, months):
        logs[month] += 0.6 * logs[month - 1]
    season = np.sin(2 * np.pi * np.arange(months) / 12)[:, None]
    dates = pd.date_range("1901-01-01", periods=months, freq="MS", name="date")
    return pd.DataFrame(50 * np.exp(logs + season), dates, [f"site{n + 1}" for n in range(sites)])


if __name__ == "__main__":
    kind, folder, count = sys.argv[1:]
    if kind == "network":
        write_network(Path(folder), int(count))
    else:
        flow_record(int(count)).to_csv(Path(folder, "flow.csv"))
