"""Screen the gauges, compute their SPI and find their droughts."""

from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.network import event_table, index_table
from droughtatlas.drought.screening import index_notices, screen
from droughtatlas.regions.features import climate
from droughtatlas.steps.files.network import write_network
from droughtatlas.tables import write_table


def run(
    *,
    stations: Path,
    rainfall: Path,
    drought: Drought,
    min_years: float,
    period: tuple[int, int] | None,
    gauges: Path,
    network: Path,
    spi: Path,
    events: Path,
) -> list[str]:
    screened, indexed = screen(
        pd.read_parquet(stations), pd.read_parquet(rainfall), drought, min_years, period
    )
    climates = pd.DataFrame(climate(indexed.rain.mm), index=indexed.rain.ids)
    screened.join(climates).to_parquet(gauges)
    write_network(network, indexed.record, indexed.rain)
    write_table(index_table(indexed), spi, digits=8)
    write_table(event_table(indexed), events, digits=8)
    return index_notices(indexed)
