"""Join the shards' tables."""

from pathlib import Path

import pandas as pd

from droughtatlas.frequency.notices import frequency_notices
from droughtatlas.tables import write_table
from droughtatlas.wording import in_natural_order


def run(*, shards: list[Path], distribution: str, **outputs: Path) -> list[str]:
    tables = {}
    for name, path in outputs.items():
        files = [file for shard in shards if (file := shard / f"{name}.parquet").exists()]
        table = pd.concat(map(pd.read_parquet, files), ignore_index=True)
        if (key := table.columns[0]) in ("region", "station_id"):
            rank = {label: place for place, label in enumerate(in_natural_order(table[key]))}
            table = table.iloc[table[key].map(rank).argsort(kind="stable")]
        write_table(table, path, digits=8)
        tables[name] = table
    return frequency_notices(
        tables["region_tests"], tables["discordancy"], tables["station_return_levels"], distribution
    )
