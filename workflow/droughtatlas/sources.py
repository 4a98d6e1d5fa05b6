"""Turn the config's files, folders and globs into the files that they stand for."""

import glob
from collections.abc import Iterable
from pathlib import Path

from droughtatlas.errors import InputError


def expand(sources: Iterable[Path]) -> list[Path]:
    """The files in the order of `sources`, each folder and glob sorted by name."""
    files: dict[Path, None] = {}
    for source in sources:
        files.update(dict.fromkeys(_matches(source)))
    return list(files)


def is_netcdf(file: Path) -> bool:
    """Whether the file is named as NetCDF files are."""
    return file.suffix.lower() in (".nc", ".nc4", ".cdf", ".netcdf")


def has_netcdf(sources: Iterable[Path]) -> bool:
    """Whether any of the files is NetCDF. A source that is absent is left for the reader."""
    try:
        return any(map(is_netcdf, expand(sources)))
    except InputError:
        return False


def _matches(source: Path) -> list[Path]:
    if source.is_file():
        return [source]
    if source.is_dir():
        found = list(source.rglob("*"))
    else:
        # Only what lies below the last real folder is a pattern: "data [old]" is a fair name.
        root = next(parent for parent in source.parents if parent.is_dir())
        found = list(root.glob(str(source.relative_to(root))))
    # Excel keeps "~$name.xlsx" beside a workbook that is open.
    files = [f for f in found if f.is_file() and not f.name.startswith((".", "~$"))]
    if not files:
        is_many = source.is_dir() or glob.has_magic(source.name)
        raise InputError(
            "No file is found here." if is_many else "There is no such file.",
            "Check the path; in a config it is relative to the config file.",
            file=source,
        )
    return sorted(files)
