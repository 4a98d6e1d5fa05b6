"""The results folder: whose it is, who may write to it now, and its record in run.json."""

import os
import stat
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from droughtatlas.config.model import WRITTEN
from droughtatlas.errors import InputError
from droughtatlas.steps.jobs import JOBS, files_in, read_json, write_json
from droughtatlas.steps.refusals import locked

RECORD = "run.json"


def check_folder(results: Path) -> None:
    """Refuse a folder that a run cannot write to, or in which it would meet the user's files."""
    nearest = next(path for path in (results, *results.parents) if path.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(
            "This is not a folder that a run can write to.",
            "Set 'results' to another folder.",
            file=nearest,
        )
    if (results / JOBS).exists() or read_record(results):
        return
    taken = [results / name for name in WRITTEN if (results / name).exists()]
    if taken:
        raise InputError(
            "No run made it, and this one would overwrite it.",
            "Set 'results' to a new folder, or move it away.",
            file=taken[0],
        )


def check_unlocked(results: Path, outputs: Iterable[str]) -> None:
    """Refuse to go on where one of these results could not be replaced."""
    for file in (file for output in outputs for file in files_in(results / output)):
        if not _is_writable(file):
            raise locked(file)


def claim(results: Path) -> BaseFileLock:
    """Take the folder's lock. Unlike Snakemake's, it ends with its process, however that ends."""
    lock = FileLock(results / ".snakemake/run.lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            "Another run is writing here.", "Wait for it to end, or stop it.", file=results
        ) from None
    return lock


def read_record(results: Path) -> dict[str, Any]:
    """The content of run.json. It is empty where no run has written one."""
    record = read_json(results / RECORD)
    return record if isinstance(record, dict) and "format_version" in record else {}


def write_record(results: Path, record: dict[str, Any]) -> None:
    if record != read_record(results):
        write_json(results / RECORD, record)


def mark_not_current(results: Path) -> None:
    if record := read_record(results):
        write_record(results, record | {"current": False})


def _is_writable(path: Path) -> bool:
    # An administrator could write to a protected file, but whoever protected it meant it to stay.
    if not path.stat().st_mode & stat.S_IWUSR:
        return False
    try:
        path.open("r+b").close()  # on Windows, this fails while Excel has the file open
    except PermissionError:
        return False
    return True
