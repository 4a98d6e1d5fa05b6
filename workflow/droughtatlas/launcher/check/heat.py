"""The part of ``droughtatlas check`` about the temperatures."""

from collections.abc import Iterator

import pandas as pd

from droughtatlas.config.model import Config
from droughtatlas.heat.study import HeatSettings, analyse_heat
from droughtatlas.intake.temperature import Temperatures, read_temperatures
from droughtatlas.study.stage import Field, Stage, Tables
from droughtatlas.wording import counted

_EXAMPLES = 3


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
        yield f"Check '{check}' of the temperatures found {len(rows):,}:"
        for row in rows.head(_EXAMPLES).itertuples():
            value = f", {row.celsius:g} °C" if pd.notna(row.celsius) else ""
            yield f"  {row.station_id}, {row.year}-{row.month:02}, {row.kind}{value}"
    for method, gauges in heat.tables["gauge_pet"].dropna().groupby("method"):
        yield (
            f"Potential evaporation by {method} at {counted(len(gauges), 'gauge')}: "
            f"{gauges['pet_mm'].min():,.0f} to {gauges['pet_mm'].max():,.0f} mm a year."
        )


def heat_of(
    config: Config, stations: pd.DataFrame, field: Field, areas: Tables
) -> tuple[Temperatures, Stage]:
    """The temperatures and the stage of heat, as a run makes them."""
    assert config.temperature and config.rainfall
    read = read_temperatures(config.temperature, stations)
    settings = HeatSettings(
        config.temperature,
        config.drought,
        config.rainfall.min_years,
        config.report.stale_after_months,
        config.report.month,
    )
    return read, analyse_heat(read.celsius, stations, field, areas, settings)
