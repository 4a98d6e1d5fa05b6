"""What a run was made from: its settings, its inputs, its code and its libraries' versions."""

import platform
import re
from functools import cache
from importlib import metadata
from typing import Any

from pydantic_core import to_jsonable_python

from droughtatlas.config.model import Config
from droughtatlas.launcher import PACKAGE
from droughtatlas.launcher.user_files import portable, user_files
from droughtatlas.steps.jobs import file_digest, files_in, text_digest

FORMAT_VERSION = 1
_RAINFALL_SETTINGS = {"drought", "regions", "frequency", "spatial", "low_rainfall"}
# Libraries that shape results, and that come with a dependency or an extra.
_INDIRECT = ("branca", "cftime", "netcdf4", "pyogrio")


def provenance(config: Config) -> dict[str, Any]:
    """Paths are relative to the results folder, so a mailed report shows no one's home folder."""
    unused = {"results"} | (set() if config.rainfall else _RAINFALL_SETTINGS)
    settings = config.model_dump(by_alias=True, exclude=unused)
    return {
        "format_version": FORMAT_VERSION,
        "seed": config.seed,
        "config": portable(_without_empty(to_jsonable_python(settings)), config.results),
        "versions": {"python": platform.python_version()} | _versions(),
        "inputs": user_files(config.inputs(), config.results),
    }


@cache
def code_identity() -> str:
    """A digest of the package and its libraries' versions. Snakemake sees a change in neither."""
    inside = [file.relative_to(PACKAGE) for file in files_in(PACKAGE)]
    files = [PACKAGE / file for file in inside if not {"__pycache__", "bundle"} & set(file.parts)]
    return text_digest("".join(map(file_digest, files)) + str(_versions()))


@cache
def _versions() -> dict[str, str]:
    required = [line for line in metadata.requires("droughtatlas") or () if "extra" not in line]
    names = {"droughtatlas", *_INDIRECT, *(re.split(r"[^\w-]", line)[0] for line in required)}
    found = {name: next(iter(metadata.distributions(name=name)), None) for name in sorted(names)}
    return {name: library.version for name, library in found.items() if library}


def _without_empty(value: Any) -> Any:
    if isinstance(value, dict):
        parts = {key: _without_empty(part) for key, part in value.items()}
        return {key: part for key, part in parts.items() if part not in (None, [], {})}
    if isinstance(value, list):
        return [_without_empty(part) for part in value]
    return value
