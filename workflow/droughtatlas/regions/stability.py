"""How far two sets of regions agree."""

import numpy as np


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


def _contingency(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, ...]:
    rows, columns = (np.unique(labels, return_inverse=True)[1] for labels in (first, second))
    table = np.zeros((rows.max() + 1, columns.max() + 1), dtype=int)
    np.add.at(table, (rows, columns), 1)
    return table, rows, columns
