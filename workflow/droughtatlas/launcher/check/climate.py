"""The part of ``droughtatlas check`` on scenarios and on the stress test."""

from collections.abc import Iterator

from droughtatlas.climate.stress import testable
from droughtatlas.config.climate import fed_by_catchments
from droughtatlas.config.model import Config
from droughtatlas.intake.climate import read_climate, read_suppliers
from droughtatlas.launcher.check.catchments import flow_of
from droughtatlas.wording import counted, quoted


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each scenario. Its warnings are added to `warnings`."""
    climates = [read_climate(name, entry) for name, entry in config.climate.items()]
    for climate in climates:
        warnings += climate.notices
        means = climate.table().groupby("model").mean().median()
        rain, spread, warming = means[["rain_percent", "spread_percent", "warming_c"]]
        origin = "a stated change"
        if climate.models:
            origin = f"the median of {counted(climate.models, 'model')} ({quoted(climate.changes)})"
        yield (
            f"Scenario '{climate.name}', {origin}: {rain:+.0f}% rain in the average month, "
            f"{spread:+.0f}% spread of the years, and {warming:+.1f} C."
        )
    dams = fed_by_catchments(config.reservoirs, config.streamflow)
    systems = fed_by_catchments(config.systems, config.streamflow)
    flows = [flow_of(config, name) for name in config.catchments]
    built, notices = testable(read_suppliers([dams, systems], flows), climates)
    warnings += notices
    if built:
        yield f"There will be a stress test of {quoted(supplier.name for supplier, _ in built)}."
