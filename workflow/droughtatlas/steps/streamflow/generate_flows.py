"""Generate an ensemble, or one shard of it, and write it piece by piece."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from droughtatlas.intake.flow_files import write_flows
from droughtatlas.progress import progress
from droughtatlas.steps.files.stages import load
from droughtatlas.streamflow.model import Model


def run(
    *,
    label: str,
    model: Path,
    years: int,
    realizations: int,
    seed: int,
    flows: Path,
    clipped: Path,
    shard: int = 0,
    shards: int = 1,
) -> None:
    fitted: Model = load(model)
    sites, pieces = fitted.basis.sites, fitted.pieces(years, realizations)
    mine = pieces[len(pieces) * shard // shards : len(pieces) * (shard + 1) // shards]
    tallies = [np.empty((len(sites), 0, 3))]

    def generate() -> Iterator[np.ndarray]:
        for numbers in progress(mine, f"Generating '{label}', piece"):
            generated = fitted.generate(years, numbers, seed, label)
            tallies.append(generated.clipped)
            yield generated.flows

    write_flows(flows, fitted.header(years, realizations), generate())
    np.save(clipped, np.concatenate(tallies, axis=1))
