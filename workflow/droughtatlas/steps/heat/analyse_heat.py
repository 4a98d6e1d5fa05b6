"""Read the temperatures, and give the gauges and areas their evaporation and SPEI."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.study import AreaSettings
from droughtatlas.config.temperature import Temperature
from droughtatlas.heat.study import analyse_heat
from droughtatlas.intake.temperature import read_temperatures
from droughtatlas.steps.files.stages import load, publish, save


def run(
    *,
    stations: Path,
    screened: Path,
    field: Path,
    areas: Path,
    temperature: Temperature,
    settings: AreaSettings,
    heat: Path,
    **tables: Path,
) -> list[str]:
    table, settings = pd.read_parquet(stations), settings.as_of(load(screened).month)
    read = read_temperatures(temperature, table)
    stage = analyse_heat(
        read.celsius, table, load(field), load(areas).tables, temperature, settings
    )
    save(stage, heat)
    publish(stage.tables | {"temperature_quality": read.quality}, tables)
    return read.notices + stage.notices
