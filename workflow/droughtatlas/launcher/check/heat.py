"""The part of ``droughtatlas check`` about the temperatures."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.config.model import Config
from droughtatlas.config.study import AreaSettings
from droughtatlas.heat.study import analyse_heat
from droughtatlas.intake.temperature import Temperatures, read_temperatures
from droughtatlas.study.stage import Field, Stage, Tables
from droughtatlas.wording import counted, listed


def check_heat(
    config: Config, stations: pd.DataFrame, field: Field, areas: Tables, warnings: list[str]
) -> Iterator[str]:
    """Lines to print, if there are temperatures."""
    if not config.temperature:
        return
    read, heat = heat_of(config, stations, field, areas)
    warnings += read.notices + heat.notices
    yield from (f"Read {source}" for source in read.sources)
    for kind, frame in read.celsius.items():
        frame = frame.dropna(how="all").dropna(axis="columns", how="all")
        yield (
            f"The {kind} temperature: {counted(frame.shape[1], 'station')}, from "
            f"{frame.index.year.min()} to {frame.index.year.max()}, with a mean of "
            f"{frame.mean(axis=None):.1f} °C."
        )
    for check, rows in read.quality.groupby("check"):
        dates = (f"{r.station_id} in {r.year}-{r.month:02}" for r in rows.itertuples())
        yield f"Check '{check}' of the temperatures found {listed(dict.fromkeys(dates), 3)}."
    for method, gauges in heat.tables["gauge_pet"].dropna().groupby("method"):
        yield (
            f"Potential evaporation by {method} at {counted(len(gauges), 'gauge')}: "
            f"{gauges['pet_mm'].min():,.0f} to {gauges['pet_mm'].max():,.0f} mm a year."
        )


def heat_of(
    config: Config, stations: pd.DataFrame, field: Field, areas: Tables
) -> tuple[Temperatures, Stage]:
    """The temperatures and the stage of heat, as a run makes them."""
    assert config.temperature
    read = read_temperatures(config.temperature, stations)
    settings = config.temperature, AreaSettings.of(config)
    return read, analyse_heat(read.celsius, stations, field, areas, *settings)
