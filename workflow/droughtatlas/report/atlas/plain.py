"""Frames and arrays as the lists and numbers of JSON, with None for what is missing."""

from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.report.phrases import rounded_mm
from droughtatlas.report.scales import Scale


def rows(table: pd.DataFrame, digits: int = 2) -> list[dict[str, Any]]:
    """A mapping for each row."""
    return table.round(digits).astype(object).where(table.notna(), None).to_dict("records")


def numbers(values: np.ndarray, digits: int = 2) -> list:
    """Nested lists. A whole number is written without its `.0`, which keeps the page small."""
    rounded = np.asarray(values, dtype=float).round(digits)
    plain, whole = rounded.astype(object), rounded % 1 == 0
    plain[whole] = rounded[whole].astype(int).astype(object)
    plain[np.isnan(rounded)] = None
    return plain.tolist()


def millimetres(values: np.ndarray) -> list:
    """Rounded as `phrases.millimetres` shows them."""
    return numbers(rounded_mm(values), 1)


def classes(scale: Scale) -> dict[str, Any]:
    """A colour scale for the page's script."""
    return {"limits": scale.limits, "colours": scale.colours, "labels": scale.labels()}
