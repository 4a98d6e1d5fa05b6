"""The vocabulary of the .smk files.

A rule names its inputs, outputs and settings. ``step`` writes them to a small JSON job file, and
``COMMAND`` hands that to the module in ``droughtatlas.steps`` as keyword arguments. A step sees no
setting that its rule does not list, so a changed setting cannot leave a stale result.
"""

import hashlib
import json
import os
import sys
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from droughtatlas.config.base import paths_in
from droughtatlas.errors import InputError
from droughtatlas.launcher.identity import code_identity, file_digest
from droughtatlas.sources import expand

COMMAND = "{params.python:q} -m droughtatlas.steps {params.job:q} {log:q}"
JOBS = Path(".snakemake/jobs")
_SIDECARS = {".shp": (".dbf", ".shx", ".prj", ".cpg")}


def step(name: str, /, **settings: Any) -> dict[str, Any]:
    """The params of a rule that runs ``droughtatlas.steps.<name>.run``.

    A setting may be a function of the wildcards. Every path among the settings, also inside a
    config section, counts as a user's file, folder or glob, and its content as part of the params.
    """

    def resolved(wildcards: Any) -> dict[str, Any]:
        return {key: v(wildcards) if callable(v) else v for key, v in settings.items()}

    def job(wildcards: Any, input: Any, output: Any, threads: int) -> str:
        description = {
            "step": name,
            "threads": threads,
            "input": _named(input),
            "output": _named(output),
            "settings": _plain(resolved(wildcards)),
        }
        return _job_file(name, json.dumps(description, indent=1))

    return {
        "code": code_identity(name),
        "settings": lambda wildcards: json.dumps(_plain(resolved(wildcards))),
        "files": lambda wildcards: _content_digest(user_files(resolved(wildcards))),
        "job": job,
        # Snakemake does not compare params that take `input`, so a moved .venv is no change.
        "python": lambda wildcards, input: sys.executable,
    }


def user_files(settings: Any) -> list[Path]:
    """The files that the paths in `settings` stand for. What is absent, the step will report."""
    return [file for path in paths_in(settings) for file in _existing(path)]


def without(section: BaseModel, *keys: str) -> dict[str, Any]:
    """A config section less the keys that a rule's step does not use."""
    return {k: v for k, v in section if k in section.model_fields_set and k not in keys}


def for_each(pattern: str, names: Iterable[str]) -> list[str]:
    """`pattern` once for each of the user's names."""
    return [pattern.format(name=name) for name in names]


def by_name(entries: dict[str, Any], pick: Callable[[Any], Any] = lambda entry: entry) -> Any:
    """A setting taken from the config entry that the rule's ``name`` wildcard stands for."""
    return lambda wildcards: pick(entries[wildcards.name])


@cache
def _existing(source: Path) -> list[Path]:
    try:
        files = expand([source])
    except InputError:
        return []
    sidecars = [f.with_suffix(s) for f in files for s in _SIDECARS.get(f.suffix.lower(), ())]
    return [file for file in files + sidecars if os.access(file, os.R_OK)]


def _content_digest(files: list[Path]) -> str:
    # Content, not time stamps: a file restored from a backup is older than the results.
    listing = "".join(f"{file.name}{file_digest(file)}" for file in files)
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()[:16]


def _plain(settings: Any) -> Any:
    """Settings as JSON. Defaults are left out, so the step's model knows what the user gave."""
    if isinstance(settings, BaseModel):
        return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(settings, dict):
        return {key: _plain(value) for key, value in settings.items()}
    if isinstance(settings, list | tuple):
        return [_plain(value) for value in settings]
    return to_jsonable_python(settings)


def _named(files: Any) -> dict[str, str | list[str]]:
    return {k: str(v) if isinstance(v, str) else [str(f) for f in v] for k, v in files.items()}


def _job_file(name: str, description: str) -> str:
    path = JOBS / f"{name}-{hashlib.sha256(description.encode()).hexdigest()[:12]}.json"
    if not path.exists():
        JOBS.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(description, encoding="utf-8")
        partial.replace(path)
    return path.as_posix()
