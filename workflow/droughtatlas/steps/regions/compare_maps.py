"""Say how far the regions from other seeds agree with the run's own."""

from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.regions.stability import adjusted_rand, stays_with_region
from droughtatlas.tables import read_table, write_table

_STABLE = 0.75


def run(*, som: Path, trials: Path, regions: Path, stability: Path) -> list[str]:
    own, ids = np.load(som)["before_repair"], read_table(regions)["station_id"]
    table = pd.DataFrame(
        [
            (
                trial,
                labels.max() + 1,
                adjusted_rand(own, labels),
                " ".join(ids[~stays_with_region(own, labels)]),
            )
            for trial, labels in enumerate(np.load(trials), start=1)
        ],
        columns=["trial", "regions", "adjusted_rand", "gauges_placed_otherwise"],
    )
    write_table(table, stability)
    agreement = table["adjusted_rand"].astype(float).mean()
    if not agreement < _STABLE:
        return []
    return [
        f"The regions depend on the seed (mean adjusted Rand index {agreement:.2f}, where 1 is "
        "the same regions). To keep them fixed, give a copy of tables/regions.csv as regions.table."
    ]
