"""The vocabulary of the .smk files.

A rule names its inputs, outputs and settings. ``step`` writes them to a small JSON job file, and
``COMMAND`` hands that to the module in ``droughtatlas.steps`` as keyword arguments. A step sees no
setting that its rule does not list, so a changed setting cannot leave a stale result.
"""

import json
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pydantic_core import to_jsonable_python
from snakemake.io import ancient, local

from droughtatlas.config.base import paths_in
from droughtatlas.launcher.provenance import code_identity
from droughtatlas.launcher.user_files import in_the_dag, look_again, portable, user_files
from droughtatlas.steps.jobs import Attempts, Job, text_digest

COMMAND = "{params.python:q} -m droughtatlas.steps {params.job:q} 2> {log:q}"


@dataclass(frozen=True)
class Step:
    """The call of ``droughtatlas.steps.<name>.run`` by one rule.

    A setting may be a function of the wildcards. Every path among the settings, also inside a
    config section, counts as a user's file, folder or glob, and its content as part of the params.
    """

    name: str
    settings: dict[str, Any]
    results: Path
    language: str
    is_module: bool = False
    prefix: str = ""
    """What stands before each of the rule's paths, where the workflow is an imported module."""
    late: dict[str, Callable[[], Any]] = field(default_factory=dict)
    """Settings that are known only when the job starts, and are no reason to run it."""

    def params(self) -> dict[str, Any]:
        """The rule's params. Snakemake runs the job again when one of the first five changes."""
        return {
            "step": self.name,
            "code": code_identity(),
            "settings": self.portable_settings,
            "files": self.files_digest,
            # Snakemake records a failed job's params as if it had succeeded.
            "failures": lambda wildcards: Attempts.read(self.results, self._id(wildcards)).failures,
            # It does not compare params that take `input`, so a moved folder is no change.
            "job": self.job_file,
            "python": lambda wildcards, input: sys.executable,
        }

    def portable_settings(self, wildcards: Any) -> str:
        """The settings as text that stays the same when the project folder moves."""
        settings = portable(_plain(_resolved(self.settings, wildcards)), self.results)
        return json.dumps([settings, self.language])

    def files_digest(self, wildcards: Any) -> str:
        """Content, not time stamps: a file restored from a backup is older than the results."""
        if self.is_module:
            look_again()  # the importer's rules may have made the files by now
        files = user_files(_resolved(self.settings, wildcards), self.results)
        return text_digest(json.dumps(files))

    def job_file(self, wildcards: Any, input: Any, output: Any, threads: int) -> str:
        """Write the job's description, and return the path of that file."""
        recipe = self.portable_settings(wildcards) + self.files_digest(wildcards)
        late = {key: value() for key, value in self.late.items()}
        job = Job(
            step=self.name,
            id=self._id(wildcards),
            recipe=text_digest(code_identity() + recipe),
            threads=threads,
            input={key: self._inside(files) for key, files in input.items() if key != "given"},
            output={key: self._inside(file) for key, file in output.items()},
            settings=_plain(_resolved(self.settings, wildcards) | late),
            is_imported=self.is_module,
            language=self.language,
        )
        return str(job.write(self.results))

    def _id(self, wildcards: Any) -> str:
        return f"{self.name}-{text_digest(json.dumps(list(wildcards)))}"

    def _inside(self, files: Any) -> Any:
        """Snakemake's paths as a job sees them, from the results folder."""
        if isinstance(files, str):
            return str(files).removeprefix(self.prefix)
        return [self._inside(file) for file in files]


def given_files(is_module: bool, *settings: Any) -> Callable[[Any], list[Any]]:
    """The input ``given``, which shows the user's files among `settings` in the DAG.

    Their content is among the params, so their time stamps are ignored, unless an importing
    workflow's rules may make them.
    """

    def files(wildcards: Any) -> list[Any]:
        sources = paths_in(_resolved(dict(enumerate(settings)), wildcards))
        names = [name for source in sources for name in in_the_dag(source, is_module)]
        return [local(name if is_module else ancient(name)) for name in names]

    return files


def without(section: BaseModel, *keys: str) -> dict[str, Any]:
    """A config section less the keys that a rule's step does not use."""
    return {k: v for k, v in section if k in section.model_fields_set and k not in keys}


def for_each(pattern: str, names: Iterable[str]) -> list[str]:
    """`pattern` once for each of the user's names."""
    return [pattern.format(name=name) for name in names]


def by_name(entries: dict[str, Any], pick: Callable[[Any], Any] = lambda entry: entry) -> Any:
    """A setting taken from the config entry that the rule's ``name`` wildcard stands for."""
    return lambda wildcards: pick(entries[wildcards.name])


def _resolved(settings: dict[Any, Any], wildcards: Any) -> dict[Any, Any]:
    return {key: value(wildcards) if callable(value) else value for key, value in settings.items()}


def _plain(settings: Any) -> Any:
    """Settings as JSON. Defaults are left out, so the step's model knows what the user gave."""
    if isinstance(settings, BaseModel):
        return settings.model_dump(mode="json", by_alias=True, exclude_unset=True)
    if isinstance(settings, dict):
        return {key: _plain(value) for key, value in settings.items()}
    if isinstance(settings, list | tuple):
        return [_plain(value) for value in settings]
    return to_jsonable_python(settings)
