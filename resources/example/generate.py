"""Write the example's synthetic data: ``python resources/example/generate.py [FOLDER]``.

No gauge, district or basin here exists, and no value was observed. Monthly rain is
gamma-distributed about rounded climate figures, correlated in space, and slightly persistent from
month to month. The basin's river drains the rain of the gauges near it.
"""

import sys
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import rasterio
import shapely
from scipy import signal, special
from scipy.spatial.distance import cdist

SEED, GAUGES, FIRST_YEAR, LAST_YEAR = 2011, 68, 1971, 2025
KM_PER_DEGREE = np.array([101.8, 110.8])
CORRELATION_KM, PERSISTENCE = 170.0, 0.12

# Longitude, latitude, and the usual rain in mm from January to December, near:
CLIMATE = {
    "Keelung": (121.74, 25.13, [330, 370, 300, 220, 280, 280, 130, 200, 400, 350, 370, 340]),
    "Taipei": (121.51, 25.04, [90, 150, 170, 160, 240, 340, 230, 330, 350, 160, 90, 90]),
    "Hsinchu": (121.01, 24.83, [70, 140, 190, 190, 250, 270, 140, 190, 190, 50, 45, 50]),
    "Taichung": (120.68, 24.15, [35, 70, 100, 130, 240, 330, 300, 330, 150, 25, 25, 30]),
    "Sun Moon Lake": (120.91, 23.88, [50, 90, 130, 180, 350, 450, 390, 410, 210, 50, 35, 40]),
    "Chiayi": (120.43, 23.50, [25, 45, 55, 90, 180, 310, 380, 420, 210, 30, 20, 25]),
    "Tainan": (120.20, 22.99, [20, 25, 35, 75, 170, 370, 370, 400, 170, 30, 25, 15]),
    "Kaohsiung": (120.32, 22.57, [15, 20, 35, 65, 200, 410, 380, 470, 230, 45, 25, 20]),
    "Hengchun": (120.75, 22.00, [20, 25, 20, 35, 150, 360, 400, 490, 320, 120, 55, 25]),
    "Dawu": (120.90, 22.36, [40, 45, 45, 75, 190, 370, 410, 430, 370, 180, 80, 45]),
    "Taitung": (121.15, 22.75, [30, 40, 40, 60, 150, 220, 270, 310, 320, 190, 90, 45]),
    "Chenggong": (121.37, 23.10, [70, 70, 70, 85, 160, 180, 250, 310, 370, 260, 160, 95]),
    "Hualien": (121.61, 23.98, [65, 85, 80, 85, 190, 190, 190, 250, 360, 350, 160, 75]),
    "Yilan": (121.76, 24.76, [150, 160, 120, 120, 220, 190, 150, 260, 450, 440, 350, 190]),
}
# The gamma's shape in each month: the plum rains are the steadiest, autumn's typhoons the least.
SHAPES = np.array([2.0, 1.7, 2.0, 2.0, 3.4, 3.0, 1.9, 2.4, 1.8, 1.1, 1.4, 1.5])
# The Central Range as longitude, latitude and height in m.
RIDGE = np.array(
    [(120.76, 22.4, 900), (120.85, 23.0, 1900), (121.0, 23.5, 2400), (121.25, 24.2, 2300),
     (121.5, 24.7, 900)]
)  # fmt: skip
# Each district is the land that is nearest to its centre.
DISTRICTS = {
    "North": (121.55, 25.0), "Northwest": (120.95, 24.6), "Northeast": (121.6, 24.45),
    "West": (120.5, 23.9), "Highlands": (121.0, 23.7), "East": (121.45, 23.6),
    "Southwest": (120.3, 23.1), "Southeast": (121.05, 22.9), "South": (120.65, 22.4),
}  # fmt: skip
THERMOMETERS = ["S03", "S14", "S27", "S44", "S57", "S65"]
WARMING_C_PER_YEAR, LAPSE_C_PER_M = 0.025, 0.0055
BASIN_CENTRE, BASIN_KM2 = (121.3, 24.65), 760
BASIN_PET = [42, 48, 68, 85, 105, 115, 135, 122, 100, 80, 55, 43]  # mm a month
FLOW_YEARS, FLOW_OUTAGE = (2006, 2023), slice("2015-08", "2015-12")
PIXEL_DEGREES = 0.02
OUTLINE = shapely.from_geojson((Path(__file__).parents[1] / "taiwan.geojson").read_text())


def place_gauges(rng: np.random.Generator) -> np.ndarray:
    """Spread over the island: each is the farthest from the rest among a few random spots."""
    spots = rng.uniform((120, 21.9), (122, 25.3), size=(20_000, 2))
    spots = spots[shapely.contains_xy(OUTLINE.buffer(-0.03), *spots.T)]
    places = spots[:1]
    for offered in np.array_split(spots[1:2500], GAUGES - 1):
        room = cdist(offered * KM_PER_DEGREE, places * KM_PER_DEGREE).min(axis=1)
        places = np.vstack([places, offered[room.argmax()]])
    return places[np.argsort(-places[:, 1])].round(3)


def elevation(places: np.ndarray) -> np.ndarray:
    lon, lat = places.T
    east_km = (lon - np.interp(lat, RIDGE[:, 1], RIDGE[:, 0])) * KM_PER_DEGREE[0]
    crest = np.interp(lat, [22.0, *RIDGE[:, 1], 25.1], [100, *RIDGE[:, 2], 100])
    return (10 + crest * np.exp(-((east_km / np.where(east_km > 0, 17, 27)) ** 2))).round()


def monthly_means(places: np.ndarray) -> np.ndarray:
    anchors = np.array([anchor[:2] for anchor in CLIMATE.values()])
    weights = (cdist(places * KM_PER_DEGREE, anchors * KM_PER_DEGREE) + 5) ** -4.0
    lowland = weights @ [anchor[2] for anchor in CLIMATE.values()] / weights.sum(1, keepdims=True)
    return lowland * (1 + elevation(places) / 4000)[:, None]


def rainfall(places: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    km = cdist(places * KM_PER_DEGREE, places * KM_PER_DEGREE)
    correlation = 0.96 * np.exp(-km / CORRELATION_KM) + 0.04 * np.eye(GAUGES)
    months = 12 * (LAST_YEAR - FIRST_YEAR + 1)
    noise = np.linalg.cholesky(correlation) @ rng.standard_normal((GAUGES, months))
    normal = signal.lfilter([np.sqrt(1 - PERSISTENCE**2)], [1, -PERSISTENCE], noise)
    means = monthly_means(places)[:, None]
    shapes = SHAPES * np.clip(means / 100, 0.3, 2.5) ** 0.5  # dry months are the more erratic
    uniform = special.ndtr(normal).reshape(GAUGES, -1, 12)
    return (special.gammaincinv(shapes, uniform) * means / shapes).reshape(GAUGES, -1).round()


def record(gauge: str, mm: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """Gauges open at different times, a few close early, and some have an outage."""
    years, months = np.divmod(np.arange(len(mm)), 12)
    table = pd.DataFrame({"station_id": gauge, "year": FIRST_YEAR + years, "month": months + 1})
    table["precip_mm"] = pd.array(mm, dtype="Int64")
    if rng.random() < 0.3:
        start = rng.integers(200, len(mm) - 120)
        table.loc[start : start + rng.integers(0, 14), "precip_mm"] = pd.NA
    closed = rng.integers(2, 8) if rng.random() < 0.06 else 0
    return table[table["year"].between(FIRST_YEAR + rng.integers(0, 11), LAST_YEAR - closed)]


def temperatures(stations: pd.DataFrame, rain: pd.DataFrame) -> pd.DataFrame:
    """Monthly means of the daily extremes. They rise over the years, and dry months are hotter."""
    rng = np.random.default_rng(SEED + 1)
    mm = rain.groupby(["year", "month"])["precip_mm"].mean().astype(float)
    dryness = 1 - np.sqrt(mm / mm.groupby("month").transform("mean")).to_numpy()
    months = mm.index.to_frame(index=False)
    weather = signal.lfilter([0.55], [1, -0.5], rng.standard_normal(len(months))) + dryness
    weather += WARMING_C_PER_YEAR * (months["year"] - months["year"].mean())
    summer = np.cos(2 * np.pi * (months["month"] - 7.2) / 12)
    records = []
    for gauge in stations[stations["station_id"].isin(THERMOMETERS)].itertuples():
        north = gauge.lat - 22
        mean = 25.3 - 0.8 * north + (4 + 0.9 * north) * summer - LAPSE_C_PER_M * gauge.elevation_m
        mean += weather + rng.normal(0, 0.25, len(months))
        span = 6.8 + 1.5 * dryness + rng.normal(0, 0.3, len(months))
        extremes = pd.DataFrame({"tmax_c": mean + span / 2, "tmin_c": mean - span / 2}).round(1)
        records.append(months.join(extremes).assign(station_id=gauge.station_id))
    return pd.concat(records)[["station_id", "year", "month", "tmax_c", "tmin_c"]]


def write_terrain(path: Path) -> None:
    """The heights that the gauges have, for the whole island."""
    west, north, columns, rows = 119.9, 25.4, 110, 180
    to_degrees = rasterio.transform.from_origin(west, north, PIXEL_DEGREES, PIXEL_DEGREES)
    lon, lat = to_degrees * np.meshgrid(np.arange(columns) + 0.5, np.arange(rows) + 0.5)
    heights = elevation(np.c_[lon.ravel(), lat.ravel()]).reshape(rows, columns)
    heights *= shapely.contains_xy(OUTLINE.buffer(PIXEL_DEGREES), lon, lat)
    layout = {"width": columns, "height": rows, "count": 1, "dtype": "int16"}
    with rasterio.open(
        path, "w", crs="EPSG:4326", transform=to_degrees, compress="deflate", **layout
    ) as raster:
        raster.write(heights, 1)
        raster.set_band_description(1, "synthetic height in metres")


def districts() -> dict[str, shapely.Geometry]:
    centres = shapely.multipoints(list(DISTRICTS.values()))
    nearest = shapely.voronoi_polygons(centres, extend_to=OUTLINE, ordered=True).geoms
    return {name: cell & OUTLINE for name, cell in zip(DISTRICTS, nearest, strict=True)}


def basin() -> shapely.Geometry:
    angle = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    radius = 1 + 0.22 * np.sin(2 * angle + 0.6) + 0.1 * np.cos(3 * angle)
    ring = radius[:, None] * np.c_[np.cos(angle), np.sin(angle)]
    ring_km = ring * np.sqrt(BASIN_KM2 / shapely.Polygon(ring).area)
    return shapely.Polygon(BASIN_CENTRE + ring_km / KM_PER_DEGREE)


def river(places: np.ndarray, mm: np.ndarray, rng: np.random.Generator) -> pd.DataFrame:
    """The readings at the basin's outlet, by the abcd water balance (Thomas, 1981).

    That is not the model that droughtatlas fits, and both the rain and the readings have errors.
    """
    centre = np.array([BASIN_CENTRE])
    weights = cdist(centre * KM_PER_DEGREE, places * KM_PER_DEGREE)[0] ** -3.0
    share_of_usual = mm.reshape(GAUGES, -1, 12) / monthly_means(places)[:, None]
    rain = (np.average(share_of_usual, axis=0, weights=weights) * monthly_means(centre)).ravel()
    rain *= rng.lognormal(0, 0.12, len(rain))
    a, b, c, d = 0.96, 220.0, 0.35, 0.4
    soil, ground, depths = b / 2, 100.0, []
    for month, falling in enumerate(rain):
        half = (soil + falling + b) / (2 * a)
        held = half - np.sqrt(half**2 - (soil + falling) * b / a)
        surplus = soil + falling - held
        soil, ground = held * np.exp(-BASIN_PET[month % 12] / b), (ground + c * surplus) / (1 + d)
        depths.append((1 - c) * surplus + d * ground)
    months = pd.date_range(str(FIRST_YEAR), periods=len(rain), freq="MS")
    flow = pd.Series(depths, months) * BASIN_KM2 / (86.4 * months.days_in_month)
    flow *= rng.lognormal(0, 0.08, len(flow))
    flow[FLOW_OUTAGE] = np.nan
    flow = flow[str(FLOW_YEARS[0]) : str(FLOW_YEARS[1])].round(1)
    return pd.DataFrame({"year": flow.index.year, "month": flow.index.month, "flow_m3s": flow})


def write_polygons(path: Path, polygons: dict[str, shapely.Geometry]) -> None:
    shapes = shapely.orient_polygons(list(polygons.values()))
    layer = gpd.GeoDataFrame({"name": list(polygons), "synthetic": True}, geometry=shapes, crs=4326)
    layer.to_file(path, COORDINATE_PRECISION=4)


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    places = place_gauges(rng)
    ids = [f"S{number:02d}" for number in range(1, GAUGES + 1)]
    stations = {
        "station_id": ids,
        "name": [f"Synthetic {gauge[1:]}" for gauge in ids],
        "lon": places[:, 0],
        "lat": places[:, 1],
        "elevation_m": elevation(places).astype(int),
    }
    mm = rainfall(places, rng)
    records = [record(*gauge, rng) for gauge in zip(ids, mm, strict=True)]
    pd.DataFrame(stations).to_csv(folder / "stations.csv", index=False, lineterminator="\n")
    pd.concat(records).to_csv(folder / "rainfall.csv", index=False, lineterminator="\n")
    river(places, mm, rng).to_csv(folder / "flow.csv", index=False, lineterminator="\n")
    heat = temperatures(pd.DataFrame(stations), pd.concat(records))
    heat.to_csv(folder / "temperature.csv", index=False, lineterminator="\n")
    write_terrain(folder / "terrain.tif")
    write_polygons(folder / "districts.geojson", districts())
    write_polygons(folder / "basins.geojson", {"Upper basin": basin()})


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
