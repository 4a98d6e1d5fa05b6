"""Rain that is kept as a running total, since midnight or the start of a month, year or storm.

The readings are depths in mm, sorted by site and time, with one for each time.
"""

from collections.abc import Sequence

import numpy as np

from droughtatlas.errors import InputError

_NOISE_MM = 0.01
"""The totals of a packed file may sink by this much."""
_FEWEST_RISES, _RISES_PER_FALL, _FEWEST_SIZES = 20, 10, 3
_CYCLES = ("D", "M", "Y")
_REMEDY = "If it is, set 'format.cumulative' to true. If it is not, set that to false."


def refuse_running_totals(
    site: np.ndarray, time: np.ndarray, value: np.ndarray, ids: Sequence[str], remedy: str = _REMEDY
) -> None:
    """Refuse a site whose readings hardly ever fall, other than at one time of a day or year.

    True rain falls from one reading to the next about as often as it rises.
    """
    change = _changes(site, value)
    rises, falls = change > _NOISE_MM, change < -_NOISE_MM
    if falls.any():
        gap = np.diff(time)[(rises | falls)[1:]].min()
        cycle = _CYCLES[int(gap >= np.timedelta64(1, "D")) + int(gap >= np.timedelta64(28, "D"))]
        phase = _phases(time, cycle)
        is_inside = phase != _commonest(phase[falls])
        rises, falls = rises & is_inside, falls & is_inside
    up, down = (np.bincount(site[which], minlength=len(ids)) for which in (rises, falls))
    for suspect in np.flatnonzero((up >= _FEWEST_RISES) & (up >= _RISES_PER_FALL * down)).tolist():
        # Numbers that only count upwards are no rain of any kind.
        if len(np.unique(change[rises & (site == suspect)].round(3))) >= _FEWEST_SIZES:
            raise InputError(
                f"The rain at '{ids[suspect]}' rises {up[suspect]:,} times and falls "
                f"{down[suspect]:,} times between its resets, so it seems to be a running total.",
                remedy,
            )


def differences(
    site: np.ndarray, time: np.ndarray, value: np.ndarray, follows: np.ndarray
) -> np.ndarray:
    """The rain of each reading's own interval. `follows` says if the one before it is adjacent.

    A total may start anew with more rain than it ended with, so the resets are told by their time
    and not by a fall. The rain is unknown after a gap, and at any other fall that ends above 0.
    """
    change = np.where(follows, _changes(site, value), np.nan)
    rain = np.where(change >= -_NOISE_MM, np.maximum(change, 0), np.nan)
    is_own = ~(value > 0)
    for rows in np.split(np.arange(len(site)), np.flatnonzero(np.diff(site)) + 1):
        is_own[rows] |= _resets(time[rows], value[rows], change[rows])
    return np.where(is_own, value, rain.round(9))


def _resets(time: np.ndarray, value: np.ndarray, change: np.ndarray) -> np.ndarray:
    """The readings of one site at that time of a day, month or year at which most totals fall."""
    falls, had_rain = change < -_NOISE_MM, value - change > _NOISE_MM
    for cycle in _CYCLES if falls.any() else ():
        phase = _phases(time, cycle)
        is_reset = phase == _commonest(phase[falls])
        at_resets = (falls & is_reset).sum()
        if at_resets > max((had_rain & is_reset).sum(), falls.sum()) / 2:
            return np.asarray(is_reset)
    return np.zeros(len(time), dtype=bool)


def _changes(site: np.ndarray, value: np.ndarray) -> np.ndarray:
    change = np.diff(np.where(value >= 0, value, np.nan), prepend=np.nan)
    change[1:][site[1:] != site[:-1]] = np.nan
    return change


def _phases(time: np.ndarray, cycle: str) -> np.ndarray:
    """A number for the place of each time in its day, month or year, the same in a leap year."""
    start = time.astype("M8[D]" if cycle == "D" else "M8[M]")
    seconds = (time - start).astype("m8[s]").astype(int)
    return 12 * seconds + start.astype(int) % 12 if cycle == "Y" else seconds


def _commonest(numbers: np.ndarray) -> int:
    distinct, counts = np.unique(numbers, return_counts=True)
    return int(distinct[counts.argmax()])
