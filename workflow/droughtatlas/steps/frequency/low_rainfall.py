"""Estimate the T-year dry totals and the return periods of shortfalls."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import LowRainfall
from droughtatlas.steps.files.stages import publish, save
from droughtatlas.study.low_rainfall import dry_totals


def run(
    *,
    stations: Path,
    rainfall: Path,
    settings: LowRainfall,
    return_periods: list[float],
    period: tuple[int, int] | None,
    seed: int,
    dry: Path,
    **tables: Path,
) -> list[str]:
    frames = pd.read_parquet(stations), pd.read_parquet(rainfall)
    stage = dry_totals(*frames, settings, return_periods, seed, period)
    save(stage, dry)
    publish(stage.tables, tables)
    return stage.notices
