"""The stage of heat: potential evaporation and SPEI at the gauges and over the areas."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from droughtatlas.config.study import AreaSettings
from droughtatlas.config.temperature import Kind, Temperature
from droughtatlas.drought.month import network_month
from droughtatlas.drought.network import MonthlyRain
from droughtatlas.errors import InputError
from droughtatlas.heat import notices
from droughtatlas.heat.evaporation import calendar_means
from droughtatlas.heat.field import Evaporation, HeatField
from droughtatlas.heat.tables import index_tables
from droughtatlas.spatial.ungauged import nearest_gauges
from droughtatlas.study.field import required
from droughtatlas.study.stage import Field, Stage, Tables, gauge_names

_KEY = ["layer", "area"]


def analyse_heat(
    celsius: Mapping[Kind, pd.DataFrame],
    stations: pd.DataFrame,
    field: Field,
    areas: Tables,
    temperature: Temperature,
    settings: AreaSettings,
) -> Stage:
    """PET, SPEI, and where heat makes the present drought worse.

    Parameters
    ----------
    celsius
        Monthly means of the daily mean, maximum or minimum, with a column per station.
    stations
        The intake's table, with the thermometers in it.
    field
        The gauges' rain and the terrain.
    areas
        The tables `area_shapes` and `area_rainfall`.
    """
    rain, drought = required(field).rain, settings.drought
    placed = stations.dropna(subset=["lon", "lat"]).set_index("station_id")
    heat = HeatField.fit(required(field), placed, celsius, temperature, drought.calibration)
    month, stale_after = settings.month or network_month(rain), settings.stale_after_months

    def tables_of(series: MonthlyRain, pet: np.ndarray, **more: np.ndarray) -> tuple:
        long = np.isfinite(series.mm).sum(axis=1) >= 12 * settings.min_years
        more = {name: values[long] for name, values in more.items()}
        return index_tables(series.select(long), pet[long], drought, month, stale_after, **more)

    gauges = placed.loc[rain.ids]
    pet = heat.at(gauges)
    tables = {"gauge_pet": _gauge_table(heat, gauges, pet)}
    tables["spei"], tables["heat_now"] = tables_of(rain, pet.mm, borrowed=pet.is_borrowed)

    shapes = areas["area_shapes"]
    keys, months = shapes[_KEY].reset_index(drop=True), areas["area_rainfall"]
    cells = (
        pd.MultiIndex.from_frame(keys).get_indexer(pd.MultiIndex.from_frame(months[_KEY])),
        (12 * (months["year"] - rain.first_year) + months["month"] - 1).to_numpy(dtype=int),
    )
    area_mm = np.full((len(keys), rain.mm.shape[1]), np.nan)
    area_mm[cells] = months["precip_mm"]
    area_pet = np.reshape([heat.over(polygon) for polygon in shapes["geometry"]], area_mm.shape)
    tables["area_pet"] = months[[*_KEY, "year", "month"]].assign(pet_mm=area_pet[cells])
    # From here on, each area is a gauge whose id is its row.
    found = tables_of(MonthlyRain(np.arange(len(keys)), rain.first_year, area_mm), area_pet)
    for name, table in zip(("area_spei", "area_heat_now"), found, strict=True):
        rows = table.pop("station_id").to_numpy(dtype=int)
        tables[name] = keys.iloc[rows].reset_index(drop=True).join(table)
    return Stage(tables, notices.about(heat, gauges, tables))


def catchment_pet(tables: Mapping[str, pd.DataFrame], layer: str, name: str) -> pd.Series:
    """A polygon's monthly PET in mm, from the table `area_pet`. It may have gaps."""
    rows = tables["area_pet"]
    rows = rows[(rows["layer"] == layer) & (rows["area"] == name)]
    if rows.dropna()["month"].nunique() < 12:
        raise InputError(
            f"No thermometer within reach of '{name}' has readings in all twelve months.",
            "Give 'pet', or raise 'temperature.max_distance_km'.",
        )
    return rows["pet_mm"].set_axis(pd.to_datetime(rows[["year", "month"]].assign(day=1)))


def _gauge_table(heat: HeatField, gauges: pd.DataFrame, pet: Evaporation) -> pd.DataFrame:
    months, sites = np.isfinite(pet.mm).sum(axis=1), heat.sites(gauges)
    km = {
        k: nearest_gauges(t.sites[:, :2], sites[:, :2], 1)[0] for k, t in heat.thermometers.items()
    }
    nearest = np.where(
        pet.by_hargreaves[:, None], km.get("maximum", np.nan), km.get("mean", np.nan)
    )
    method = np.where(pet.by_hargreaves, "Hargreaves", "Thornthwaite")
    return pd.DataFrame(
        {
            "station_id": gauges.index,
            "name": gauge_names(gauges).to_numpy(),
            "method": np.where(months > 0, method, ""),
            "borrowed_share": pet.is_borrowed.sum(axis=1) / np.where(months > 0, months, np.nan),
            "nearest_km": nearest[:, 0].round(1),
            "elevation_m": (1000 * sites[:, 2]).round(),
            "pet_mm": calendar_means(pet.mm).sum(axis=1),
        }
    )
