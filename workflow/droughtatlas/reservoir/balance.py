"""The water balance of a reservoir, period by period, under any rule of release."""

import math
from collections.abc import Callable, Container, Sequence
from itertools import chain, cycle
from typing import NamedTuple

import numpy as np

SLACK = 1e-8
"""A shortage below this share of the mean annual inflow is rounding, not a failure."""
Row = tuple[float, ...]
"""One period's values, in the order of the fields of `Run`."""


class Period(NamedTuple):
    """One period of the year. Its storages are active storages."""

    wanted: Callable[[float, float], float]
    """The release that the rule asks for, given the storage and all that could be released."""
    loss: float
    half_rate: float
    """Evaporation is `loss` + `half_rate` x (the storage at the start + that at the end)."""
    ceiling: float
    """The most that may be in store at the end."""


class Run(NamedTuple):
    """Volumes in every period of the record, NaN in its gaps."""

    storage: np.ndarray
    """At the start of the period."""
    inflow: np.ndarray
    """A negative inflow takes no more than is stored."""
    release: np.ndarray
    evaporation: np.ndarray
    spill: np.ndarray
    end_storage: np.ndarray

    @classmethod
    def of(cls, rows: Sequence[Row]) -> "Run":
        """The rows that `balance` gives, as columns."""
        return cls(*np.fromiter(chain.from_iterable(rows), float).reshape(len(rows), -1).T)


def balance(
    flows: Sequence[float],
    periods: Sequence[Period],
    storage: float,
    *,
    held: Container[int] = (),
    until: Sequence[Row] = (),
) -> list[Row]:
    """Run the reservoir through `flows`. Plain floats and `if` keep this busy loop quick.

    Parameters
    ----------
    flows
        The inflow of each period. NaN is a gap, after which the reservoir is full.
    periods
        The periods of a year, which repeat.
    storage
        The active storage at the start.
    held
        The indexes of gaps across which the storage stays as it is.
    until
        An earlier run. This one stops where it meets that, since they are the same from there.
    """
    rows: list[Row] = []
    for flow, (wanted, loss, half_rate, ceiling) in zip(flows, cycle(periods)):
        if until and until[len(rows)][0] == storage:
            break
        if math.isnan(flow):
            storage = storage if len(rows) in held else ceiling
            rows.append((flow,) * len(Run._fields))
            continue
        if flow < -storage:
            flow = -storage
        # What could be released if the period ended empty; each unit kept costs 1 + half_rate.
        water = storage * (1 - half_rate) + flow - loss
        if water <= 0:
            rows.append((storage, flow, 0.0, storage + flow, 0.0, 0.0))
            storage = 0.0
            continue
        release = wanted(storage, water)
        if release > water:
            release = water
        end = (water - release) / (1 + half_rate)
        spill = 0.0
        if end > ceiling:
            spill, end = (end - ceiling) * (1 + half_rate), ceiling
        rows.append((storage, flow, release, loss + half_rate * (storage + end), spill, end))
        storage = end
    return rows
