"""Released functions that the study no longer calls. They stay for programs that do."""

from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

import numpy as np

from droughtatlas.reservoir.balance import Network, run_network

Row = tuple[float, ...]
"""One period's values, in the order of the fields of `Run`."""


class Period(NamedTuple):
    """One period of a reservoir's year. Its storages are active storages."""

    wanted: Callable[[float, float], float]
    """The release that the rule asks for, given the storage and all that could be released."""
    loss: float
    half_rate: float
    ceiling: float


def balance(
    flows: Sequence[float],
    periods: Sequence[Period],
    storage: float,
    *,
    held: Container[int] = (),
    until: Sequence[Row] = (),
) -> list[Row]:
    """`run_network` for one reservoir, as rows. They end where they meet the run `until`."""

    def rule(period: int, stored: np.ndarray, water: np.ndarray) -> np.ndarray:
        return np.array([[periods[period].wanted(stored[0], water[0]) if water[0] > 0 else 0.0]])

    loss, half_rate, ceiling = np.array([period[1:] for period in periods], float).T[:, None]
    network, start = Network(ceiling, loss, 2 * half_rate), np.array([[storage]])
    course = run_network(network, np.array([[flows]], float), rule, start, held)
    rows = list(map(tuple, np.concatenate(course.total()).T.tolist()))
    pairs = enumerate(zip(course.storages.ravel(), until, strict=False))
    return rows[: next((step for step, (own, row) in pairs if own == row[0]), None)]
