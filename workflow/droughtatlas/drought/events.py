"""Drought events by the theory of runs."""

from dataclasses import dataclass
from typing import Literal, cast

import numpy as np

from droughtatlas.language import phrase

Variable = Literal["magnitude", "duration", "intensity"]
VARIABLES = cast(
    "tuple[Variable, ...]", (phrase("magnitude"), phrase("duration"), phrase("intensity"))
)


@dataclass(frozen=True)
class Events:
    """Runs of an index below 0, ordered by series and then by time. Durations are in steps."""

    series: np.ndarray
    start: np.ndarray
    duration: np.ndarray
    magnitude: np.ndarray
    peak: np.ndarray
    censored: np.ndarray
    """The run touches a gap or an end of the record, so it may have been longer."""

    @property
    def intensity(self) -> np.ndarray:
        return self.magnitude / self.duration

    def total(self, values: np.ndarray) -> np.ndarray:
        """The sum over each event of `values`, which is laid out like the index."""
        first = self.series * values.shape[1] + self.start
        edges = np.column_stack([first, first + self.duration]).ravel()
        return np.add.reduceat(np.append(values, 0.0), edges)[::2]


def find_events(index: np.ndarray, *, mckee: bool = False, peaks: bool = True) -> Events:
    """The events in each row of `index`. With `mckee`, only those that reach -1.

    Resampling has no use for the `peaks`. Without them it is a third quicker, and they are NaN.
    """
    width = index.shape[1] + 2
    padded = np.full((len(index), width), np.nan)
    padded[:, 1:-1] = index
    flat = padded.ravel()
    dry = flat < 0
    edges = np.flatnonzero(dry[1:] != dry[:-1]) + 1
    first, after = edges[::2], edges[1::2]
    magnitude = -np.add.reduceat(flat, edges)[::2]
    peak = np.full(len(first), np.nan)
    if peaks or mckee:
        peak = np.fmin.reduceat(flat, first)  # the steps up to the next event are not below 0
    if mckee:
        first, after, magnitude, peak = (a[peak <= -1] for a in (first, after, magnitude, peak))
    series, column = np.divmod(first, width)
    censored = np.isnan(flat[first - 1]) | np.isnan(flat[after])
    return Events(series, column - 1, after - first, magnitude, peak, censored)


def non_exceedance(rate: float | np.ndarray, return_periods: np.ndarray) -> np.ndarray:
    """F = 1 - 1/(rate T) for `rate` events a year; NaN where T is too short to hold an event."""
    expected = np.multiply.outer(rate, return_periods)
    return 1 - 1 / np.where(expected > 1, expected, np.nan)
