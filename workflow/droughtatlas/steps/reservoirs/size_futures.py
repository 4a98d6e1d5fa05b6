"""Size a reservoir in each future of one shard of an ensemble."""

from pathlib import Path

import numpy as np

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.design import size_future
from droughtatlas.reservoir.study import active_storages
from droughtatlas.steps.files.reservoir import Futures, blamed_on, save_shard


def run(
    *, title: str, reservoir: Reservoir, shard: int, shards: int, flows: Path, sized: Path
) -> None:
    with blamed_on(title):
        futures = Futures(flows, reservoir)
        first = next(iter(futures))
        mean = np.mean([future.mean for future in futures])
        seasons, targets = seasons_of(reservoir, first), targets_of(reservoir, first, float(mean))
    actives = active_storages(reservoir).tolist()
    found = {
        number: size_future(future, seasons, targets, actives, reservoir.inflow_shares)
        for number, future in futures.shard(shard, shards, f"Reservoir '{title}', futures sized")
    }
    save_shard(sized, found)
