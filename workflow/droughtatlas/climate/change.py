"""A change of climate, how a model shows one, and what it does to an observed record.

Only ratios and differences are taken from a model, so its biases, units and calendar cancel.
Arrays of rain have the axes (..., year, calendar month from January).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from droughtatlas.config.climate import PET_PERCENT_PER_C

MOST_FACTOR = 3.0
"""In a model's dry season, one storm can multiply the mean. The gauges' season may be wetter."""
SPREAD_LIMITS = (0.4, 2.5)
_LEAST_YEAR = 0.01
"""A rainless year has no logarithm, and counts as this share of the mean."""


@dataclass(frozen=True)
class Change:
    """How another climate differs from today's. The arrays have 12 values from January."""

    rain: np.ndarray
    """The factor on each month's mean."""
    warming_c: np.ndarray
    spread: float = 1.0
    """The factor on the standard deviation of the logarithms of the years' totals."""
    pet_percent_per_c: float = PET_PERCENT_PER_C

    @classmethod
    def stated(
        cls, rain_percent: ArrayLike = 0, warming_c: ArrayLike = 0, spread_percent: float = 0
    ) -> Self:
        """From percentages and degrees. The first two are one value, or 12 from January."""
        by_month = np.ones(12)
        rain = 1 + by_month * np.asarray(rain_percent) / 100
        return cls(rain, by_month * np.asarray(warming_c), 1 + spread_percent / 100)

    @classmethod
    def of_model(cls, baseline: np.ndarray, future: np.ndarray) -> Self:
        """The change of rain between a model's two periods, each by year and month, in any unit.

        The means are smoothed over three months, as some tens of years hold much chance.
        The spread is what the new means do not explain already.
        """
        before, after = (_smoothed(np.nanmean(rain, axis=0)) for rain in (baseline, future))
        factors = np.minimum(np.divide(after, before, np.ones(12), where=before > 0), MOST_FACTOR)
        opening = int((before * factors).argmin())
        usual, then = (_spread(rain, opening) for rain in (baseline * factors, future))
        spread = np.clip(then / usual, *SPREAD_LIMITS) if usual > 1e-9 else 1.0
        return cls(factors, np.zeros(12), float(spread))

    @property
    def is_limited(self) -> bool:
        """Whether `of_model` has cut a factor back."""
        return self.rain.max() == MOST_FACTOR or self.spread in SPREAD_LIMITS

    @property
    def evaporation(self) -> np.ndarray:
        """The factor on each month's potential evaporation."""
        return np.maximum(1 + self.pet_percent_per_c / 100 * self.warming_c, 0)

    def of_rain(self, mm: np.ndarray) -> np.ndarray:
        """Records with a row per gauge and a column per month of whole calendar years, changed.

        Each month's mean is multiplied by its factor, and the years are stretched about the mean.
        Zeros stay zero, and gaps stay gaps.
        """
        rain = mm.reshape(len(mm), -1, 12) * self.rain
        if self.spread != 1:
            means = _means(rain)
            rain = rain * _share_of_usual_year(rain, means) ** (self.spread - 1)
            stretched = _means(rain)
            rain *= np.divide(means, stretched, np.ones_like(means), where=stretched > 0)
        return rain.reshape(mm.shape)

    def of_weather(self, rain: pd.Series, pet: pd.Series) -> tuple[pd.Series, pd.Series]:
        """Rain and potential evaporation, with a row for each of the same months, changed."""
        months = pd.DatetimeIndex(rain.index).month.to_numpy() - 1
        mm = np.pad(
            rain.to_numpy(dtype=float), (months[0], 11 - months[-1]), constant_values=np.nan
        )
        changed = self.of_rain(mm[None])[0, months[0] : months[0] + len(rain)]
        return pd.Series(changed, rain.index), pet * self.evaporation[months]


def _smoothed(means: np.ndarray) -> np.ndarray:
    return (np.roll(means, 1, axis=-1) + 2 * means + np.roll(means, -1, axis=-1)) / 4


def _means(rain: np.ndarray) -> np.ndarray:
    """Of each calendar month; 0 for one that was never read."""
    years = (~np.isnan(rain)).sum(axis=1, keepdims=True)
    return np.nansum(rain, axis=1, keepdims=True) / np.maximum(years, 1)


def _spread(rain: np.ndarray, opening: int) -> float:
    """Of the whole years that start in the month `opening`, counted from 0."""
    totals = rain.ravel()[opening : rain.size - (12 - opening) % 12].reshape(-1, 12).sum(axis=1)
    return float(np.nanstd(np.log(np.maximum(totals, _LEAST_YEAR * np.nanmean(totals))), ddof=1))


def _share_of_usual_year(rain: np.ndarray, means: np.ndarray) -> np.ndarray:
    """For each month, its year's total over the mean total. A missing month counts as usual.

    Years start in each gauge's driest season, so that no wet season is cut in two.
    """
    excess = np.nan_to_num(rain - means)
    year = np.arange(rain.shape[1])[:, None] + (np.arange(12) >= _openings(means))
    year += (rain.shape[1] + 1) * np.arange(len(rain))[:, None, None]  # each gauge has its own
    of_year = np.bincount(year.ravel(), excess.ravel())[year]
    usual = np.maximum(means.sum(axis=2, keepdims=True), 1e-12)
    return np.maximum(1 + of_year / usual, _LEAST_YEAR)


def _openings(means: np.ndarray) -> np.ndarray:
    return _smoothed(means).argmin(axis=2, keepdims=True)
