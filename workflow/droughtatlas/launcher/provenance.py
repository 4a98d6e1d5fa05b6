"""What a run was made from: the content of run.json."""

import platform
from typing import Any

from pydantic_core import to_jsonable_python

from droughtatlas.config.model import Config
from droughtatlas.launcher.identity import library_versions
from droughtatlas.launcher.user_files import portable, user_files

FORMAT_VERSION = 1
_RAINFALL_SETTINGS = {"drought", "regions", "frequency", "spatial", "low_rainfall"}


def provenance(config: Config) -> dict[str, Any]:
    """Paths are relative to the results folder, so a mailed report shows no one's home folder."""
    unused = {"results"} | (set() if config.rainfall else _RAINFALL_SETTINGS)
    settings = config.model_dump(by_alias=True, exclude=unused)
    return {
        "format_version": FORMAT_VERSION,
        "seed": config.seed,
        "config": portable(_without_empty(to_jsonable_python(settings)), config.results),
        "versions": {"python": platform.python_version()} | library_versions(),
        "inputs": user_files(config.inputs(), config.results),
    }


def _without_empty(value: Any) -> Any:
    if isinstance(value, dict):
        parts = {key: _without_empty(part) for key, part in value.items()}
        return {key: part for key, part in parts.items() if part not in (None, [], {})}
    if isinstance(value, list):
        return [_without_empty(part) for part in value]
    return value
