"""A scenario as the changes of its models, and what their results say together."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from droughtatlas.climate.change import MOST_FACTOR, SPREAD_LIMITS, Change
from droughtatlas.config.climate import Scenario
from droughtatlas.errors import InputError
from droughtatlas.language import phrase, say, say_count
from droughtatlas.notices import Note
from droughtatlas.wording import listed, quoted

SIGNIFICANCE = 0.05
_LEAST_COVER = 0.8
"""The share of a period's years that a model must have whole."""
_SEASONAL = 0.25
"""Months whose means vary by more than this share have a wet season."""
_MOST_WARMING_C = 20
_MOST_RAIN_RATIO = 3
"""A larger change of a model's mean is a change of unit."""


@dataclass(frozen=True)
class Climate:
    """One scenario, ready to be applied."""

    name: str
    settings: Scenario
    changes: dict[str, Change]
    """By model. A stated change stands alone, without a name."""
    notices: list[str]
    season: np.ndarray | None = None
    """The share of the year's rain that the models' baselines have in each month, from January."""

    @property
    def models(self) -> int:
        """How many models there are. A stated change has none."""
        return len(self.changes) if self.settings.rain else 0

    def about_season(self, usual: ArrayLike) -> list[str]:
        """A warning if the models' wet season is the dry one of the 12 `usual` totals."""
        usual = np.asarray(usual, dtype=float)
        if self.season is None or usual.size != 12:
            return []
        is_seasonal = all(
            months.std() > _SEASONAL * months.mean() for months in (usual, self.season)
        )
        if not (is_seasonal and np.corrcoef(usual, self.season)[0, 1] < 0):
            return []
        text = say(
            "The models of the scenario '{name}' have their rain in another season than the "
            "record. Check that their series are for your place.",
            name=self.name,
        )
        return [text]

    def table(self) -> pd.DataFrame:
        """The change that is applied for each model and calendar month."""
        rows = [
            (model, month + 1, 100 * (change.rain[month] - 1), 100 * (change.spread - 1), degrees)
            for model, change in self.changes.items()
            for month, degrees in enumerate(change.warming_c)
        ]
        columns = ["model", "month", "rain_percent", "spread_percent", "warming_c"]
        return pd.DataFrame(rows, columns=columns)

    def verdict(self, today: np.ndarray, then: np.ndarray) -> dict[str, np.ndarray]:
        """How far the models agree on a change. `then` has their amounts along its first axis.

        Each model has weather of its own, so in a steady climate their changes scatter about
        zero. Student's t on the changes of the cube roots tells whether chance would explain them.
        """
        changes = np.cbrt(then) - np.cbrt(today)
        changes[np.isclose(then, today, rtol=1e-5, atol=0)] = 0
        sign = np.sign(np.median(changes, axis=0))
        p_value = np.full(today.shape, np.nan)
        if self.models > 1:
            error = np.maximum(changes.std(axis=0, ddof=1), 1e-12) / np.sqrt(self.models)
            # A mean that is on the other side of zero is no evidence for the median.
            t = np.maximum(sign * changes.mean(axis=0), 0) / error
            p_value = 2 * special.stdtr(self.models - 1, -t)
        ratio = np.median(then, axis=0) / np.where(today > 0, today, np.nan)
        return {
            "change_percent": np.round(100 * (ratio - 1), 2) + 0.0,
            "models": np.full(today.shape, self.models),
            "models_agreeing": (np.sign(changes) == sign).sum(axis=0) * (self.models > 0),
            "p_value": p_value,
            "unclear": ~(p_value < SIGNIFICANCE) & (self.models > 0),
        }


def climate_of(
    name: str,
    settings: Scenario,
    rain: pd.DataFrame | None = None,
    temperature: pd.DataFrame | None = None,
) -> Climate:
    """The changes of a scenario.

    Parameters
    ----------
    name, settings
        An entry under `climate`.
    rain, temperature
        For a scenario of models: monthly totals in any one unit, and monthly means in degrees
        Celsius. They have a DatetimeIndex and a column for each model.
    """
    stated = Change.stated(settings.rain_percent, settings.warming_c, settings.spread_percent)
    stated = replace(stated, pet_percent_per_c=settings.pet_percent_per_c)
    if rain is None:
        return Climate(name, settings, {"": stated}, _about_fractions(name, settings))
    rains, changes = _periods(rain, settings, "rain"), {}
    warmths = {} if temperature is None else _periods(temperature, settings, "temperature")
    for model, periods in rains.items():
        _require_one_unit(model, *periods)
        found = Change.of_model(*periods)
        changes[model] = replace(stated, rain=found.rain, spread=found.spread)
    if warmths:
        changes = _warmed(changes, warmths)
    lacking = [model for model in rain if model not in changes]
    usual = np.array([np.nanmean(rains[model][0], axis=0) for model in changes])
    season = (usual / usual.sum(axis=1, keepdims=True)).mean(axis=0)
    return Climate(name, settings, changes, _notices(name, changes, lacking), season)


def _about_fractions(name: str, settings: Scenario) -> list[str]:
    text = phrase(
        "'{key}' is {value:g}, which is read as {value:g}%. For {meant:g}%, write {meant:g}."
    )
    given = {"rain_percent": settings.rain_percent, "spread_percent": [settings.spread_percent]}
    largest = {key: max(values, key=abs) for key, values in given.items()}
    return [
        say(text, key=f"climate.{name}.{key}", value=value, meant=100 * value)
        for key, value in largest.items()
        if 0 < abs(value) < 1
    ]


def _periods(monthly: pd.DataFrame, settings: Scenario, what: str) -> dict[str, list[np.ndarray]]:
    """The baseline and the future by year and month, of each model that has enough of both."""
    assert settings.baseline and settings.future
    dates, periods = pd.DatetimeIndex(monthly.index), []
    monthly = monthly.set_axis(12 * dates.year + dates.month - 1)
    for first, last in (settings.baseline, settings.future):
        values = monthly.reindex(range(12 * first, 12 * last + 12)).to_numpy(dtype=float)
        periods.append(values.T.reshape(monthly.shape[1], -1, 12))
    cover = np.array([np.isfinite(years).all(axis=2).mean(axis=1) for years in periods])
    if not (usable := cover.min(axis=0) >= _LEAST_COVER).any():
        read = dates[monthly.notna().any(axis=1)].year
        raise InputError(
            f"No model has {what} for {_LEAST_COVER:.0%} of the years of both 'baseline' and "
            f"'future'. The files run from {read.min()} to {read.max()}, for {quoted(monthly)}.",
            "Choose other years, or give each model's past and future under one name.",
        )
    return {
        monthly.columns[row]: [years[row] for years in periods] for row in np.flatnonzero(usable)
    }


def _require_one_unit(model: str, baseline: np.ndarray, future: np.ndarray) -> None:
    before, after = np.nanmean(baseline), np.nanmean(future)
    if not before / _MOST_RAIN_RATIO < after < before * _MOST_RAIN_RATIO:
        raise InputError(
            f"The mean rain of '{model}' goes from {before:.3g} to {after:.3g}, which no change "
            "of climate explains.",
            "Give both periods in one unit, and list any code under 'rain_format.missing'.",
        )


def _warmed(changes: dict[str, Change], warmths: dict[str, list[np.ndarray]]) -> dict[str, Change]:
    """The models that have both. A lone series of temperature serves a lone series of rain."""
    if len(changes) == len(warmths) == 1:
        warmths = dict(zip(changes, warmths.values(), strict=True))
    found = {}
    for model in (model for model in changes if model in warmths):
        before, after = (np.nanmean(years, axis=0) for years in warmths[model])
        if (most := np.abs(after - before).max()) > _MOST_WARMING_C:
            raise InputError(
                f"The temperature of '{model}' changes by {most:.0f} degrees.",
                "Give both periods in one unit.",
            )
        found[model] = replace(changes[model], warming_c=after - before)
    if not found:
        raise InputError(
            f"The rain is of {quoted(changes)}, but the temperature of {quoted(warmths)}.",
            "Give each model the same name in both.",
        )
    return found


def _notices(name: str, changes: dict[str, Change], lacking: list[str]) -> list[str]:
    notices = []
    if lacking:
        notices.append(
            say_count(
                "The scenario '{name}' leaves out the model {models}, which lacks rain or "
                "temperature for over a fifth of a period.",
                "The scenario '{name}' leaves out the models {models}, which lack rain or "
                "temperature for over a fifth of a period.",
                len(lacking),
                name=name,
                models=listed(lacking),
            )
        )
    if len(changes) == 1:
        notices.append(
            say(
                "The scenario '{name}' has one model, so its change cannot be told from chance "
                "and is marked as unclear. Give ten models or more.",
                name=name,
            )
        )
    if limited := [model for model, change in changes.items() if change.is_limited]:
        text = say(
            "In the scenario '{name}', the change of {models} is cut back: a month's rain is "
            "multiplied by at most {most:g}, and the spread of the years by {low:g} to {high:g}.",
            name=name,
            models=listed(limited),
            most=MOST_FACTOR,
            low=SPREAD_LIMITS[0],
            high=SPREAD_LIMITS[1],
        )
        notices.append(Note(text))
    return notices
