"""Small synthetic gauge networks as plain tables."""

import numpy as np
import pandas as pd

from validation.networks import Network

QUICK = {
    "regions": {"maps": 3, "steps": 500, "stability_seeds": 1},
    "low_rainfall": {"months": [3, 12]},
    "spatial": {"cell_km": 5},
    "frequency": {"simulations": 200, "resamples": 100},
}


def long_table(mm, ids=None, first_year=1971):
    ids = ids or [f"{number:03d}" for number in range(len(mm))]
    years, months = np.divmod(np.arange(mm.shape[1]), 12)
    return pd.DataFrame(
        {
            "station_id": np.repeat(ids, mm.shape[1]),
            "year": np.tile(first_year + years, len(mm)),
            "month": np.tile(months + 1, len(mm)),
            "precip_mm": mm.ravel(),
        }
    )


def wide(rainfall):
    """A long table as a frame with a time index and a column per gauge."""
    months = pd.to_datetime(rainfall[["year", "month"]].assign(day=1))
    return rainfall.assign(month=months).pivot(
        index="month", columns="station_id", values="precip_mm"
    )


def network(count, years=40, seed=0, groups=1):
    """Stations and rainfall. Each of the `groups` has its own place, wetness and rainy season."""
    rng = np.random.default_rng(seed)
    group = np.arange(count) % groups
    mm = Network(count, years, correlation=0.4).rainfall(rng)
    mm = np.array([np.roll(row, 3 * g) * (1 + 0.4 * g) for row, g in zip(mm, group, strict=True)])
    rainfall = long_table(mm.round(1))
    ids = rainfall["station_id"].unique()
    stations = pd.DataFrame(
        {
            "station_id": ids,
            "name": [f"Gauge {gauge}" for gauge in ids],
            "lon": (120.5 + 0.5 * (group % 2) + rng.normal(0, 0.08, count)).round(4),
            "lat": (24.5 - 0.6 * group + rng.normal(0, 0.08, count)).round(4),
            "elevation_m": (100 + 500 * group + rng.normal(0, 40, count)).round(),
        }
    )
    return stations, rainfall


def write_network(folder, stations, rainfall):
    """Write the two tables, and return a quick config for them."""
    folder.mkdir(parents=True, exist_ok=True)
    stations.to_csv(folder / "stations.csv", index=False)
    rainfall.to_csv(folder / "rainfall.csv", index=False)
    quick = {name: dict(section) for name, section in QUICK.items()}
    return {"rainfall": {"stations": "stations.csv", "records": "rainfall.csv"}} | quick


def read_real(shared, name):
    ids = {"station_id": "str"}
    stations = pd.read_csv(shared / "data" / name / "stations.csv", dtype=ids)
    return stations.assign(problem=""), pd.read_csv(
        shared / "data" / name / "rainfall.csv", dtype=ids
    )
