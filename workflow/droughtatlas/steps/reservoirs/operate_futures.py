"""Run the ensemble's median designs through each future of one shard."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.reservoir.analysis import EnsembleAnalysis
from droughtatlas.steps.files.reservoir import load, open_futures, save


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
    analysis = EnsembleAnalysis(title, open_futures(flows, reservoir), reservoir)
    save(tallies, analysis.operate([load(path) for path in sized], shard, shards))
