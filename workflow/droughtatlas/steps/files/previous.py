"""Copies of the main tables of earlier runs, to which a run compares its own.

``work/previous/`` holds numbered folders for the last two successful runs whose tables differed.
They are copies and not links, because a result may be edited in place.
"""

import shutil
from pathlib import Path

from droughtatlas.steps.jobs import DRAFT, file_digest

COMPARED = tuple(
    f"tables/{name}.csv"
    for name in ("rainfall", "stations", "events", "now", "return_levels", "station_return_levels")
)
_PREVIOUS = Path("work/previous")


def previous_tables(results: Path = Path()) -> Path | None:
    """The folder with the tables of the run before, or None on a first run.

    That is the last successful run whose tables differ from today's drafts, so that a step
    which runs twice finds the same changes twice. If none differed, it is the last one.
    """
    copies = _copies(results)
    if len(copies) > 1 and _holds(copies[-1], results / DRAFT):
        return copies[-2]
    return copies[-1] if copies else None


def remember_tables(results: Path) -> None:
    """Copy the published tables of a successful run, unless the latest copy has them already."""
    copies = _copies(results)
    if copies and _holds(copies[-1], results):
        return
    partial = results / _PREVIOUS / "partial"
    partial.mkdir(parents=True, exist_ok=True)
    for table in COMPARED:
        shutil.copyfile(results / table, partial / Path(table).name)
    copy = results / _PREVIOUS / str(int(copies[-1].name) + 1 if copies else 1)
    shutil.rmtree(copy, ignore_errors=True)  # one that has lost a table
    partial.replace(copy)
    for older in copies[:-1]:
        shutil.rmtree(older)


def _copies(results: Path) -> list[Path]:
    whole = [
        folder
        for folder in (results / _PREVIOUS).glob("*")
        if folder.name.isdecimal() and all((folder / Path(t).name).exists() for t in COMPARED)
    ]
    return sorted(whole, key=lambda folder: int(folder.name))


def _holds(copy: Path, folder: Path) -> bool:
    return all(
        (folder / table).exists()
        and file_digest(folder / table) == file_digest(copy / Path(table).name)
        for table in COMPARED
    )
