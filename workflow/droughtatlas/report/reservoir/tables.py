"""The form that a reservoir's tables share."""

import math

import numpy as np
import pandas as pd

from droughtatlas.report.section import Table, Tone
from droughtatlas.reservoir.study import (
    Study,
    target_name,
)


def titled(table: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    """Those of the columns that are there and are not empty, under their titles."""
    return table.filter(titles).dropna(axis=1, how="all").rename(columns=titles)


def by_yield(
    study: Study,
    targets: pd.DataFrame,
    table: pd.DataFrame,
    caption: str,
    *,
    percent: list[str] | None = None,
    tones: list[Tone | None] | None = None,
    folded: bool = False,
) -> Table:
    """`table` behind a column that names the yields of its rows."""
    formats = dict.fromkeys(table.select_dtypes("float"), volume_format(study))
    formats |= dict.fromkeys(percent or [], ".0%")
    table = table.replace(np.inf, np.nan)
    table.insert(0, "Yield", list(map(target_name, targets["yield"], targets.secondary)))
    return Table.of(table, caption, formats=formats, tones=tones, folded=folded)


def volume_format(study: Study) -> str:
    """Decimals enough for five digits of the mean inflow."""
    return f",.{max(0, 4 - math.floor(math.log10(study.basis.mean)))}f"
