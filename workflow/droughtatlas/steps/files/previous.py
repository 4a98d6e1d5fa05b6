"""Copies of the main tables of earlier runs, to which a run compares its own.

``work/previous/`` holds numbered folders for the last two successful runs whose tables or
settings differed. They are copies and not links, because a result may be edited in place.
"""

import shutil
from pathlib import Path
from typing import Any

from droughtatlas.steps.jobs import DRAFT, file_digest, read_json, write_json

COMPARED = tuple(
    f"tables/{name}.csv"
    for name in ("rainfall", "stations", "events", "now", "return_levels", "station_return_levels")
)
"""Every copy has these, also that of an earlier release."""
OF_RESERVOIRS = ("storage_yield", "storage_yield_reliability", "yield_for_storage", "operation")
CONTENTS = "compared.json"
"""In ``work/`` and in a copy: all the `tables` that are compared, and the run's `settings`."""
_PREVIOUS = Path("work/previous")
_WITHOUT_EFFECT = ("shards", "runoff", "temperature", "climate", "report")


def compared_settings(config: dict[str, Any]) -> dict[str, Any]:
    """The sections of the config that the compared tables follow from."""
    settings = {name: section for name, section in config.items() if name not in _WITHOUT_EFFECT}
    of_report = {key: config["report"].get(key) for key in ("month", "stale_after_months")}
    return settings | {"report": of_report}


def previous_tables(results: Path = Path()) -> Path | None:
    """The folder with the tables of the run before, or None on a first run.

    That is the last successful run that differs from today's drafts, so that a step which runs
    twice finds the same changes twice. If none differed, it is the last one.
    """
    copies = _copies(results)
    if len(copies) > 1 and _holds(copies[-1], results / DRAFT, _contents(results)):
        return copies[-2]
    return copies[-1] if copies else None


def remember_tables(results: Path) -> None:
    """Copy the published tables of a successful run, unless the latest copy has them already."""
    copies, contents = _copies(results), _contents(results)
    if copies and _holds(copies[-1], results, contents):
        return
    partial = results / _PREVIOUS / "partial"
    shutil.rmtree(partial, ignore_errors=True)
    for table in contents.get("tables", COMPARED):
        (file := copy_of(table, partial)).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(results / table, file)
    if contents:
        write_json(partial / CONTENTS, contents)
    copy = results / _PREVIOUS / str(int(copies[-1].name) + 1 if copies else 1)
    shutil.rmtree(copy, ignore_errors=True)  # one that has lost a table
    partial.replace(copy)
    for older in copies[:-1]:
        shutil.rmtree(older)


def copy_of(table: str, copy: Path) -> Path:
    """Where a result, such as ``tables/now.csv``, lies in the folder `copy`."""
    return copy / table.removeprefix("tables/")


def _contents(results: Path) -> dict[str, Any]:
    return read_json(results / "work" / CONTENTS)


def _copies(results: Path) -> list[Path]:
    whole = [
        folder
        for folder in (results / _PREVIOUS).glob("*")
        if folder.name.isdecimal() and all(copy_of(table, folder).exists() for table in COMPARED)
    ]
    return sorted(whole, key=lambda folder: int(folder.name))


def _holds(copy: Path, folder: Path, contents: dict[str, Any]) -> bool:
    pairs = [(folder / table, copy_of(table, copy)) for table in contents.get("tables", COMPARED)]
    return read_json(copy / CONTENTS) == contents and all(
        file.exists() and kept.exists() and file_digest(file) == file_digest(kept)
        for file, kept in pairs
    )
