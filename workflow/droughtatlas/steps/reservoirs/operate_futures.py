"""Run the ensemble's median designs through each future of one shard."""

from pathlib import Path

import numpy as np

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.ensemble import Sized, median_curves, operate_future
from droughtatlas.steps.files.reservoir import Futures, load_shards, save_shard


def run(
    *,
    title: str,
    reservoir: Reservoir,
    shard: int,
    shards: int,
    flows: Path,
    sized: list[Path],
    tallies: Path,
) -> None:
    futures, sizes = Futures(flows, reservoir), Sized(*load_shards(sized))
    first, curves = next(iter(futures)), median_curves(sizes)
    seasons, targets = seasons_of(reservoir, first), targets_of(reservoir, first, sizes.mean.mean())
    counts = {
        number: [np.array(list(operate_future(future, seasons, targets, curves).values()))]
        for number, future in futures.shard(shard, shards, f"Reservoir '{title}', futures run")
    }
    save_shard(tallies, counts)
