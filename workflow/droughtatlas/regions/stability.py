"""How far two sets of regions agree."""

import numpy as np
import pandas as pd

from droughtatlas.language import say
from droughtatlas.notices import Note

_STABLE = 0.75


def adjusted_rand(first: np.ndarray, second: np.ndarray) -> float:
    """Hubert and Arabie's index: 1 for the same regions, about 0 for unrelated ones."""
    table = _contingency(first, second)[0]
    both, rows, columns, total = (
        float(np.sum(n * (n - 1.0))) for n in (table, table.sum(1), table.sum(0), table.sum())
    )
    chance = rows * columns / max(total, 1)
    most = (rows + columns) / 2
    return (both - chance) / (most - chance) if most > chance else 1.0


def stays_with_region(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """For each gauge, whether `second` keeps it with the bulk of its region in `first`."""
    table, rows, columns = _contingency(first, second)
    return table.argmax(axis=1)[rows] == columns


def stability_table(ids: np.ndarray, own: np.ndarray, others: list[np.ndarray]) -> pd.DataFrame:
    """A row for each of the `others`: how far its region labels agree with the run's `own`."""
    rows = [
        (
            trial,
            labels.max() + 1,
            adjusted_rand(own, labels),
            " ".join(ids[~stays_with_region(own, labels)]),
        )
        for trial, labels in enumerate(others, start=1)
    ]
    columns = ["trial", "regions", "adjusted_rand", "gauges_placed_otherwise"]
    return pd.DataFrame(rows, columns=columns)


def stability_notices(table: pd.DataFrame) -> list[str]:
    """A notice if the rows of `stability_table` agree poorly."""
    agreement = table["adjusted_rand"].astype(float).mean()
    if table.empty or agreement >= _STABLE:
        return []
    text = say(
        "The regions depend on the seed (mean adjusted Rand index {agreement:.2f}, where 1 is "
        "the same regions). To keep them fixed, run 'droughtatlas freeze'.",
        agreement=agreement,
    )
    return [Note(text)]


def _contingency(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, ...]:
    rows, columns = (np.unique(labels, return_inverse=True)[1] for labels in (first, second))
    table = np.zeros((rows.max() + 1, columns.max() + 1), dtype=int)
    np.add.at(table, (rows, columns), 1)
    return table, rows, columns
