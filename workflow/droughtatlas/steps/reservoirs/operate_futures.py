"""Run the ensemble's designs, and the existing reservoir, through each future of one shard."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.steps.files.reservoir import open_ensemble
from droughtatlas.steps.files.stages import load, save


def run(
    *,
    title: str,
    reservoir: Reservoir,
    shard: int,
    shards: int,
    flows: Path,
    record: Path,
    sized: list[Path],
    tallies: Path,
) -> None:
    analysis = open_ensemble(title, reservoir, flows, record)
    save(analysis.operate([load(path) for path in sized], shard, shards), tallies)
