"""Hand a stage's result to later steps, and write its tables for the user."""

import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from droughtatlas.tables import write_table

_DIGITS = dict.fromkeys(["stations", "region_counts", "region_stability"], 10) | dict.fromkeys(
    ["interpolation_error", "low_rainfall", "shortfall_return_periods", "point_low_rainfall"], 6
)
_USUAL_DIGITS = 8


def save(result: object, path: Path) -> None:
    """Later steps read this, not the rounded tables, and so agree with the library to the bit."""
    with path.open("wb") as file:
        pickle.dump(result, file, pickle.HIGHEST_PROTOCOL)


def load(path: Path) -> Any:
    """What `save` kept."""
    with path.open("rb") as file:
        return pickle.load(file)


def publish(tables: Mapping[str, pd.DataFrame], files: Mapping[str, Path]) -> None:
    """Write the tables that `files` names."""
    for name, path in files.items():
        write_table(tables[name], path, _DIGITS.get(name, _USUAL_DIGITS))
