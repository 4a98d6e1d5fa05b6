"""A lag and two kinds of store, stepped through time.

Series have a row per step and a column per case. An inflow holds through its step, and a mean
outflow is what the change in storage leaves over, so no water is made or lost.
"""

from typing import NamedTuple

import numpy as np

# Below this, (1 - exp(-x)) / x is 1 to rounding. It keeps an empty store from giving 0 / 0.
_LEAST_RATE = 1e-17


class Outflow(NamedTuple):
    """What leaves a store, in the unit of its inflow."""

    at_end: np.ndarray
    """At the end of each step."""
    mean: np.ndarray
    """Over each step."""


def delayed(inflow: np.ndarray, before: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """`inflow` moved later by `steps`, after the steady flow `before`.

    A part of a step shares each volume between the two steps that it then overlaps.
    """
    if not steps.any():
        return inflow
    whole, part = np.floor(steps).astype(int), steps % 1
    padded = np.vstack([before, inflow])
    rows = np.maximum(np.arange(len(padded))[:, None] - whole, 0)
    moved = np.take_along_axis(padded, rows, axis=0)
    return moved[1:] + part * (moved[:-1] - moved[1:])


def linear_store(inflow: np.ndarray, before: np.ndarray, k_steps: np.ndarray) -> np.ndarray:
    """The mean outflow in each step of a store with S = K Q, steady under `before` at first."""
    kept, gained = np.exp(-1 / k_steps), -np.expm1(-1 / k_steps)
    flow = np.vstack([before, gained * inflow])
    for step in range(len(inflow)):
        flow[step + 1] += kept * flow[step]
    return inflow - k_steps * np.diff(flow, axis=0)


def power_store(
    inflow: np.ndarray, before: np.ndarray, k_steps: np.ndarray, exponent: np.ndarray
) -> Outflow:
    """The outflow of a store with Q = (S / K)^exponent, steady under `before` at first.

    Flows are multiples of the flow at which storage over outflow is K. Each step solves the
    equation exactly along its tangent (the exponential Rosenbrock-Euler method), which is stable
    for any K, exact for an exponent of 1, and of second order otherwise. Noise can overdraw the
    store. Its outflow is then negative, as that of a linear store is.
    """
    # The level is S / K. Under a steady inflow it moves to `target`, and never past it.
    targets = _signed_power(inflow, 1 / exponent)
    # An empty store has a flat tangent, however near to 1 its exponent is. So the tangent is taken
    # no lower than a third of the way that the level can rise in the step.
    floors = np.minimum(np.abs(inflow) / k_steps, np.abs(targets)) / 3
    levels = np.empty((len(inflow) + 1, inflow.shape[1]))
    levels[0] = level = _signed_power(before, 1 / exponent)
    excess, speed = exponent - 1, -exponent / k_steps
    for step, (entering, target, floor) in enumerate(zip(inflow, targets, floors, strict=True)):
        ratio = np.maximum(np.abs(level), floor) ** excess
        rate = speed * ratio - _LEAST_RATE
        change = (entering - ratio * level) * np.expm1(rate) / (rate * k_steps)
        room = target - level
        levels[step + 1] = level = level + np.where(np.abs(change) < np.abs(room), change, room)
    return Outflow(
        at_end=_signed_power(levels[1:], exponent),
        mean=inflow - k_steps * np.diff(levels, axis=0),
    )


def _signed_power(values: np.ndarray, exponent: np.ndarray) -> np.ndarray:
    return np.copysign(np.abs(values) ** exponent, values)
