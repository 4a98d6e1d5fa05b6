"""Estimate the dry totals of the gauges and the areas under each scenario."""

from pathlib import Path

import pandas as pd

from droughtatlas.climate.dry_totals import scenario_stage
from droughtatlas.config.analysis import LowRainfall
from droughtatlas.steps.climate.files import write_by_scenario
from droughtatlas.steps.files.stages import load, save


def run(
    *,
    scenarios: Path,
    stations: Path,
    rainfall: Path,
    areas: Path,
    field: Path,
    settings: LowRainfall,
    return_periods: list[float],
    period: tuple[int, int] | None,
    climate: Path,
    **tables: Path,
) -> list[str]:
    frames = pd.read_parquet(stations), pd.read_parquet(rainfall)
    stage = scenario_stage(
        load(scenarios), *frames, settings, return_periods, period, load(areas).tables, load(field)
    )
    save(stage, climate)
    write_by_scenario(stage.tables, tables, "climate_")
    return stage.notices
