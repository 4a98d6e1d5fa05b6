"""From a catchment's rain, potential evaporation (PET) and observed flow, to its fitted model."""

import calendar
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from droughtatlas.catchment.gr2m import Gr2m, Weather
from droughtatlas.catchment.record import CatchmentFlow, m3s_per_mm, trimmed
from droughtatlas.catchment.trials import run_trials
from droughtatlas.config.catchments import AreaRain
from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.notices import Note, prefixed
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen
from droughtatlas.timesteps.dates import first_days, month_days
from droughtatlas.timesteps.spacing import time_index
from droughtatlas.units import RATE_IN_M3S, SECONDS_PER_DAY, VOLUME_IN_M3
from droughtatlas.wording import counted, listed, quoted

MIN_MONTHS = 48
"""Each half of a trial must see every season twice."""
_PET_MM_A_YEAR = (150, 4000)
"""From the Arctic to the hottest desert. Outside this, the unit is wrong."""
_MOST_PET_SCATTER = 0.3
"""The standard deviation about the usual year, over the mean. Rain has more, and PET about 0.1."""


def fit_catchment(
    name: str,
    rain: pd.Series,
    pet: pd.Series | Sequence[float],
    observed: FlowRecord,
    area_km2: float,
    *,
    site: str | None = None,
    remarks: Sequence[str] = (),
    synthetic: bool = False,
) -> CatchmentFlow:
    """Fit GR2M to the months that have both rain and flow, and run it on all the months of rain.

    Parameters
    ----------
    name
        The catchment's name in notices, and the site of its record.
    rain, pet
        As for `monthly_weather`.
    observed, site
        The flow by month or finer, in any unit, and which site it is if there are several.
    area_km2
        The area that drains to the site.
    remarks
        Notices from reading the rain and the PET.
    """
    rain, pet, about_weather = monthly_weather(rain, pet)
    flow, about_flow = _monthly_m3s(observed, site, area_km2)
    per_mm = m3s_per_mm(rain.index, area_km2)
    depth = flow.reindex(rain.index).where(rain.notna()) / per_mm
    _require_overlap(rain, flow, depth)
    weather = Weather.of(rain, pet)
    model = Gr2m.fit(weather, depth.to_numpy())
    scores, unseen = run_trials(model, weather, rain, depth.to_numpy())
    flows = pd.DataFrame(
        {"observed": flow, "modelled": model.run(weather) * per_mm, "unseen": unseen * per_mm}
    )
    said = prefixed(say("Catchment '{name}': ", name=name), [*remarks, *about_weather, *about_flow])
    return CatchmentFlow(name, model, area_km2, rain, pet, flows, scores, said, synthetic)


def rain_of_area(tables: Mapping[str, pd.DataFrame], area: AreaRain) -> tuple[pd.Series, float]:
    """A polygon's monthly rain and its km2, from the tables `area_rainfall` and `areas`."""
    polygons = tables["areas"][tables["areas"]["layer"] == area.areas].set_index("area")
    if area.name not in polygons.index:
        raise InputError(
            f"The layer '{area.areas}' has no polygon '{area.name}'.",
            f"Use one of {quoted(polygons.index, 30)}.",
        )
    rows = tables["area_rainfall"]
    rows = rows[(rows["layer"] == area.areas) & (rows["area"] == area.name)]
    if rows["precip_mm"].isna().all():
        raise InputError(
            f"The polygon '{area.name}' has no rain. {polygons['reason'][area.name]}",
            "Add gauges near it, or give files of its rain under 'rain'.",
        )
    months = time_index(first_days(rows["year"].to_numpy(), rows["month"].to_numpy()))
    return rows["precip_mm"].set_axis(months).asfreq("MS"), float(polygons["km2"][area.name])


def monthly_weather(
    rain: pd.Series, pet: pd.Series | Sequence[float]
) -> tuple[pd.Series, pd.Series, list[str]]:
    """The rain from its first to its last total, the PET of those months, and notices.

    Both are monthly totals in mm, with a row for the first day of every month. `pet` may also be
    12 values from January. Where it lacks a month, that month gets its usual value.
    """
    _usual_year(rain, "rain")
    rain = trimmed(rain)
    notices: list[str] = []
    calendar_month = pd.DatetimeIndex(rain.index).month - 1
    usual = _usual_year(pet, "PET") if isinstance(pet, pd.Series) else np.array(pet, dtype=float)
    if not _PET_MM_A_YEAR[0] <= usual.sum() <= _PET_MM_A_YEAR[1]:
        raise InputError(
            f"The potential evaporation is {usual.sum():,.4g} mm a year, which no climate has.",
            "Give 'pet' in mm a month, or name the unit of its files under 'pet_format.unit'.",
        )
    totals = pd.Series(usual[calendar_month], rain.index)
    if isinstance(pet, pd.Series):
        given = pet.reindex(rain.index)
        if (given - totals).std() > _MOST_PET_SCATTER * usual.mean():
            raise InputError(
                "The potential evaporation varies from year to year as much as rain does.",
                "Check that it is not the rain, and name its column under "
                "'pet_format.columns.value'.",
            )
        totals = given.fillna(totals)
        if lacking := given.isna().sum():
            text = say(
                "The PET lacks {months}. The usual PET of the month is used.",
                months=counted(lacking, "month"),
            )
            notices.append(Note(text))
    if gaps := [f"{date:%Y-%m}" for date in rain.index[rain.isna()]]:
        notices.append(
            say(
                "The rain lacks {months} ({dates}). No flow is modelled there, and the months that "
                "follow are less sure, since the model goes on as if the usual rain had fallen.",
                months=counted(len(gaps), "month"),
                dates=listed(gaps, 3),
            )
        )
    return rain, totals, notices


def _usual_year(totals: pd.Series, what: str) -> np.ndarray:
    usual = totals.groupby(pd.DatetimeIndex(totals.index).month).mean().reindex(range(1, 13))
    if usual.isna().any():
        raise InputError(
            f"The {what} has no total for any {calendar.month_name[usual.isna().argmax() + 1]}.",
            "Give whole years of it.",
        )
    return usual.to_numpy()


def _monthly_m3s(
    record: FlowRecord, site: str | None, area_km2: float
) -> tuple[pd.Series, list[str]]:
    sites = list(record.values)
    if site not in sites and (site or len(sites) > 1):
        raise InputError(
            f"The flow has no site '{site}'." if site else "The flow has several sites.",
            f"Set 'site' to one of {quoted(sites, 30)}.",
        )
    if record.step == "year":
        raise InputError("The flow has one value per year.", "Give monthly or finer flows.")
    values, unit = record.values[[site or sites[0]]], record.unit
    monthly = coarsen(
        FlowRecord(values, record.step, unit, record.notices, record.max_missing_days), "month"
    )
    if monthly.values.isna().all(axis=None):
        raise InputError(
            "The flow has no whole month.", "Allow short gaps with 'format.max_missing_days'."
        )
    flow, notices = trimmed(monthly.values.iloc[:, 0]), list(monthly.notices)
    if negative := (flow < 0).sum():
        notices.append(
            say(
                "The flow is negative in {months}, and counts as zero.",
                months=counted(negative, "month"),
            )
        )
    if unit in VOLUME_IN_M3:
        seconds = month_days(flow.index.to_numpy()) * SECONDS_PER_DAY
        return flow.clip(lower=0) * VOLUME_IN_M3[unit] / seconds, notices
    in_m3s = RATE_IN_M3S | {"mm/day": 1000 * area_km2 / SECONDS_PER_DAY}
    return flow.clip(lower=0) * in_m3s[unit or "m3/s"], notices


def _require_overlap(rain: pd.Series, flow: pd.Series, depth: pd.Series) -> None:
    if depth.count() < MIN_MONTHS:
        spans = [f"{one.index[0]:%Y-%m} to {one.index[-1]:%Y-%m}" for one in (rain, flow)]
        raise InputError(
            f"The rain ({spans[0]}) and the flow ({spans[1]}) have "
            f"{counted(depth.count(), 'whole month')} in common, and the model needs {MIN_MONTHS}.",
            "Give more years, or allow short gaps with 'format.max_missing_days'.",
        )
    if not depth.max() > 0:
        raise InputError("The flow is zero in every month.", "Check that this column holds flows.")
