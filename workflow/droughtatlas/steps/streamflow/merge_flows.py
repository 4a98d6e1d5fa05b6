"""Join the shards of an ensemble."""

from pathlib import Path

import numpy as np

from droughtatlas.intake.flow_files import FlowFile, write_flows
from droughtatlas.progress import progress


def run(*, shards: list[Path], tallies: list[Path], flows: Path, clipped: Path) -> None:
    pieces = (piece for shard in progress(shards, "Joining shard") for piece in FlowFile(shard))
    write_flows(flows, FlowFile(shards[0]).header, pieces)
    np.save(clipped, np.concatenate([np.load(tally) for tally in tallies], axis=1))
