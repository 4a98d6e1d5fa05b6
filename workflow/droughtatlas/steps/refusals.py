"""What to tell a user when the operating system refuses to read or write a file."""

import errno
import os
from pathlib import Path

from droughtatlas.errors import InputError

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


def explained(error: OSError, results: Path) -> InputError:
    """The error as a cause and a remedy. A relative file name counts from `results`."""
    if error.errno in _NO_ROOM:
        return no_room(results)
    name = error.filename2 or error.filename
    file = results / os.fsdecode(name) if isinstance(name, str | bytes | Path) else results
    if isinstance(error, PermissionError):
        return locked(file)
    cause = str(error.strerror or error).rstrip(".")
    return InputError(f"{cause}.", "Check the path and the disk, and run again.", file=file)
