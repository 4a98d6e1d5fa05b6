"""The vocabulary of the .smk files.

A rule names its inputs, outputs and settings. ``step`` writes them to a small JSON job file, and
``COMMAND`` hands that to the module in ``droughtatlas.steps`` as keyword arguments. A step sees no
setting that its rule does not list, so a changed setting cannot leave a stale result.
"""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from droughtatlas.launcher.identity import code_identity
from droughtatlas.launcher.user_files import look_again, portable, user_files
from droughtatlas.steps.jobs import Job, text_digest

COMMAND = "{params.python:q} -m droughtatlas.steps {params.job:q} 2> {log:q}"
USER_FILES = "user_files"
"""The name of the input that shows a user's files in the DAG. Steps get them as settings."""


@dataclass(frozen=True)
class Step:
    """The call of ``droughtatlas.steps.<name>.run`` by one rule.

    A setting may be a function of the wildcards. Every path among the settings, also inside a
    config section, counts as a user's file, folder or glob, and its content as part of the params.
    """

    name: str
    settings: dict[str, Any]
    results: Path
    is_module: bool = False
    prefix: str = ""
    """What stands before each of the rule's paths, where the workflow is an imported module."""

    def params(self) -> dict[str, Any]:
        """The rule's params. A change in `code`, `settings` or `files` makes it run again."""
        return {
            "code": code_identity(self.name),
            "settings": self.portable_settings,
            "files": self.files_digest,
            # Snakemake does not compare params that take `input`, so a moved folder is no change.
            "job": self.job_file,
            "python": lambda wildcards, input: sys.executable,
        }

    def resolved(self, wildcards: Any) -> dict[str, Any]:
        return {key: v(wildcards) if callable(v) else v for key, v in self.settings.items()}

    def portable_settings(self, wildcards: Any) -> str:
        """The settings as text that stays the same when the project folder moves."""
        return json.dumps(portable(_plain(self.resolved(wildcards)), self.results))

    def files_digest(self, wildcards: Any) -> str:
        """Content, not time stamps: a file restored from a backup is older than the results."""
        if self.is_module:
            look_again()  # the importer's rules may have made the files by now
        return text_digest(json.dumps(user_files(self.resolved(wildcards), self.results)))

    def job_file(self, wildcards: Any, input: Any, output: Any, threads: int) -> str:
        """Write the job's description, and return the path of that file."""
        recipe = (
            code_identity(self.name)
            + self.portable_settings(wildcards)
            + self.files_digest(wildcards)
        )
        job = Job(
            step=self.name,
            recipe=text_digest(recipe),
            threads=threads,
            input={key: self._inside(files) for key, files in input.items() if key != USER_FILES},
            output={key: self._inside(file) for key, file in output.items()},
            settings=_plain(self.resolved(wildcards)),
        )
        return str(job.write(self.results))

    def _inside(self, files: Any) -> Any:
        """Snakemake's paths as a job sees them, from the results folder."""
        if isinstance(files, str):
            return str(files).removeprefix(self.prefix)
        return [self._inside(file) for file in files]


def without(section: BaseModel, *keys: str) -> dict[str, Any]:
    """A config section less the keys that a rule's step does not use."""
    return {k: v for k, v in section if k in section.model_fields_set and k not in keys}


def for_each(pattern: str, names: Iterable[str]) -> list[str]:
    """`pattern` once for each of the user's names."""
    return [pattern.format(name=name) for name in names]


def by_name(entries: dict[str, Any], pick: Callable[[Any], Any] = lambda entry: entry) -> Any:
    """A setting taken from the config entry that the rule's ``name`` wildcard stands for."""
    return lambda wildcards: pick(entries[wildcards.name])


def _plain(settings: Any) -> Any:
    """Settings as JSON. Defaults are left out, so the step's model knows what the user gave."""
    if isinstance(settings, BaseModel):
        return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(settings, dict):
        return {key: _plain(value) for key, value in settings.items()}
    if isinstance(settings, list | tuple):
        return [_plain(value) for value in settings]
    return to_jsonable_python(settings)
