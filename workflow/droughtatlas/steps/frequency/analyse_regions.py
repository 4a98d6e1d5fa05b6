"""Test the regions of one shard, and estimate their return levels."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import Frequency
from droughtatlas.frequency.region import analyse_region
from droughtatlas.frequency.results import ratio_diagram, region_tables
from droughtatlas.progress import progress
from droughtatlas.steps.files.network import read_record
from droughtatlas.tables import read_table


def run(
    *,
    network: Path,
    regions: Path,
    frequency: Frequency,
    seed: int,
    shard: int,
    shards: int,
    tables: Path,
) -> None:
    region = read_table(regions).set_index("station_id")["region"]
    record = read_record(network, region.index)
    # Dealt out from the largest down, so that the shards take about as long as each other.
    names = region.value_counts().sort_index().sort_values(ascending=False, kind="stable").index
    parts = [
        region_tables(
            analyse_region(name, record.select((region == name).to_numpy()), frequency, seed),
            frequency,
        )
        for name in progress(names[shard::shards], "Regions analysed")
    ]
    tables.mkdir()
    for name in parts[0] if parts else ():
        pd.concat(part[name] for part in parts).to_parquet(tables / f"{name}.parquet", index=False)
    if shard == 0:
        ratio_diagram().to_parquet(tables / "ratio_diagram.parquet")
