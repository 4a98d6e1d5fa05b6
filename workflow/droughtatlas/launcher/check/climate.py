"""The part of ``droughtatlas check`` on scenarios and on the stress test."""

from collections.abc import Iterator

import numpy as np

from droughtatlas.climate.stress import testable
from droughtatlas.config.climate import fed_by_catchments
from droughtatlas.config.model import Config
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.intake.climate import read_climate, read_suppliers
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.wording import counted, quoted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each scenario. Its warnings are added to `warnings`."""
    climates = [read_climate(name, entry) for name, entry in config.climate.items()]
    for climate in climates:
        warnings += climate.notices
        means = climate.table().groupby("model").mean()
        rain, spread, warming = np.median(means[["rain_percent", "spread_percent", "warming_c"]], 0)
        origin = "a stated change"
        if climate.models:
            origin = f"the median of {counted(climate.models, 'model')} ({quoted(climate.changes)})"
        yield (
            f"Scenario '{climate.name}', {origin}: {rain:+.0f}% rain in the average month, "
            f"{spread:+.0f}% spread of the years, and {warming:+.1f} C."
        )
    fed: list[tuple[str, Reservoir | System]] = [
        *fed_by_catchments(config.reservoirs, config.streamflow).items(),
        *fed_by_catchments(config.systems, config.streamflow).items(),
    ]
    names = dict.fromkeys(name for _, entry in fed for name in entry.catchments)
    built, notices = testable(read_suppliers(fed, [flow_of(config, n) for n in names]), climates)
    warnings += notices
    if built:
        yield f"There will be a stress test of {quoted(supplier.name for supplier in built)}."
