"""PET and SPEI against R's SPEI 1.8.1, and the error of borrowing a temperature.

For the borrowing, each thermometer is left out in turn, and its gauge is analysed without it.
"""

from concurrent.futures import Executor
from pathlib import Path

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.config.analysis import Drought, Frequency, LowRainfall
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.config.study import AreaSettings
from droughtatlas.config.temperature import Temperature
from droughtatlas.heat.study import analyse_heat
from droughtatlas.intake.rain.network import read_network
from droughtatlas.intake.temperature import read_temperatures
from droughtatlas.study.areas import area_series
from droughtatlas.study.field import rain_field
from validation.markdown import table

WICHITA_LATITUDE = 37.6475
_MOUNTAIN_M = 1000


def report(data: Path, pool: Executor) -> str:
    differences = against_r(data.parent / "reference/spei")
    rows = [(name, f"{len(found):,}", f"{found.max():.2g}") for name, found in differences.items()]
    return "\n".join(
        [
            table(["Against R", "Months", "Largest difference"], rows),
            borrowing(data / "taiwan_temperature"),
        ]
    )


def against_r(folder: Path) -> dict[str, np.ndarray]:
    """The absolute differences wherever R's value is finite. A value that we lack is infinite."""
    wichita, theirs = _monthly(folder / "wichita.csv"), _monthly(folder / "wichita_results.csv")
    pairs = {
        "PET by Hargreaves, mm": (
            da.pet(WICHITA_LATITUDE, tmax=wichita["tmax"], tmin=wichita["tmin"]),
            theirs["pet_hargreaves"],
        ),
        "PET by Thornthwaite, mm": (
            da.pet(WICHITA_LATITUDE, tmean=wichita["tmed"]),
            theirs["pet_thornthwaite"],
        ),
    }
    cases = [(scale, pet) for scale in (1, 3, 12) for pet in ("hargreaves", "thornthwaite")]
    pairs["SPEI-1, 3 and 12 at Wichita"] = (
        [da.spei(wichita["prcp"], theirs[f"pet_{pet}"], scale) for scale, pet in cases],
        [theirs[f"spei{scale}_{pet}"] for scale, pet in cases],
    )
    balance = _monthly(folder / "balance.csv")
    pairs["SPEI-12 at 11 places"] = (
        da.spei(balance.clip(lower=0), -balance.clip(upper=0), 12),
        _monthly(folder / "balance_spei12.csv"),
    )
    return {
        name: np.nan_to_num(np.abs(np.array(ours) - np.array(r)), nan=np.inf)[
            np.isfinite(np.array(r))
        ]
        for name, (ours, r) in pairs.items()
    }


def borrowing(folder: Path) -> str:
    records = [folder / "monthly.csv"]
    network = read_network(Rainfall(stations=folder / "stations.csv", records=records))
    field = rain_field(network.stations, network.rainfall)
    areas = area_series(field, {}).tables
    celsius = read_temperatures(Temperature(records=records), network.stations).celsius

    def gauges(method: str, without: list[str]) -> pd.DataFrame:
        section = Temperature(records=records, method=method)
        settings = section, AreaSettings(Drought(), Frequency(), LowRainfall(), 15, 0, 1)
        others = {kind: frame.drop(columns=without) for kind, frame in celsius.items()}
        return analyse_heat(others, network.stations, field, areas, *settings).tables["spei"]

    heights = network.stations.set_index("station_id")["elevation_m"]
    rows = []
    for method in ("hargreaves", "thornthwaite"):
        truth = gauges(method, [])
        errors = pd.DataFrame(
            [_errors(truth, gauges(method, [gauge]), gauge) for gauge in heights.index],
            heights.index,
        )
        for name, part in (
            ("lowland gauges", errors[heights < _MOUNTAIN_M]),
            ("mountain gauge", errors[heights >= _MOUNTAIN_M]),
        ):
            cells = [
                f"{part[key].median():{spec}}" + f" ({part[key].max():{spec}})" * (len(part) > 1)
                for key, spec in zip(part, (".0%", ".2f", ".2f", ".2f"), strict=True)
            ]
            rows.append([f"{method.title()}, {len(part)} {name}", *cells])
    return table(["Left out", "Annual PET", "SPEI-3", "SPEI-12", "SPI-12 in its place"], rows)


def _errors(truth: pd.DataFrame, borrowed: pd.DataFrame, gauge: str) -> list[float]:
    """The relative error of the mean PET, and the root mean square errors of the indices."""
    own = (truth["station_id"] == gauge) & ~truth["borrowed"]
    truth, borrowed = truth[own], borrowed[own]
    pairs = [("spei_3", "spei_3"), ("spei_12", "spei_12"), ("spi_12", "spei_12")]
    return [
        abs(borrowed["pet_mm"].sum() / truth["pet_mm"].sum() - 1),
        *(np.sqrt(((borrowed[guess] - truth[true]) ** 2).mean()) for guess, true in pairs),
    ]


def _monthly(file: Path) -> pd.DataFrame:
    rows = pd.read_csv(file).rename(columns=str.lower)
    months = pd.to_datetime(rows[["year", "month"]].assign(day=1))
    return rows.drop(columns=["year", "month"]).set_index(months)
