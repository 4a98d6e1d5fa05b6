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

    by_step = [periods[step % len(periods)] for step in range(len(flows) or 1)]

    def rule(step: int, stored: np.ndarray, water: np.ndarray) -> np.ndarray:
        there = water.item()
        return np.array([by_step[step].wanted(stored.item(), there) if there > 0 else 0.0])

    loss, half_rate, ceiling = np.array([period[1:] for period in by_step], float).T[:, None]
    network, start = Network(ceiling, loss, 2 * half_rate), np.array([[storage]])
    gaps = np.array([[0.0 if step in held else np.nan for step in range(len(flows))]])
    course = run_network(network, np.array([[flows]], float), rule, start, gaps)
    rows = list(map(tuple, np.concatenate(course.total()).T.tolist()))
    pairs = enumerate(zip(course.storages.ravel(), until, strict=False))
    return rows[: next((step for step, (own, row) in pairs if own == row[0]), None)]
