"""Read the temperatures, and give the gauges and areas their evaporation and SPEI."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.config.temperature import Temperature
from droughtatlas.heat.study import HeatSettings, analyse_heat
from droughtatlas.intake.temperature import read_temperatures
from droughtatlas.steps.files.stages import load, publish, save


def run(
    *,
    stations: Path,
    screened: Path,
    field: Path,
    areas: Path,
    temperature: Temperature,
    drought: Drought,
    min_years: float,
    stale_after_months: int,
    month: str | None,
    heat: Path,
    **tables: Path,
) -> list[str]:
    table, month = pd.read_parquet(stations), load(screened).month(month) or month
    read = read_temperatures(temperature, table)
    settings = HeatSettings(temperature, drought, min_years, stale_after_months, month)
    stage = analyse_heat(read.celsius, table, load(field), load(areas).tables, settings)
    save(stage, heat)
    publish(stage.tables | {"temperature_quality": read.quality}, tables)
    return read.notices + stage.notices
