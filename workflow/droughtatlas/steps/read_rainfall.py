"""Read the station table and the rainfall records."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.sources import expand


def run(*, network: Rainfall, stations: Path, rainfall: Path) -> list[str]:
    ids = {"station_id": "str", "name": "str"}
    table = pd.read_csv(expand([network.stations])[0], dtype=ids).assign(problem="")
    table.sort_values("station_id").to_parquet(stations, index=False)
    records = pd.concat(pd.read_csv(file, dtype=ids) for file in expand(network.records))
    records.sort_values(["station_id", "year", "month"]).to_parquet(rainfall, index=False)
    return []
