"""The record as it was fitted, with its gaps filled, and its diagnostics."""

from pathlib import Path

from droughtatlas.steps.files.stages import load
from droughtatlas.streamflow.diagnostics import diagnose
from droughtatlas.tables import write_table


def run(*, label: str, model: Path, seed: int, record_table: Path, diagnostics: Path) -> None:
    tables = diagnose(load(model), label, seed)
    write_table(tables.pop("record"), record_table)
    diagnostics.mkdir()
    for name, table in tables.items():
        write_table(table, diagnostics / f"{name}.csv", digits=6)
