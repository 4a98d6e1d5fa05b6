"""What is impossible or unlikely in monthly temperatures.

Frames are in °C, with a row for every month and a column per thermometer.
"""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.config.temperature import Kind
from droughtatlas.errors import InputError
from droughtatlas.language import phrase, say
from droughtatlas.wording import counted, listed, sentences

COLUMNS = ["station_id", "year", "month", "kind", "check", "celsius", "action"]
_LOWEST, _HIGHEST_OF_A_DAY = -90, 60
"""Just beyond the records of the world."""
_HIGHEST_OF_A_MONTH: dict[Kind, int] = {"mean": 45, "maximum": 52, "minimum": 40}
_MOST_IMPOSSIBLE = 0.2
_STUCK_MONTHS = 6
_NEIGHBOURS, _REACH_DEGREES = 5, 2.0
_LEAST_YEARS = 5
_SPREADS = 6
_LEAST_BESIDE_OTHERS, _LEAST_ALONE = 3.0, 6.0
"""The smallest departure in °C that can make an outlier."""
_FOUND = {
    "impossible": phrase("Temperatures that no place on earth has are in {months} at {names}."),
    "reversed": phrase("The minimum temperature is above the maximum in {months} at {names}."),
    "incomplete": phrase("Too many days lack a temperature in {months} at {names}."),
    "stuck": phrase("The temperature stays the same for half a year or more: {months} at {names}."),
    "outlier": phrase(
        "The temperature is far from what the season and the neighbours suggest in {months} at "
        "{names}."
    ),
}


def impossible(
    site: np.ndarray, celsius: np.ndarray, ids: list[str], kind: Kind, is_daily: bool
) -> np.ndarray:
    """Which readings cannot be. Where many of one site's are too high, the unit is wrong."""
    is_too_high = celsius > (_HIGHEST_OF_A_DAY if is_daily else _HIGHEST_OF_A_MONTH[kind])
    count = np.bincount(site, np.isfinite(celsius), len(ids))
    share = np.bincount(site, is_too_high, len(ids)) / np.maximum(count, 1)
    if share.max() > _MOST_IMPOSSIBLE:
        usual = np.median(celsius[is_too_high & (site == share.argmax())])
        raise InputError(
            f"'{ids[share.argmax()]}' has many readings such as {usual:.4g} °C, which is too hot.",
            "Set 'format.unit' to F or K. For tenths of a degree, set it to C and 'format.scale' "
            "to 0.1. If the number is a code, list it under 'format.missing'.",
        )
    if np.count_nonzero(celsius < _LOWEST) == count.sum() > 0:
        cause = f"Its readings, such as {np.nanmax(celsius):.4g} °C, are all too cold."
        raise InputError(cause, "Set 'format.unit' to what they are in: C, F or K.")
    return is_too_high | (celsius < _LOWEST)


def rows_of(
    frame: pd.DataFrame, which: pd.DataFrame, kind: Kind, check: str, action: str
) -> pd.DataFrame:
    """A row of the quality table for each month of `frame` that `which` marks."""
    month, site = np.nonzero(which.to_numpy())
    when = frame.index[month]
    cells = frame.columns[site], when.year, when.month, kind, check, frame.to_numpy()[month, site]
    return pd.DataFrame(dict(zip(COLUMNS, (*cells, action), strict=True)))


def in_order(frames: Mapping[Kind, pd.DataFrame]) -> tuple[dict, list[pd.DataFrame]]:
    """The frames without the months whose minimum is above their maximum; and those months."""
    if not {"maximum", "minimum"} <= frames.keys():
        return dict(frames), []
    span = frames["maximum"] - frames["minimum"]
    if (span <= 0).sum(axis=None) > span.count().sum() / 2:
        raise InputError(
            "In most months the minimum temperature is not below the maximum.",
            "See whether the two are swapped, or are the same column.",
        )
    is_reversed = span < 0
    found = rows_of(frames["minimum"], is_reversed, "minimum", "reversed", "missing")
    return {k: f if k == "mean" else f.mask(is_reversed) for k, f in frames.items()}, [found]


def screen(
    frame: pd.DataFrame, kind: Kind, places: pd.DataFrame, remove: Collection[str]
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The frame less what `remove` names; and the suspect months. `places` has `lon` and `lat`."""
    found = []
    for check, which in {"stuck": _stuck(frame), "outlier": _outliers(frame, places)}.items():
        found.append(rows_of(frame, which, kind, check, "removed" if check in remove else "kept"))
        frame = frame.mask(which) if check in remove else frame
    return frame, found


def concerns(quality: pd.DataFrame) -> list[str]:
    """A warning for each check that found something."""
    notices = []
    for (check, action), rows in quality.groupby(["check", "action"]):
        months = len(rows.drop_duplicates(["station_id", "year", "month"]))
        names = listed(rows["station_id"].unique())
        outcome = (
            say("They are kept; 'temperature.remove: {check}' leaves them out.", check=check)
            if action == "kept"
            else say("They count as missing.")
        )
        found = say(_FOUND[check], months=counted(months, "month"), names=names)
        notices.append(sentences(found, outcome))
    return notices


def _stuck(frame: pd.DataFrame) -> pd.DataFrame:
    ends_a_run = frame.diff().abs().rolling(_STUCK_MONTHS - 1).max() == 0
    return ends_a_run[::-1].rolling(_STUCK_MONTHS, min_periods=1).max()[::-1] > 0


def _outliers(frame: pd.DataFrame, places: pd.DataFrame) -> pd.DataFrame:
    """A heat wave is no error, so where two neighbours report, only they can accuse a month."""
    seasons = frame.groupby(frame.index.month)
    anomaly = frame - seasons.transform("median")
    anomaly = anomaly.where(seasons.transform("count") >= _LEAST_YEARS)
    beside = (anomaly - _of_neighbours(anomaly, places)).abs()
    # 1.48 times the median departure is a standard deviation that outliers do not inflate.
    spread_alone = 1.48 * anomaly.abs().groupby(frame.index.month).transform("median")
    is_odd_alone = anomaly.abs() > np.maximum(_SPREADS * spread_alone, _LEAST_ALONE)
    is_odd_beside = beside > np.maximum(_SPREADS * 1.48 * beside.median(), _LEAST_BESIDE_OTHERS)
    # Between two neighbours, an error at one of them also moves their median.
    return (is_odd_beside & (anomaly.abs() > beside / 2)) | (is_odd_alone & beside.isna())


def _of_neighbours(anomaly: pd.DataFrame, places: pd.DataFrame) -> np.ndarray:
    lon, lat = np.radians(places.loc[anomaly.columns, ["lon", "lat"]].to_numpy(dtype=float)).T
    on_globe = np.c_[np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)]
    _, nearest = KDTree(on_globe).query(
        on_globe, _NEIGHBOURS + 1, distance_upper_bound=np.radians(_REACH_DEGREES)
    )
    # The tree marks an absent neighbour by the position after the last.
    padded = np.c_[anomaly.to_numpy(), np.full(len(anomaly), np.nan)]
    others = np.ma.masked_invalid(padded[:, nearest[:, 1:]])
    return np.where(others.count(axis=2) >= 2, np.ma.median(others, axis=2).filled(np.nan), np.nan)
