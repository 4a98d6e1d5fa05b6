"""``droughtatlas check``: find what a run would refuse, by the same code, and write nothing."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher.check import (
    catchments,
    climate,
    rainfall,
    reservoirs,
    runoff,
    streamflow,
)
from droughtatlas.launcher.summary import warning_lines
from droughtatlas.steps.files.folder import check_folder, check_unlocked, read_record


def check_inputs(config: Config) -> Iterator[str]:
    """Lines to print. The first error that would stop a run is raised."""
    check_folder(config.results)
    warnings: list[str] = []
    try:
        for stage in (rainfall, catchments, streamflow, runoff, reservoirs, climate):
            yield from stage.check(config, warnings)
    except InputError:
        # A warning on how a file was read often explains the error.
        yield from warning_lines(warnings) if warnings else ()
        raise
    if warnings:
        yield from warning_lines(warnings)
    check_unlocked(config.results, read_record(config.results).get("files", ()))
    yield "The inputs are ready to run."
