"""The files in which the rainfall steps hand on the network."""

from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.record import IndexRecord
from droughtatlas.tables import read_table, write_table


def write_network(path: Path, record: IndexRecord, rain: MonthlyRain) -> None:
    np.savez(path, mm=rain.mm, **asdict(record))


def read_record(path: Path, ids: pd.Index | None = None) -> IndexRecord:
    with np.load(path) as stored:
        record = IndexRecord(
            stored["ids"],
            int(stored["first_year"]),
            stored["index"],
            stored["calibrated"],
            bool(stored["mckee"]),
            bool(stored["paper"]),
        )
    return record if ids is None else record.select(pd.Index(record.ids).get_indexer(ids))


def read_rain(path: Path, ids: pd.Index) -> MonthlyRain:
    with np.load(path) as stored:
        rain = MonthlyRain(stored["ids"], int(stored["first_year"]), stored["mm"])
    return rain.select(pd.Index(rain.ids).get_indexer(ids))


def read_used_gauges(stations: Path) -> pd.DataFrame:
    """The rows of tables/stations.csv that were analysed, indexed by id."""
    table = read_table(stations).set_index("station_id")
    return table[table["status"] == "used"]


def write_regions(gauges: pd.DataFrame, region: pd.Series, stations: Path, regions: Path) -> None:
    """Write tables/stations.csv, and the regions alone as a table that can be fed back."""
    table = gauges.assign(
        region=region, status=np.where(gauges["reason"] == "", "used", "excluded")
    )
    columns = ["name", "lon", "lat", "status", "reason", "region", "elevation_m", "annual_mm"]
    columns += ["valid_years", "first_year", "last_year"]
    write_table(table[columns].rename_axis("station_id").reset_index(), stations)
    write_table(region.rename("region").rename_axis("station_id").reset_index(), regions)
