"""The tables that each scenario has in a folder of its own."""

from collections.abc import Mapping
from pathlib import Path

from droughtatlas.study.stage import Tables
from droughtatlas.tables import write_table


def write_by_scenario(tables: Tables, files: Mapping[str, Path], prefix: str = "") -> None:
    """Each file `SCENARIO/TABLE.csv` gets that scenario's rows of the table `prefix` + `TABLE`."""
    for path in files.values():
        table = tables[prefix + path.stem]
        rows = table[table["scenario"] == path.parent.name]
        write_table(rows.drop(columns="scenario"), path, digits=6)
