"""Rain by the hour on a clock that changes for summer time."""

import numpy as np
import pandas as pd

from droughtatlas.intake.series.readings import Readings, concatenated

_HOUR = 3600
_MONTHS_OF_CHANGES = (2, 3, 4, 9, 10, 11)


def on_a_steady_clock(readings: Readings, seconds: int) -> tuple[Readings, Readings]:
    """The readings with the hour that a clock repeats as one; and the sums that this has made.

    A clock changes by one hour, in spring or autumn, in the night before a Sunday. Where a site
    has such an hour twice, each such hour that has no row at all was skipped, and gets 0.
    """
    in_night = np.flatnonzero(_is_night_of_change(readings.time))
    night = pd.DataFrame(readings.take(in_night)._asdict(), index=in_night)
    night["week"] = (night.time + pd.Timedelta(hours=12)).dt.floor("D")
    night["again"] = night.duplicated(["origin", "site", "time"])
    repeats = night.groupby(["origin", "site", "week"]).again.transform("sum") * seconds
    twins = night[night.duplicated(["origin", "site", "time"], keep=False) & (repeats == _HOUR)]
    if twins.empty:
        return readings, readings.take(np.arange(0))
    # The pairs are in one order, so that first and second readings match.
    twins = twins.sort_values(["origin", "site", "time"], kind="stable")
    first, second = twins.index[~twins.again], twins.index[twins.again]
    if len(first) != len(second):
        return readings, readings.take(np.arange(0))
    value = readings.value.copy()
    pair = np.array([value[first], value[second]])
    value[first] = np.where((pair >= 0).all(axis=0), pair.sum(axis=0).round(9), np.nan)
    readings = readings._replace(value=value)
    steady = readings.take(np.delete(np.arange(len(value)), second))
    changing = steady.take(np.isin(steady.site, twins.site))
    return concatenated([steady, _skipped(changing, seconds)]), readings.take(first.to_numpy())


def _is_night_of_change(time: np.ndarray) -> np.ndarray:
    """From 22:00 on a Saturday to 05:00. The week of numpy's dates starts on a Thursday."""
    hour_of_week = time.astype("M8[h]").astype(int) % (7 * 24)
    is_night = (hour_of_week >= 2 * 24 + 22) & (hour_of_week < 3 * 24 + 5)
    month = time[is_night].astype("M8[M]").astype(int) % 12 + 1
    is_night[is_night] = np.isin(month, _MONTHS_OF_CHANGES)
    return np.asarray(is_night)


def _skipped(readings: Readings, seconds: int) -> Readings:
    readings = readings.take(np.lexsort((readings.time, readings.site)))
    lacks_an_hour = np.diff(readings.time).astype(int) == _HOUR + seconds
    lacks_an_hour &= (np.diff(readings.site) == 0) & _is_night_of_change(readings.time[1:])
    count = _HOUR // seconds
    before = readings.take(np.repeat(np.flatnonzero(lacks_an_hour), count))
    steps = np.resize(np.arange(1, count + 1) * seconds, len(before.time))
    return before._replace(time=before.time + steps, value=np.zeros(len(steps)))
