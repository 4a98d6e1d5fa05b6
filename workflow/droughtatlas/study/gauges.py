"""The first stage: which gauges can be used, their SPI and their droughts."""

import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.screening import index_notices, screen
from droughtatlas.regions.features import climate
from droughtatlas.study.stage import Screened


def screen_gauges(
    stations: pd.DataFrame,
    rainfall: pd.DataFrame,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None = None,
) -> Screened:
    """Screen the gauges and compute their SPI. The arguments are those of `screening.screen`."""
    gauges, index = screen(stations, rainfall, drought, min_years, period)
    climates = pd.DataFrame(climate(index.rain.mm), index=index.rain.ids)
    return Screened(gauges.join(climates), index, index_notices(index))
