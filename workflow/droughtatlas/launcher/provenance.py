"""What a run was made from: the content of run.json."""

import platform
from pathlib import Path
from typing import Any

from pydantic_core import to_jsonable_python

from droughtatlas.config.model import Config
from droughtatlas.launcher.identity import library_versions
from droughtatlas.launcher.user_files import relative, user_files

FORMAT_VERSION = 1
_RAINFALL_SETTINGS = {"drought", "regions", "frequency", "spatial", "low_rainfall"}


def provenance(config: Config) -> dict[str, Any]:
    """Paths are relative to the results folder, so a mailed report shows no one's home folder."""

    def plain(value: Any) -> Any:
        if isinstance(value, dict):
            parts = {key: plain(part) for key, part in value.items()}
            return {key: part for key, part in parts.items() if part not in (None, [], {})}
        if isinstance(value, list | tuple):
            return [plain(part) for part in value]
        return relative(value, config.results) if isinstance(value, Path) else value

    unused = {"results"} | (set() if config.rainfall else _RAINFALL_SETTINGS)
    return {
        "format_version": FORMAT_VERSION,
        "seed": config.seed,
        "config": to_jsonable_python(plain(config.model_dump(by_alias=True, exclude=unused))),
        "versions": {"python": platform.python_version()} | library_versions(),
        "inputs": user_files(config.inputs(), config.results),
    }
