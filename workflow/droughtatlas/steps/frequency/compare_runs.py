"""Say what has changed since the run before."""

from pathlib import Path

from droughtatlas.steps.files.previous import previous_tables
from droughtatlas.steps.files.stages import publish
from droughtatlas.study.changes import compare_runs
from droughtatlas.tables import read_table


def run(*, tables: list[Path], changes: Path) -> list[str]:
    folder = previous_tables()
    if folder is None:
        stage = compare_runs(None, {})
    else:
        before = {file.stem: read_table(folder / file.name) for file in tables}
        stage = compare_runs(before, {file.stem: read_table(file) for file in tables})
    publish(stage.tables, {"changes": changes})
    return stage.notices
