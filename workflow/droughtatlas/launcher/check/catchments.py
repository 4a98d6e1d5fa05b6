"""The catchment part of ``droughtatlas check``."""

from collections.abc import Iterator

from droughtatlas.catchment.findings import catchment_notices, runoff_share
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.model import Config
from droughtatlas.intake.catchment import fit_catchment_entry
from droughtatlas.launcher.check.heat import heat_of
from droughtatlas.launcher.check.places import field_and_series
from droughtatlas.launcher.check.rainfall import read_rainfall
from droughtatlas.study.stage import Tables

_fitted: tuple[Config | None, dict[str, CatchmentFlow]] = (None, {})
"""Kept, since each generator, reservoir and stress test asks for them."""


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print for each catchment. Its warnings are added to `warnings`."""
    for name in config.catchments:
        flow = flow_of(config, name)
        warnings += catchment_notices(flow)
        yield (
            f"Catchment '{name}': {flow.area_km2:,.4g} km2, with {12 * flow.rain.mean():,.0f} mm "
            f"of rain and {12 * flow.pet.mean():,.0f} mm of potential evaporation a year."
        )
        yield (
            f"  In {flow.flows['unseen'].count():,} observed months, {runoff_share(flow):.0%} of "
            f"the rain ran off. The KGE on unseen years is {flow.score('unseen_years', 'kge'):.2f}."
        )
        yield from (f"  {line}" for line in flow.record().describe())


def flow_of(config: Config, name: str) -> CatchmentFlow:
    """The catchment as a run would fit it."""
    global _fitted
    if _fitted[0] is not config:  # one that is loaded again may have other files
        entries = config.catchments
        areas = _area_tables(config) if any(e.has_area_rain for e in entries.values()) else {}
        flows = {n: fit_catchment_entry(e, n, areas, synthetic=False) for n, e in entries.items()}
        _fitted = config, flows
    return _fitted[1][name]


def _area_tables(config: Config) -> Tables:
    assert config.rainfall
    network = read_rainfall(config.rainfall, config.spatial)[0]
    field, series = field_and_series(config, network)
    if config.temperature and not all(entry.pet for entry in config.catchments.values()):
        return series.tables | heat_of(config, network.stations, field, series.tables)[1].tables
    return series.tables
