"""Screen the gauges, compute their SPI and find their droughts."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.steps.files.stages import publish, save
from droughtatlas.study.gauges import screen_gauges


def run(
    *,
    stations: Path,
    rainfall: Path,
    quality: Path,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None,
    screened: Path,
    **tables: Path,
) -> list[str]:
    stage = screen_gauges(
        pd.read_parquet(stations),
        pd.read_parquet(rainfall),
        pd.read_parquet(quality),
        drought,
        min_years,
        period,
    )
    save(stage, screened)
    publish(stage.tables(), tables)
    return stage.notices
