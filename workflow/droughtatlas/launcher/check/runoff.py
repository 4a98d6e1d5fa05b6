"""The storm part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.steps.files.storm import load_storm


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    for name, runoff in config.runoff.items():
        for storm in filter(None, (runoff, runoff.calibration_storm())):
            warnings += load_storm(storm, runoff.subbasins)[1]
        yield f"Storm '{name}' is read."
