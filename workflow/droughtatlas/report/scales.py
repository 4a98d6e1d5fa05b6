"""The colour classes of the maps. None is narrower than the uncertainty of what it shows."""

from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np
import pandas as pd

from droughtatlas.drought.trends import NO_TREND
from droughtatlas.language import say
from droughtatlas.report import palette

_MOST_CLASSES = 7
_FEW_CLASSES = 3
_OUTLYING_SHARE = 0.02
"""So many gauges at either end do not stretch the scale."""
_WIDE_RATIO = 12
"""Values that differ by a greater factor get classes that widen: 100, 200, 500."""


@dataclass(frozen=True)
class Scale:
    """A value at or above ``limits[i]``, and below the next, has the colour ``colours[i + 1]``."""

    limits: list[float]
    colours: list[str]
    span: tuple[float, float] = (0, 0)
    """The least and the greatest value, which name the class where there is only one."""

    def classes(self, values: pd.Series) -> np.ndarray:
        """For each value, the place of its colour."""
        return np.searchsorted(self.limits, values.to_numpy(dtype=float), side="right")

    def labels(self) -> list[str]:
        """A name for each class, from the lowest."""
        if not self.limits:
            low, high = self.span
            digits = 0 if high - low > 3 or high >= 100 else 1 if high >= 10 else 2
            return [span(f"{low:,.{digits}f}", f"{high:,.{digits}f}")]
        limits = [f"{limit:,g}".replace("-", "−") for limit in self.limits]
        lowest, highest = say("below {n}", n=limits[0]), say("{n} or more", n=limits[-1])
        return [lowest, *starmap(span, pairwise(limits)), highest]


def span(low: str, high: str) -> str:
    """As in `10 to 20`, or one number where both ends read the same."""
    return low if low == high else say("{low} to {high}", low=low, high=high)


SPI = Scale(list(palette.SPI_LIMITS), list(palette.SPI))
CHANCE = Scale(list(palette.CHANCE_LIMITS), list(palette.CHANCE))
CHANGE = Scale([-30, -20, -10, 0, 10, 20, 30], list(palette.SPI))
"""Of a dry total under a scenario, in percent."""


def scale_for(
    values: np.ndarray, margins: np.ndarray, ramp: palette.Ramp, flat_within: float = 2
) -> Scale:
    """Round classes for the gauges' `values`, each at least as wide as its gauges' usual margin.

    `margins` are the half-widths of the 90% intervals. Values that span no more than `flat_within`
    margins get one colour, wherever round numbers fall: with 2, their intervals share a value.
    """
    known = ~np.isnan(values)
    values, margins = values[known], np.nan_to_num(margins[known])
    if not len(values):
        return Scale([], _colours(ramp, 1))
    outlying = int(_OUTLYING_SHARE * len(values))
    low, high = np.sort(values)[[outlying, -1 - outlying]]
    margin = float(np.median(margins))
    if np.ptp(values) <= flat_within * margin:
        limits = []
    elif high - low <= flat_within * margin:
        # The bulk keeps one colour, and only the few gauges beyond it stand out.
        step = _round_step(margin or np.ptp(values) / _MOST_CLASSES)
        ends = step * np.floor(low / step), step * (np.floor(high / step) + 1)
        limits = [_tidy(end) for end in ends if values.min() < end <= values.max()]
    else:
        limits = _limits(values, margins, low, high)
    return Scale(limits, _colours(ramp, len(limits) + 1), (values.min(), values.max()))


def level_scale(levels: pd.DataFrame, column: str) -> Scale:
    """For the gauges' levels of one variable and period. `column` is `design` or `estimate`."""
    margins = (levels["upper"] - levels["lower"]).to_numpy(dtype=float) / 2
    # The design levels have lost their chance differences already, and whoever switches to the
    # estimates asks to see them.
    return scale_for(levels[column].to_numpy(dtype=float), margins, palette.LEVELS, flat_within=1)


def rain_scales(totals: pd.DataFrame, error: pd.Series | None) -> dict[str, Scale]:
    """For the gauges' dry totals of one window and period, in `mm` and in `percent` of the mean.

    `error` is that window's row of `low_rainfall_error`. It widens the classes in mm, because the
    map between the gauges rests on an interpolated mean.
    """
    mean, mm, lower, upper, percent = (
        totals[column].to_numpy(dtype=float)
        for column in ("mean_mm", "estimate_mm", "lower_mm", "upper_mm", "percent_of_mean")
    )
    margins, between = (upper - lower) / 2, np.zeros(len(totals))
    if error is not None:
        between = np.nan_to_num(mm * error["error_percent"] / 100)
    shares = 100 * margins / np.where(mean > 0, mean, np.nan)
    return {
        "mm": scale_for(mm, np.hypot(margins, between), palette.RAIN),
        "percent": scale_for(percent, shares, palette.SHARE_OF_MEAN),
    }


def future_period_scale(years: float) -> Scale:
    """For the return period, under a scenario, of today's total of so many `years`."""
    limits = [limit for part in (10, 5, 2) if (limit := round(years / part)) > 2]
    return Scale([*limits, years], list(palette.SPI[3 - len(limits) : 5]))


def trend_classes(trends: pd.DataFrame) -> np.ndarray:
    """For rows of the table `trends`, the place of their colour in `palette.TRENDS`."""
    strength = np.where(trends["trend"] == NO_TREND, 1, 2)
    return (2 + np.sign(trends["z"].to_numpy(dtype=float)) * strength).astype(int)


def _colours(ramp: palette.Ramp, count: int) -> list[str]:
    """A few classes take neighbouring colours, so that a weak pattern looks weak."""
    first = (len(ramp.colours) - count) // 2
    if count <= _FEW_CLASSES:
        first = min(ramp.calm - (count - 1) // 2, len(ramp.colours) - count)
    return list(ramp.colours[first : first + count])


def _limits(values: np.ndarray, margins: np.ndarray, low: float, high: float) -> list[float]:
    limits: list[float] = []
    for limit in _round_numbers(low, high, float(np.median(margins)), float(np.median(values))):
        start = limits[-1] if limits else -np.inf
        inside = (values >= start) & (values < limit)
        nearest = np.abs(values - limit).argmin()
        if limit - start >= (np.median(margins[inside]) if inside.any() else margins[nearest]):
            limits.append(limit)
    return limits


def _round_numbers(low: float, high: float, least_step: float, middle: float) -> list[float]:
    """Round numbers above `low` and up to `high`: fewer than the classes that a map can have."""
    if high > _WIDE_RATIO * low and high > 3 * middle:
        powers = 10 ** (np.floor(np.log10(high)) + np.arange(-2, 1))
        numbers = np.outer(powers, [1, 2, 5]).ravel()
        numbers = numbers[(numbers > low) & (numbers <= 0.9 * high)][1 - _MOST_CLASSES :]
    else:
        step = _round_step(max((high - low) / (_MOST_CLASSES - 1), least_step))
        numbers = step * np.arange(np.floor(low / step) + 1, np.floor(high / step) + 1)
        if not len(numbers):  # a real difference, but no multiple of the step lies within it
            numbers = np.array([float(f"{(low + high) / 2:.2g}")])
    return [_tidy(number) for number in numbers]


def _round_step(least: float) -> float:
    steps = 10 ** np.floor(np.log10(least)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 10])
    return float(steps[steps >= least][0])


def _tidy(number: float) -> float:
    return float(f"{number:.6g}")
