"""Split the network on a self-organizing map, and mend the regions that fail their tests."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.frequency.sites import observed_sites
from droughtatlas.regions.formation import split_network
from droughtatlas.regions.partition import north_to_south
from droughtatlas.regions.repair import repaired
from droughtatlas.spatial.plane import Plane
from droughtatlas.steps.files.network import read_record, write_regions
from droughtatlas.tables import write_table


def run(
    *,
    gauges: Path,
    network: Path,
    settings: Regions,
    seed: int,
    stations: Path,
    regions: Path,
    moves: Path,
    counts: Path,
    som: Path,
) -> list[str]:
    screened, record = pd.read_parquet(gauges), read_record(network)
    used = screened.loc[record.ids]
    xy = Plane.around(used).of(used)
    split = split_network(used, xy, settings, seed)
    repair = repaired(split, xy, observed_sites(record), settings, seed)
    numbers = north_to_south(repair.labels, xy)

    write_regions(screened, pd.Series(numbers, used.index, dtype="str"), stations, regions)
    write_table(repair.move_table(record.ids, numbers), moves)
    tried = pd.DataFrame(split.silhouettes.items(), columns=["count", "silhouette"])
    write_table(tried.assign(chosen=tried["count"] == split.labels.max() + 1), counts)
    arrays: dict[str, Any] = {"before_repair": split.labels}
    if split.som:
        arrays |= vars(split.som) | {"density": split.som.density()}
    np.savez(som, **arrays)
    return split.notices + repair.notices()
