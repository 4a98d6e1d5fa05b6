"""Rain that was not read on its day, and is counted in a later reading."""

import numpy as np

from droughtatlas.intake.cells.values import CARRIED
from droughtatlas.intake.series.readings import Readings, concatenated
from droughtatlas.timesteps.dates import period_start
from droughtatlas.timesteps.spacing import Spacing
from droughtatlas.units import SECONDS_PER_DAY

_LONGEST_DAYS = 366


def with_covered_days(readings: Readings, days_covered: np.ndarray) -> Readings:
    """Daily readings, with the mark `CARRIED` on the earlier days that a total covers.

    A total is missing if it reaches into the month before, or if a day that it covers has rain
    of its own.
    """
    totals = np.flatnonzero((days_covered >= 2) & (readings.value >= 0))
    if not len(totals):
        return readings
    earlier = np.minimum(days_covered[totals], _LONGEST_DAYS).astype(int) - 1
    owner = np.repeat(totals, earlier)
    days_back = np.concatenate([np.arange(1, count + 1) for count in earlier])
    covered = readings.take(owner)._replace(
        time=readings.time[owner] - days_back, value=np.full(len(owner), CARRIED)
    )
    own_keys, covered_keys = _site_days(readings), _site_days(covered)
    is_wet = readings.value > 0
    contradicted = np.isin(covered_keys, own_keys[is_wet])
    months = period_start(covered.time, "month"), period_start(readings.time[owner], "month")
    value = np.where(np.isin(own_keys, covered_keys) & ~is_wet, np.nan, readings.value)
    value[owner[contradicted | (months[0] != months[1])]] = np.nan
    is_sound = ~np.isin(owner, owner[contradicted])
    return concatenated([readings._replace(value=value), covered.take(is_sound)])


def _site_days(readings: Readings) -> np.ndarray:
    """One number for each pair of a site and a day."""
    return readings.site.astype(np.int64) * 1_000_000 + readings.time.astype(int)


def with_carried_rain(readings: Readings, spacing: Spacing) -> Readings:
    """Sorted readings, with each `CARRIED` as 0 where that leaves the month's total true.

    That needs the later reading, in the same month. Otherwise all of them are missing.
    """
    site, time, value, _, _ = readings
    carried = np.flatnonzero(value == CARRIED)
    if not len(carried):
        return readings
    seconds = np.round(spacing.days_covered(time[carried]) * SECONDS_PER_DAY).astype("m8[s]")
    after = np.minimum(carried + 1, len(value) - 1)
    is_followed = (site[after] == site[carried]) & (time[after] == time[carried] + seconds)
    ends_run = ~is_followed | (value[after] != CARRIED)
    last = np.flatnonzero(ends_run)
    first = np.r_[0, last[:-1] + 1]
    reading = after[last]
    months = period_start(time[carried[first]], "month"), period_start(time[reading], "month")
    is_true = is_followed[last] & (value[reading] >= 0) & (months[0] == months[1])
    value = value.copy()
    value[carried] = np.repeat(np.where(is_true, 0.0, np.nan), last - first + 1)
    value[reading[is_followed[last] & ~is_true]] = np.nan
    return readings._replace(value=value)
