"""What there is to say about borrowed temperatures, and about the SPEI that rests on them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from droughtatlas.heat.field import HeatField
from droughtatlas.heat.index import BOUND, LEAST_YEARS
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.study.stage import Tables
from droughtatlas.wording import counted, listed

_SHORT_YEARS = 20
_FAR_IN_HEIGHT_M = 500


def about(heat: HeatField, gauges: pd.DataFrame, tables: Tables) -> list[str]:
    """For the tables of `analyse_heat`."""
    return [
        *_reach(heat, tables),
        *_borrowing(heat, tables["gauge_pet"]),
        *_heights(heat, gauges, tables),
        *_index(heat, tables),
    ]


def _which(names: pd.Series) -> dict[str, str]:
    return {"gauges": counted(len(names), "gauge"), "names": listed(names)}


def _reach(heat: HeatField, tables: Tables) -> Iterator[str]:
    pet = tables["gauge_pet"]
    months = tables["area_pet"].groupby(["layer", "area"])["pet_mm"].count()
    beyond = [
        *pet.loc[pet["method"] == "", "name"],
        *(a for _, a in months.index[months == 0]),
    ]
    if beyond:
        yield say(
            "There is no SPEI for {names}: no thermometer within {km:g} km has enough readings. "
            "See temperature.max_distance_km.",
            names=listed(beyond),
            km=next(iter(heat.thermometers.values())).reach_km,
        )
    by_mean = pet.loc[pet["method"] == "Thornthwaite", "name"]
    if len(by_mean) and heat.has_extremes:
        yield say(
            "Maximum and minimum temperatures are too few at {gauges} ({names}), so evaporation "
            "there is by Thornthwaite. It rises with heat much faster than by Hargreaves. "
            "temperature.method chooses one formula for all.",
            **_which(by_mean),
        )


def _borrowing(heat: HeatField, pet: pd.DataFrame) -> Iterator[str]:
    if len(without := pet[pet["borrowed_share"] == 1]):
        yield Note(
            say(
                "Temperatures at {gauges} ({names}) are borrowed from the neighbours, with "
                "{lapse:.1f} °C of cooling for each km of height. The nearest thermometer is up to "
                "{km:,.0f} km away; see tables/gauge_pet.csv.",
                **_which(without["name"]),
                lapse=np.mean([found.lapse for found in heat.thermometers.values()]),
                km=without["nearest_km"].max(),
            )
        )
    if len(partly := pet[pet["borrowed_share"].between(0, 1, inclusive="neither")]):
        yield Note(
            say(
                "Gaps in the temperatures at {gauges} ({names}) are filled from the neighbours. "
                "They are marked as borrowed in tables/spei.csv.",
                **_which(partly["name"]),
            )
        )


def _heights(heat: HeatField, gauges: pd.DataFrame, tables: Tables) -> Iterator[str]:
    pet = tables["gauge_pet"]
    borrows = (pet["borrowed_share"] == 1).to_numpy()
    heights = 1000 * np.concatenate([found.sites[:, 2] for found in heat.thermometers.values()])
    is_near = pet["elevation_m"].between(
        heights.min() - _FAR_IN_HEIGHT_M, heights.max() + _FAR_IN_HEIGHT_M
    )
    if len(far := pet.loc[borrows & ~is_near, "name"]):
        yield say(
            "Every thermometer is over {metres} m below or above {gauges} ({names}), so their "
            "evaporation in mm is unsure. Give temperature.lapse_c_per_km if you know it.",
            metres=_FAR_IN_HEIGHT_M,
            **_which(far),
        )
    if borrows.any() and len(unknown := pet.loc[np.isnan(heat.rain.elevation_m), "name"]):
        yield say(
            "No height is known for {gauges} ({names}), so borrowed temperatures cannot allow for "
            "it. Give heights in the station table, or spatial.elevation.",
            **_which(unknown),
        )
    relief = gauges["elevation_m"].max() - gauges["elevation_m"].min()
    if len(tables["area_pet"]) and not heat.rain.terrain and not relief < _FAR_IN_HEIGHT_M:
        yield say(
            "The areas' temperatures are those at the height of the gauges near them. In mountains "
            "that gives too much evaporation. Give a raster of heights as spatial.elevation."
        )


def _index(heat: HeatField, tables: Tables) -> Iterator[str]:
    spei, now = tables["spei"], tables["heat_now"]
    calibrated = heat.calibrated[spei["year"] - heat.rain.rain.first_year]
    years = spei["spei_1"].where(calibrated).groupby(spei["station_id"], observed=True).count() / 12
    if len(short := years.index[years < _SHORT_YEARS]):
        yield say(
            "SPEI is calibrated on under {short} years of rain and temperature at {gauges} "
            "({names}), so its extremes are unsure. With under {least} years there is none.",
            short=_SHORT_YEARS,
            least=LEAST_YEARS,
            **_which(tables["gauge_pet"].set_index("station_id")["name"][short.astype("str")]),
        )
    if len(now) and now["stale"].all():
        yield say(
            "The temperatures end in {month}, before the rain does. SPEI says nothing of the "
            "present until you add the later months.",
            month=now["month"].max(),
        )
    if bounded := int((spei["flag"] != "").sum()):
        yield Note(
            say(
                "SPEI is held at its bound of {bound} in {months} at the gauges. They are flagged "
                "in tables/spei.csv.",
                bound=BOUND,
                months=counted(bounded, "month"),
            )
        )
