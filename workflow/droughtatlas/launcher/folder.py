"""The results folder: whose it is, which of its files are current, and its record in run.json."""

import json
import os
import shutil
import stat
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, Timeout

from droughtatlas.config.model import WRITTEN
from droughtatlas.errors import InputError
from droughtatlas.steps.files.previous import COMPARED, previous_tables, remember_tables
from droughtatlas.steps.jobs import (
    ERRORS,
    JOBS,
    RECEIPTS,
    STAGING,
    Receipt,
    all_receipts,
    file_digest,
    files_in,
    is_internal,
    write_json,
)
from droughtatlas.steps.refusals import locked

_RECORD = "run.json"
_LOCK = ".snakemake/run.lock"
_FOLDER_STAMP = ".snakemake_timestamp"
# A folder that was copied has all its files dated within moments of each other, in any order.
_COPYING_SECONDS = 10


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
    """Refuse to start where one of these results could not be replaced."""
    for output in outputs:
        receipt = Receipt.read(results, output)
        for name in (output, *(receipt.files if receipt else ())):
            if (results / name).exists() and not _is_writable(results / name):
                raise locked(results / name)


def check_untouched(results: Path, outputs: Iterable[str]) -> None:
    """Refuse to read results that were edited after the run that wrote them."""
    for output in outputs:
        receipt = Receipt.read(results, output)
        if receipt and receipt.untouched(results) != list(receipt.files):
            raise InputError(
                "This result was edited or deleted after the run that wrote it.",
                "Run the workflow again first. It keeps an edited version under 'edited'.",
                file=results / output,
            )


def claim(results: Path) -> BaseFileLock:
    """Take the folder's lock, and sweep up after a run that was killed.

    The operating system releases this lock when its process ends, however it ends.
    """
    lock = FileLock(results / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise InputError(
            "Another run is writing here.", "Wait for it to end, or stop it.", file=results
        ) from None
    for folder in (ERRORS, STAGING, ".snakemake/locks"):
        shutil.rmtree(results / folder, ignore_errors=True)
    return lock


def read_record(results: Path) -> dict[str, Any]:
    """The content of run.json. It is empty where no run has written one."""
    try:
        record = json.loads((results / _RECORD).read_bytes())
    except (OSError, ValueError):
        return {}
    return record if isinstance(record, dict) and "format_version" in record else {}


def write_record(results: Path, record: dict[str, Any]) -> None:
    if record != read_record(results):
        write_json(results / _RECORD, record)


def mark_not_current(results: Path) -> None:
    if record := read_record(results):
        write_record(results, record | {"current": False})


def take_over(results: Path) -> list[str]:
    """Write receipts for results that have none, as those of version 0.1, and keep their tables.

    A file that is newer than all that the runs wrote was edited since, and gets no receipt.
    Returns the files in the folders of figures and tables that a run seems to have written.
    """
    if (results / RECEIPTS).exists():
        return []
    outputs = set(read_record(results).get("files", ()))
    for job_file in (results / JOBS).glob("*.json"):
        job = json.loads(job_file.read_bytes())
        if "recipe" not in job:  # later job files are also written by dry runs
            outputs.update(job["output"].values())
    written = files_in(results / "work") + files_in(results / _RECORD)
    last_write = max((file.stat().st_mtime for file in written), default=0) + _COPYING_SECONDS
    taken: set[str] = set()
    in_folders = []
    for output in sorted(name for name in outputs if not is_internal(name)):
        files = {
            file.relative_to(results).as_posix(): file_digest(file)
            for file in files_in(results / output)
            if file.stat().st_mtime <= last_write and file.name != _FOLDER_STAMP
        }
        Receipt(recipe="", inputs={}, files=files).write(results, output)
        taken.update(files)
        if (stamp := results / output / _FOLDER_STAMP).exists():
            finished = stamp.stat().st_mtime
            in_folders += [file for file in files if (results / file).stat().st_mtime <= finished]
    if taken.issuperset(COMPARED) and previous_tables(results) is None:
        remember_tables(results)
    (results / RECEIPTS).mkdir(parents=True, exist_ok=True)
    return in_folders


def other_results(results: Path, made: Collection[str]) -> dict[str, bool]:
    """The results of earlier runs that are not among `made`, and whether each is outdated.

    A result is outdated if a file that it follows from, at any remove, has been written anew.
    """
    receipts = all_receipts(results)

    @cache
    def is_outdated(output: str) -> bool:
        receipt = receipts[output]
        return not receipt.recipe or any(
            name not in receipts or receipts[name].digest != digest or is_outdated(name)
            for name, digest in receipt.inputs.items()
        )

    current = {file for output in made if output in receipts for file in receipts[output].files}
    return {
        output: is_outdated(output)
        for output, receipt in receipts.items()
        if not is_internal(output)
        and any((results / file).exists() for file in receipt.files.keys() - current)
    }


def delete_own_files(results: Path, output: str) -> None:
    """Delete what a run wrote as this output. What the user added or edited stays."""
    path = results / output
    receipt = Receipt.read(results, output)
    if is_internal(output):
        files = files_in(path)
    elif receipt and (receipt.recipe or path.is_file()):
        files = [results / file for file in receipt.untouched(results)]
    else:
        files = []
    for file in (*files, *files_in(path / _FOLDER_STAMP)):
        file.unlink(missing_ok=True)
    if path.is_dir() and not files_in(path):
        shutil.rmtree(path)


def _is_writable(path: Path) -> bool:
    # An administrator could write to a protected file, but whoever protected it meant it to stay.
    if not path.stat().st_mode & stat.S_IWUSR:
        return False
    if path.is_dir():
        return os.access(path, os.W_OK)
    try:
        path.open("r+b").close()  # on Windows, this fails while Excel has the file open
    except PermissionError:
        return False
    return True
