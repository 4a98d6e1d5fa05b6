"""Small plain tables."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from droughtatlas.errors import InputError


def read_columns(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    text: Sequence[str] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    table = pd.read_csv(path, dtype="str", encoding=encoding or "utf-8-sig")
    for name in set(required) - set(table):
        raise InputError(f"There is no column '{name}'.", "Add it.", file=path)
    table = table[[name for name in (*required, *optional) if name in table]]
    return table.astype({n: float for n in table if n not in text}).set_axis(table.index + 2)
