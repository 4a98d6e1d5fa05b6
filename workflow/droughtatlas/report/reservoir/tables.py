"""The form that a reservoir's tables share."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np
import pandas as pd

from droughtatlas.language import say
from droughtatlas.report.phrases import rounded
from droughtatlas.report.section import Table, Tone
from droughtatlas.reservoir.study import Basis, amount, roughly, target_name

ESTIMATE, FINE, AS_GIVEN = "estimate", "fine", "as given"
"""Beside the specs of `format`: volumes by `rounded`, to three figures, and in full."""
_WRITERS: dict[str, Callable[[float], str]] = {ESTIMATE: rounded, FINE: roughly, AS_GIVEN: amount}


def plain_table(
    rows: pd.DataFrame, columns: Mapping[str, tuple[str, str]], caption: str, folded: bool = False
) -> Table:
    """Those of the `columns` that are there and not empty, each with its title and its format."""
    shown = rows.filter(columns).dropna(axis=1, how="all").replace(np.inf, np.nan)
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in shown.dtypes]
    for key in shown:
        if write := _WRITERS.get(columns[str(key)][1]):
            shown[key] = shown[key].map(write, na_action="ignore")
    specs = {key: "" if spec in _WRITERS else spec for key, (_, spec) in columns.items()}
    table = Table.of(shown, caption, formats=specs, folded=folded)
    header = [columns[str(key)][0] for key in shown]
    return table.model_copy(update={"header": header, "numeric": numeric})


def titled(table: pd.DataFrame, titles: dict[str, str]) -> pd.DataFrame:
    """Those of the columns that are there and are not empty, under their titles when `say`-ed."""
    return (
        table.filter(titles).dropna(axis=1, how="all").rename(columns=lambda key: say(titles[key]))
    )


def by_yield(
    basis: Basis,
    targets: pd.DataFrame,
    table: pd.DataFrame,
    caption: str,
    *,
    percent: Sequence[str] = (),
    tones: list[Tone | None] | None = None,
) -> Table:
    """`table`, folded, behind a column that names the yields of its rows."""
    formats = dict.fromkeys(table.select_dtypes("float"), volume_format(basis))
    formats |= dict.fromkeys(percent, ".0%")
    table = table.replace(np.inf, np.nan)
    table.insert(0, say("Yield"), list(map(target_name, targets["yield"], targets.secondary)))
    return Table.of(table, caption, formats=formats, tones=tones, folded=True)


def volume_format(basis: Basis) -> str:
    """Decimals enough for three digits of the mean inflow."""
    return f",.{max(0, 2 - math.floor(math.log10(basis.mean)))}f"
