"""The stage of low-rainfall frequency. It needs no SPI, so short and arid records take part."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import LowRainfall
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.drought.spells import Spell
from droughtatlas.frequency.rarity import LONGEST_PERIOD
from droughtatlas.language import say
from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.homogeneity import TEST_COLUMNS, group_tests
from droughtatlas.lowrain.pooling import pooling_groups
from droughtatlas.lowrain.windows import Window, main_windows, windows_of, yearly_totals
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.regions.features import climate, scaled_features
from droughtatlas.spatial.plane import Plane
from droughtatlas.study.stage import DryTotals, Tables
from droughtatlas.timesteps.dates import month_label
from droughtatlas.wording import counted, listed

_KEY = ["station_id", "months", "end_month"]
_COLUMNS = {
    "low_rainfall": [
        *_KEY,
        *("return_period_years", "mean_mm", "estimate_mm", "lower_mm", "upper_mm"),
        *("percent_of_mean", "years"),
    ],
    "shortfall_return_periods": [*_KEY, "percent_of_mean", "return_period_years"],
    "low_rainfall_tests": [*_KEY, *TEST_COLUMNS[1:]],
}
_MOST_TESTS = 500
"""Beyond so many pooling groups, only the headline window is tested."""


@dataclass(frozen=True)
class Sample:
    """The gauges that have enough years of one window."""

    window: Window
    ids: np.ndarray
    totals: np.ndarray
    """In mm, with a row per gauge and a column per year."""
    groups: np.ndarray
    """As from `pooling_groups`."""


def placed_rain(
    stations: pd.DataFrame, rainfall: pd.DataFrame, period: tuple[int, int] | None = None
) -> tuple[pd.DataFrame, MonthlyRain | None]:
    """The gauges that have coordinates, indexed by id; and their rain in `period`, if any."""
    gauges = stations[stations["problem"] == ""].set_index("station_id")
    usable = rainfall["station_id"].isin(gauges.index) & rainfall["precip_mm"].notna()
    if period:
        usable &= rainfall["year"].between(*period)
    return gauges, MonthlyRain.from_table(rainfall[usable]) if usable.any() else None


def taking_part(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    settings: LowRainfall,
    period: tuple[int, int] | None = None,
) -> tuple[pd.DataFrame, MonthlyRain | None]:
    """The gauges, indexed by id, that have enough years of some window; and their rain."""
    gauges, rain = placed_rain(stations, rainfall, period)
    if rain is None:
        return gauges.iloc[:0], None
    years = (~np.isnan(yearly_totals(rain.mm, min(settings.months)))).sum(axis=1)
    ends = np.array(settings.end_months or range(1, 13)) - 1
    rain = rain.select(years[:, ends].max(axis=1) >= settings.min_years)
    return gauges.loc[rain.ids], rain if len(rain.ids) else None


def dry_totals(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    settings: LowRainfall,
    return_periods: list[float],
    seed: int,
    period: tuple[int, int] | None = None,
) -> DryTotals:
    """Each gauge's T-year dry totals, the return periods of its shortfalls, and the tests.

    `stations` and `rainfall` are the tidy tables of the intake, and `period` the years to use.
    """
    gauges, rain = taking_part(stations, rainfall, settings, period)
    return fit_windows(gauges, rain, settings, return_periods, seed)


def fit_windows(
    gauges: pd.DataFrame,
    rain: MonthlyRain | None,
    settings: LowRainfall,
    return_periods: list[float],
    seed: int | None,
) -> DryTotals:
    """`dry_totals` for the gauges that are `taking_part`. Without a `seed`, nothing is tested."""
    periods = np.array([years for years in return_periods if years > 1], dtype=float)
    windows, main = windows_of(settings, len(gauges) * len(periods)), main_windows(settings)
    if rain is None or not len(periods):
        notice = Note(
            say(
                "There is no low-rainfall frequency. It needs a gauge with {years} "
                "years of readings, and a return period of over one year.",
                years=settings.min_years,
            )
        )
        return DryTotals(_tables([]), [notice], gauges, main)

    tested = main if len(main) * len(gauges) <= _MOST_TESTS else main[:1]
    parts = []
    odd_zeros: list[Spell] = []
    for sample, curves in window_curves(
        gauges, rain, settings, progress(windows, "Low-rainfall windows")
    ):
        window = sample.window
        for row, year in np.argwhere(curves.has_odd_zero[:, None] & (sample.totals == 0)).tolist():
            last = 12 * (rain.first_year + year) + window.end_month - 1
            odd_zeros.append(Spell(str(sample.ids[row]), last, window.months))
        part = _window_tables(sample, curves, periods, np.array(settings.percents, dtype=float))
        if seed is not None and window in tested:
            tests = group_tests(sample.ids, sample.totals, sample.groups, seed)
            part["low_rainfall_tests"] = tests.assign(**window._asdict())
        parts.append(part)
    tables = _tables(parts)
    notices = _notices(tables, settings, windows, main[0])
    if odd_zeros:
        notices.append(_odd_zero_warning(odd_zeros))
    return DryTotals(tables, notices, gauges, main, tuple(odd_zeros))


def window_curves(
    gauges: pd.DataFrame, rain: MonthlyRain, settings: LowRainfall, windows: Iterable[Window]
) -> Iterator[tuple[Sample, DryCurves]]:
    """For each of `windows` that any gauge has enough years of, those gauges and their curves."""
    features = similarity_features(gauges, rain)
    totals_of = lru_cache(maxsize=1)(partial(yearly_totals, rain.mm))
    for window in windows:
        totals = totals_of(window.months)[..., window.end_month - 1]
        enough = (~np.isnan(totals)).sum(axis=1) >= settings.min_years
        if enough.any():
            groups = pooling_groups(features[enough], settings.neighbours)
            sample = Sample(window, rain.ids[enough], totals[enough], groups)
            yield sample, DryCurves.fit(sample.totals, groups, window.months)


def similarity_features(gauges: pd.DataFrame, rain: MonthlyRain) -> np.ndarray:
    """What makes gauges alike: the features of the regions, from whole years."""
    climates = climate(rain.whole_years().mm)
    # A difference of 100 mm matters in a desert, and not in a rainforest.
    climates["annual_mm"] = np.cbrt(climates["annual_mm"])
    features = scaled_features(gauges.assign(**climates), Plane.around(gauges).of(gauges))[0]
    return features.to_numpy() if features.shape[1] else np.zeros((len(gauges), 1))


def _window_tables(
    sample: Sample, curves: DryCurves, periods: np.ndarray, percents: np.ndarray
) -> Tables:
    mean = curves.mean_mm[:, None]
    mean_or_missing = np.where(mean > 0, mean, np.nan)  # where it never rains, no percent exists
    estimate, lower, upper = curves.totals(periods)
    chance = curves.chance_of(mean * percents / 100)
    rarity = np.where(mean > 0, 1 / np.maximum(chance, 1 / LONGEST_PERIOD), np.nan)

    def long_table(**columns: np.ndarray) -> pd.DataFrame:
        wide = {"station_id": sample.ids[:, None]} | columns
        flat = map(np.ravel, np.broadcast_arrays(*wide.values()))
        return pd.DataFrame(dict(zip(wide, flat, strict=True)) | sample.window._asdict())

    return {
        "low_rainfall": long_table(
            return_period_years=periods,
            mean_mm=mean,
            estimate_mm=estimate,
            lower_mm=lower,
            upper_mm=upper,
            percent_of_mean=100 * estimate / mean_or_missing,
            years=(~np.isnan(sample.totals)).sum(axis=1, keepdims=True),
        ),
        "shortfall_return_periods": long_table(
            percent_of_mean=percents, return_period_years=rarity
        ),
    }


def _tables(parts: list[Tables]) -> Tables:
    tables = {}
    for name, columns in _COLUMNS.items():
        found = [part[name] for part in parts if name in part] or [pd.DataFrame(columns=columns)]
        tables[name] = pd.concat(found)[columns].sort_values(
            "station_id", kind="stable", ignore_index=True
        )
    return tables


def _odd_zero_warning(zeros: list[Spell]) -> str:
    """The longest are the most suspect, and come first."""
    longest: dict[str, str] = {}
    for gauge, last, months in sorted(zeros, key=lambda zero: (-zero.months, zero.last)):
        end = month_label(last)
        longest.setdefault(
            gauge,
            say("{gauge} in {month}", gauge=gauge, month=end)
            if months == 1
            else say("{gauge} in the {n} months to {month}", gauge=gauge, n=months, month=end),
        )
    return say(
        "No rain at all was read at {gauges} in a season when every other "
        "year is far from that: {places}. Such zeros lower the dry totals and deepen droughts. If "
        "they stand for missing readings, leave them empty.",
        gauges=counted(len(longest), "gauge"),
        places=listed(longest.values()),
    )


def _notices(
    tables: Tables, settings: LowRainfall, windows: list[Window], headline: Window
) -> list[str]:
    notices: list[str] = []
    ends = {window.end_month for window in windows}
    if not settings.end_months and len(ends) < 12:
        text = say(
            "To keep its tables usable, low-rainfall frequency is given for {n} of "
            "the 12 end months. Choose them with low_rainfall.end_months.",
            n=len(ends),
        )
        notices.append(Note(text))
    tests = tables["low_rainfall_tests"]
    tests = tests[(tests["months"] == headline.months) & (tests["end_month"] == headline.end_month)]
    if unlike := int((tests["verdict"] == "heterogeneous").sum()):
        text = say(
            "For {months}-month totals, the pooling group is heterogeneous (H1 of 2 "
            "or more) at {n:,} of {gauges}. Such a gauge keeps "
            "more of its own variability; see tables/low_rainfall_tests.csv.",
            months=headline.months,
            n=unlike,
            gauges=counted(len(tests), "gauge"),
        )
        notices.append(Note(text))
    return notices
