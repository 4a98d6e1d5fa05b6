"""What to tell a user when a job has failed, or the operating system has refused a file."""

import errno
import os
import shutil
from pathlib import Path

from droughtatlas.errors import InputError

CAUSE_FOLLOWS = "\nThe cause:\n"
"""In a job's log, this stands before the message for the user."""
_NEARLY_FULL_BYTES = 100_000
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def no_room(results: Path) -> InputError:
    return InputError(
        "There is no room for the results: the disk is full, or a quota is used up.",
        "Free some space, or set 'results' to a folder on another disk.",
        file=results,
    )


def locked(file: Path) -> InputError:
    return InputError(
        "The file is protected, or open in another program such as Excel.",
        "Close it or remove the protection, and run again.",
        file=file,
    )


def explained(error: OSError | InputError, results: Path) -> InputError:
    """The error as a cause and a remedy. A relative file name counts from `results`."""
    if isinstance(error, InputError):
        return error
    if error.errno in _NO_ROOM:
        return no_room(results)
    name = error.filename2 or error.filename
    file = results / os.fsdecode(name) if isinstance(name, str | bytes | Path) else results
    if isinstance(error, PermissionError):
        return locked(file)
    cause = str(error.strerror or error).rstrip(".")
    return InputError(f"{cause}.", "Check the path and the disk, and run again.", file=file)


def cause_in(log: Path, rule: str, on_cluster: bool) -> str:
    """Why a job failed, from its log."""
    details = log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""
    if CAUSE_FOLLOWS in details:
        return details.rpartition(CAUSE_FOLLOWS)[2].strip("\n")
    # A full disk breaks whatever writes next, and may leave no room for a message.
    if shutil.disk_usage(Path.cwd()).free < _NEARLY_FULL_BYTES:
        return no_room(Path.cwd()).for_terminal()
    if "Traceback" in details and "MemoryError" not in details:
        return (
            f"Error: The step '{rule}' met a bug in droughtatlas "
            f"({details.strip().splitlines()[-1]}). Please report it, with {log.absolute()}."
        )
    silent = f"Error: The step '{rule}' ended without a message."
    if on_cluster:
        return (
            f"{silent} The cluster could not start it, or stopped it. Snakemake's account names "
            "the cluster's log, which says why. For more memory or time, use --set-resources."
        )
    return f"{silent} It may have run out of memory. Try fewer cores or more shards."
