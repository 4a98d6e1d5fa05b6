"""Learn the mean rain at any place from the gauges and the terrain."""

from pathlib import Path

import pandas as pd

from droughtatlas.intake.study_files import read_terrain
from droughtatlas.steps.files.stages import publish, save
from droughtatlas.study.field import rain_field


def run(
    *,
    stations: Path,
    rainfall: Path,
    elevation: Path | None,
    crs: str | None,
    max_distance_km: float | None,
    period: tuple[int, int] | None,
    field: Path,
    **tables: Path,
) -> list[str]:
    gauges = pd.read_parquet(stations)
    terrain = read_terrain(elevation, gauges, crs)
    stage = rain_field(gauges, pd.read_parquet(rainfall), terrain, max_distance_km, period)
    save(stage, field)
    publish(stage.tables, tables)
    return stage.notices
