"""What there is to say about borrowed temperatures, and about the SPEI that rests on them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from droughtatlas.config.temperature import Kind
from droughtatlas.heat.borrowing import STANDARD_LAPSE
from droughtatlas.heat.field import HeatField
from droughtatlas.heat.index import BOUND, LEAST_YEARS
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.spatial.ungauged import nearest_others
from droughtatlas.study.stage import Tables, gauge_names
from droughtatlas.wording import counted, listed

_SHORT_YEARS = 20
_FAR_IN_HEIGHT_M = 500
_OFF_LATITUDE, _OFF_NEIGHBOURS = 16, 8
"""In °C of the annual mean at sea level. East Siberia is about 13 colder than its latitude."""


def about(heat: HeatField, gauges: pd.DataFrame, tables: Tables) -> list[str]:
    """For the tables of `analyse_heat`."""
    return [
        *_levels(heat),
        *_reach(heat, tables),
        *_borrowing(heat, tables["gauge_pet"]),
        *_heights(heat, gauges, tables),
        *_index(heat, tables),
    ]


def _which(names: pd.Series) -> dict[str, str]:
    return {"gauges": counted(len(names), "gauge"), "names": listed(names)}


def _levels(heat: HeatField) -> Iterator[str]:
    """A wrong unit or height shifts all the months alike, so that none of them is an outlier."""
    kind: Kind = "mean" if "mean" in heat.ids else "minimum"
    found, places = heat.thermometers[kind], heat.stations.loc[heat.ids[kind]]
    annual = found.normals.mean(axis=1)
    at_sea_level = annual + STANDARD_LAPSE * found.sites[:, 2]
    of_latitude = 49 * np.cos(np.radians(places["lat"].to_numpy())) - 20
    km, nearest = nearest_others(found.sites[:, :2])
    others = pd.DataFrame(np.where(km < found.reach_km, at_sea_level[nearest], np.nan))
    apart = others.sub(at_sea_level, axis="index").abs() > _OFF_NEIGHBOURS
    is_odd = (apart.sum(axis=1) > np.maximum(others.count(axis=1) / 2, 1)).to_numpy()
    is_odd = is_odd | (np.abs(at_sea_level - of_latitude) > _OFF_LATITUDE)
    if is_odd.any():
        yield say(
            "The temperature of {thermometers} ({examples}) does not fit the latitude, the height "
            "or the neighbours. Evaporation near there may be far off. Check the unit and the "
            "height.",
            thermometers=counted(int(is_odd.sum()), "thermometer"),
            examples=listed(
                say("{name} has {celsius:.1f} °C", name=name, celsius=celsius)
                for name, celsius in zip(gauge_names(places)[is_odd], annual[is_odd], strict=True)
            ),
        )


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
