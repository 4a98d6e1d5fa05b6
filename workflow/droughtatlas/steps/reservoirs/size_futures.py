"""Size a reservoir in each future of one shard of an ensemble."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.steps.files.reservoir import open_ensemble
from droughtatlas.steps.files.stages import save


def run(
    *,
    title: str,
    reservoir: Reservoir,
    shard: int,
    shards: int,
    flows: Path,
    record: Path,
    sized: Path,
) -> None:
    save(open_ensemble(title, reservoir, flows, record).size(shard, shards), sized)
