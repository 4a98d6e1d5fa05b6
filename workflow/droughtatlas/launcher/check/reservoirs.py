"""The reservoir part of ``droughtatlas check``."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from droughtatlas.config.model import Config
from droughtatlas.steps.reservoirs import read_inflow


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, reservoir in config.reservoirs.items():
        if isinstance(reservoir.inflow, list):
            with tempfile.TemporaryDirectory() as scratch:
                inflow = Path(scratch, "inflow.npz")
                warnings += read_inflow.run(title=name, reservoir=reservoir, inflow=inflow)
            yield f"The inflow of reservoir '{name}' is read."
