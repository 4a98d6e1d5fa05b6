"""Potential evaporation (PET) in mm a month, from monthly temperatures in °C.

Arrays have a row per place and a column per month of whole calendar years. NaN is missing.
"""

import numpy as np

from droughtatlas.spatial.normals import by_year

_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SOLAR_CONSTANT = 0.082 * 24 * 60  # MJ per m² and day
_MM_PER_MJ = 0.408
_LEAST_HEAT_INDEX = 1.0
"""Thornthwaite divides by the index, which is zero where no calendar month is above freezing."""


def hargreaves(
    maximum: np.ndarray, minimum: np.ndarray, latitude: np.ndarray, first_year: int
) -> np.ndarray:
    """From the means of the daily maximum and minimum (Hargreaves and Samani 1985)."""
    radiation = _summed(_sun(latitude)[0], first_year, maximum.shape[1] // 12)
    warmth = np.maximum((maximum + minimum) / 2 + 17.8, 0)
    return 0.0023 * _MM_PER_MJ * radiation * warmth * np.sqrt(np.maximum(maximum - minimum, 0))


def thornthwaite(
    mean: np.ndarray, latitude: np.ndarray, first_year: int, calibrated: np.ndarray
) -> np.ndarray:
    """From the mean (Thornthwaite 1948). The heat index is that of the `calibrated` years."""
    usual = calendar_means(np.where(np.repeat(calibrated, 12), mean, np.nan))
    usual = np.where(np.isnan(usual), calendar_means(mean), usual)
    heat = ((np.maximum(usual, 0) / 5) ** 1.514).sum(axis=1, keepdims=True)
    heat = np.maximum(heat, _LEAST_HEAT_INDEX)
    power = 6.75e-7 * heat**3 - 7.71e-5 * heat**2 + 1.792e-2 * heat + 0.49239
    hours = _summed(_sun(latitude)[1], first_year, mean.shape[1] // 12)
    return 16 * hours / (12 * 30) * (10 * np.maximum(mean, 0) / heat) ** power


def calendar_means(values: np.ndarray) -> np.ndarray:
    """The mean of each of the twelve months; NaN where it has no value."""
    count = np.isfinite(by_year(values)).sum(axis=1)
    return np.nansum(by_year(values), axis=1) / np.where(count > 0, count, np.nan)


def _sun(latitude: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each day's radiation above the atmosphere in MJ/m², and its hours of daylight (FAO-56)."""
    north, angle = np.radians(latitude)[:, None], 2 * np.pi * np.arange(1, 366) / 365
    declination = 0.409 * np.sin(angle - 1.39)
    # Beyond the polar circles there are days without a sunrise, or without a sunset.
    sunset = np.arccos(np.clip(-np.tan(north) * np.tan(declination), -1, 1))
    height = sunset * np.sin(north) * np.sin(declination)
    height += np.cos(north) * np.cos(declination) * np.sin(sunset)
    return _SOLAR_CONSTANT / np.pi * (1 + 0.033 * np.cos(angle)) * height, 24 / np.pi * sunset


def _summed(daily: np.ndarray, first_year: int, years: int) -> np.ndarray:
    """The total of each month, with a 29th day in the Februaries that have one."""
    per_day = np.add.reduceat(daily, _DAYS.cumsum() - _DAYS, axis=1) / _DAYS
    starts = np.datetime64(f"{first_year:04}-01") + np.arange(12 * years + 1)
    return np.tile(per_day, years) * np.diff(starts.astype("M8[D]")).astype(int)
