"""Say what has changed since the run before."""

from pathlib import Path
from typing import Any

from droughtatlas.steps.files.previous import CONTENTS, copy_of, previous_tables
from droughtatlas.steps.files.stages import publish
from droughtatlas.steps.jobs import DRAFT, read_json, write_json
from droughtatlas.study.changes import compare_runs
from droughtatlas.study.stage import Tables
from droughtatlas.tables import read_table


def run(
    *, tables: list[Path], settings: dict[str, Any], contents: Path, changes: Path
) -> list[str]:
    files = {file.relative_to(DRAFT).as_posix(): file for file in tables}
    write_json(contents, {"tables": list(files), "settings": settings})
    if copy := previous_tables():
        before = _read({name: copy_of(name, copy) for name in files})
        earlier = read_json(copy / CONTENTS).get("settings")
        stage = compare_runs(before, _read(files), earlier and (earlier, settings))
    else:
        stage = compare_runs(None, {})
    publish(stage.tables, {"changes": changes})
    return stage.notices


def _read(files: dict[str, Path]) -> Tables:
    return {
        name.removeprefix("tables/").removesuffix(".csv"): read_table(file)
        for name, file in files.items()
        if file.exists()
    }
