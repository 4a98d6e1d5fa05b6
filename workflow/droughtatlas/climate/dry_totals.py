"""The dry totals of gauges and areas in another climate, and how often today's would come."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
import pandas as pd

from droughtatlas.climate.change import Change
from droughtatlas.climate.scenarios import SIGNIFICANCE, Climate
from droughtatlas.config.analysis import LowRainfall
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.frequency.rarity import LONGEST_PERIOD
from droughtatlas.language import say
from droughtatlas.lowrain.curves import DryCurves
from droughtatlas.lowrain.windows import Window, main_windows, windows_of, yearly_totals
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.reservoir.balance import batches
from droughtatlas.spatial.dry_totals import widened
from droughtatlas.study.areas import as_gauges, by_area, unpooled, with_error_of_mean
from droughtatlas.study.field import required
from droughtatlas.study.low_rainfall import Sample, taking_part, window_curves
from droughtatlas.study.stage import Field, Stage, Tables

COLUMNS = [
    *("station_id", "months", "end_month", "return_period_years"),
    *("today_mm", "estimate_mm", "lower_mm", "upper_mm", "future_return_period_years"),
    *("change_percent", "mean_mm", "percent_of_mean", "lowest_mm", "highest_mm"),
    *("shortest_return_period_years", "longest_return_period_years"),
    *("models", "models_agreeing", "p_value", "unclear"),
]
HEADLINE_YEARS = 50
_SEASON_MONTHS = 3
_LEAST_MM = 1.0
"""A change of a smaller total is not given in percent."""
_VALUES_PER_GAUGE = 1000
"""The memory that a fit takes. Models are fitted side by side, as far as that allows."""


def scenario_stage(
    climates: Sequence[Climate],
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    settings: LowRainfall,
    return_periods: list[float],
    period: tuple[int, int] | None = None,
    areas: Tables | None = None,
    field: Field | None = None,
) -> Stage:
    """The tables `climate_scenarios`, `climate_low_rainfall`, `climate_area_low_rainfall`, and
    the `typical` rows as `climate_typical`.

    The arguments are those of `study.low_rainfall.dry_totals`, the tables of the stage of areas,
    and the field that those were made from.
    """
    gauges, rain = taking_part(stations, rainfall, settings, period)
    of_gauges = changed_totals(climates, gauges, rain, settings, return_periods)
    of_areas = of_gauges.iloc[:0].rename(columns={"station_id": "area"})
    of_areas.insert(1, "layer", "")
    if areas and field and len(areas["areas"]):
        places, series = as_gauges(areas["areas"], areas["area_rainfall"])
        alone = unpooled(settings)
        totals = changed_totals(
            climates, *taking_part(places, series, alone), alone, return_periods
        )
        totals = by_area(with_error_of_mean(totals, places, required(field)), places)
        of_areas = totals[of_areas.columns]
    scenarios = pd.DataFrame(
        {"scenario": one.name, "models": one.models, "synthetic": one.settings.synthetic}
        | {
            key: "-".join(map(str, getattr(one.settings, key) or ()))
            for key in ("baseline", "future")
        }
        for one in climates
    )
    tables = {
        "climate_scenarios": scenarios,
        "climate_low_rainfall": of_gauges,
        "climate_area_low_rainfall": of_areas,
        "climate_typical": typical(of_gauges, main_windows(settings)[0]),
    }
    usual = rainfall.groupby("month")["precip_mm"].mean()
    notices = [text for climate in climates for text in climate.about_season(usual)]
    if not settings.end_months and 0 < (ends := of_gauges["end_month"].nunique()) < 12:
        text = say(
            "The scenarios' dry totals are given for {ends} of the 12 end months, as each model "
            "is fitted at each gauge. Choose them with low_rainfall.end_months.",
            ends=ends,
        )
        notices.append(Note(text))
    return Stage(tables, notices)


def changed_totals(
    climates: Sequence[Climate],
    gauges: pd.DataFrame,
    rain: MonthlyRain | None,
    settings: LowRainfall,
    return_periods: list[float],
) -> pd.DataFrame:
    """A row for each `scenario`, window, return period and gauge that is `taking_part`.

    Each model's change is made to the record, and the curves are fitted anew. The gauges keep
    today's pooling groups, so that a change of partners is not taken for one of climate.
    """
    periods = np.array([years for years in return_periods if years > 1], dtype=float)
    nothing = pd.DataFrame(columns=["scenario", *COLUMNS])
    if rain is None or not len(periods):
        return nothing
    models = max(len(climate.changes) for climate in climates)
    windows = windows_of(settings, len(gauges) * len(periods) * models)
    fitted = window_curves(gauges, rain, settings, windows)
    today = [(sample, curves.totals(periods)[0]) for sample, curves in fitted]
    tables = []
    for climate in climates:
        groups = list(batches(climate.changes.values(), _VALUES_PER_GAUGE * len(gauges)))
        parts = [_fitted(group, rain, today, periods) for group in progress(groups, "Models")]
        for (sample, mm), *found in zip(today, *parts, strict=True):
            columns = _summary(climate, mm, np.concatenate(found, axis=1))
            columns |= {"station_id": sample.ids[:, None], "return_period_years": periods}
            flat = {
                key: np.broadcast_to(values, mm.shape).ravel() for key, values in columns.items()
            }
            tables.append(pd.DataFrame(flat | sample.window._asdict() | {"scenario": climate.name}))
    table = pd.concat(tables or [nothing])[nothing.columns]
    return table.sort_values("station_id", kind="stable", ignore_index=True)


def typical(totals: pd.DataFrame, headline: Window) -> pd.DataFrame:
    """For each scenario, the row of the gauge with the median change, at about `HEADLINE_YEARS`.

    The `role` of a row is `headline` or `season`. A season that dries clearly, and by five points
    more than the headline, is the `worst_season`. As it is picked among many, its test is stricter.
    """
    totals = totals.dropna(subset="change_percent")
    if totals.empty:
        return totals.assign(role="")
    period = min(totals["return_period_years"].unique(), key=lambda t: abs(t - HEADLINE_YEARS))
    rows = totals[totals["return_period_years"] == period].sort_values(
        ["change_percent", "future_return_period_years", "station_id"]
    )
    windows = rows.groupby(["scenario", "months", "end_month"])
    rows = rows[windows.cumcount() == (windows["months"].transform("size") - 1) // 2]
    is_headline = (rows["months"] == headline.months) & (rows["end_month"] == headline.end_month)
    rows = rows.assign(role=np.where(is_headline, "headline", "season"))
    rows = rows[is_headline | (rows["months"] == _SEASON_MONTHS)]
    for _, own in rows.groupby("scenario"):
        worst, usual = own.iloc[0], own.loc[own["role"] == "headline", "change_percent"].min()
        is_clear = worst["models"] == 0 or worst["p_value"] < SIGNIFICANCE / len(own)
        if is_clear and worst["change_percent"] < min(usual - 5, 0):
            rows.loc[own.index[0], "role"] = "worst_season"
    return rows.sort_values("end_month", ignore_index=True)


def _fitted(
    changes: list[Change],
    rain: MonthlyRain,
    today: list[tuple[Sample, np.ndarray]],
    periods: np.ndarray,
) -> list[np.ndarray]:
    """For each window: the mean, the totals, their bounds and the chance of today's totals.

    After that first axis come the change, the gauge and the period.
    """
    mm, found = np.concatenate([change.of_rain(rain.mm) for change in changes]), []
    copies, ids = np.arange(len(changes))[:, None], pd.Index(rain.ids)
    for months, windows in groupby(today, lambda pair: pair[0].window.months):
        totals = yearly_totals(mm, months)
        for sample, today_mm in windows:
            rows = (len(ids) * copies + ids.get_indexer(sample.ids)).ravel()
            groups = np.concatenate(len(sample.ids) * copies[..., None] + sample.groups)
            curves = DryCurves.fit(totals[rows, :, sample.window.end_month - 1], groups, months)
            chance = curves.chance_of(np.tile(today_mm, (len(changes), 1)))
            values = np.broadcast_arrays(curves.mean_mm[:, None], *curves.totals(periods), chance)
            found.append(np.reshape(values, (len(values), len(changes), *today_mm.shape)))
    return found


def _summary(climate: Climate, today: np.ndarray, found: np.ndarray) -> dict[str, np.ndarray]:
    mean, estimate, lower, upper, _ = np.median(found, axis=1)
    _, estimates, _, _, chances = found
    low, high = np.quantile(np.cbrt(estimates), [0.05, 0.95], axis=0)
    lower, upper = widened(estimate, lower, upper, (high - low) / 2)
    # A total of zero stays zero, and is no rarer for being called the 50-year total.
    years = np.where(today > 0, 1 / np.maximum(chances, 1 / LONGEST_PERIOD), np.nan)
    verdict = climate.verdict(today, estimates)
    verdict["change_percent"][today < _LEAST_MM] = np.nan
    return verdict | {
        "today_mm": today,
        "estimate_mm": estimate,
        "lower_mm": lower,
        "upper_mm": upper,
        "future_return_period_years": np.median(years, axis=0),
        "mean_mm": mean,
        "percent_of_mean": 100 * estimate / np.where(mean > 0, mean, np.nan),
        "lowest_mm": estimates.min(axis=0),
        "highest_mm": estimates.max(axis=0),
        "shortest_return_period_years": years.min(axis=0),
        "longest_return_period_years": years.max(axis=0),
    }
