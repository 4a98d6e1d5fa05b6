"""The streamflow part of ``droughtatlas check``."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from droughtatlas.config.model import Config
from droughtatlas.steps.streamflow import fit_generator


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, generator in config.streamflow.items():
        with tempfile.TemporaryDirectory() as scratch:
            files = {"model": Path(scratch, "model"), "record": Path(scratch, "record")}
            warnings += fit_generator.run(label=name, entry=generator, **files)
        yield f"Streamflow '{name}' is read, and its model fits."
