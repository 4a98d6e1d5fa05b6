"""The user's own files that the paths in a config stand for."""

import glob
import os
from functools import cache
from pathlib import Path
from typing import Any

from droughtatlas.config.base import paths_in
from droughtatlas.errors import InputError
from droughtatlas.sources import expand
from droughtatlas.steps.jobs import file_digest

_SIDECARS = {".shp": (".dbf", ".shx", ".prj", ".cpg")}
_MOST_IN_THE_DAG = 50


def user_files(settings: Any, results: Path) -> dict[str, str]:
    """The digest of each file that the paths in `settings` stand for, by its path from `results`.

    What is absent, the step will report. Each source is looked at once, until `look_again`.
    """
    return {
        name: digest
        for source in paths_in(settings)
        for name, digest in _digests(source, results).items()
    }


def look_again() -> None:
    """Forget which files each source stood for."""
    _digests.cache_clear()


def in_the_dag(source: Path, may_be_made: bool) -> list[str]:
    """What stands for a source in the DAG: itself, or a glob's files or, if many, their folder."""
    paths = [source]
    if not source.exists() and (glob.has_magic(str(source)) or not may_be_made):
        paths = _existing(source)
    if len(paths) > _MOST_IN_THE_DAG:
        paths = [Path(os.path.commonpath(paths))]
    names = [relative(path.parent.resolve() / path.name, Path.cwd()) for path in paths]
    return [name for name in names if not set("{<") & set(name)]  # these would be wildcards


def relative(path: Path, folder: Path) -> str:
    """`path` as seen from `folder`. On another drive, it stays whole."""
    if path.drive != folder.drive:
        return path.as_posix()
    return Path(os.path.relpath(path, folder)).as_posix()


def portable(settings: Any, results: Path) -> Any:
    """Plain settings with each path as seen from `results`, also one that is kept as text."""
    if isinstance(settings, dict):
        return {key: portable(value, results) for key, value in settings.items()}
    if isinstance(settings, list):
        return [portable(value, results) for value in settings]
    # A lone "/" is a mark for a missing reading.
    if isinstance(settings, str) and Path(settings).is_absolute() and Path(settings).name:
        return relative(Path(settings), results)
    return settings


@cache
def _digests(source: Path, results: Path) -> dict[str, str]:
    digests = {}
    for file in _existing(source):
        status = file.stat()
        digest = _digest_while_unchanged(file, status.st_mtime_ns, status.st_size)
        digests[relative(file, results)] = digest
    return digests


def _existing(source: Path) -> list[Path]:
    try:
        files = expand([source])
    except InputError:
        return []
    sidecars = [f.with_suffix(s) for f in files for s in _SIDECARS.get(f.suffix.lower(), ())]
    return [file for file in files + sidecars if os.access(file, os.R_OK)]


@cache
def _digest_while_unchanged(file: Path, modified: int, size: int) -> str:
    return file_digest(file)
