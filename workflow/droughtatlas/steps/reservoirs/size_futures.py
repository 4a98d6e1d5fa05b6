"""Size a reservoir in each future of one shard of an ensemble."""

from pathlib import Path

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.reservoir.analysis import EnsembleAnalysis
from droughtatlas.steps.files.reservoir import in_reservoir, open_futures, save


def run(
    *, title: str, reservoir: Reservoir, shard: int, shards: int, flows: Path, sized: Path
) -> None:
    with in_reservoir(title):
        analysis = EnsembleAnalysis(title, open_futures(flows, reservoir), reservoir)
    save(sized, analysis.size(shard, shards))
