"""The catchment part of ``droughtatlas check``."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

from droughtatlas.catchment.findings import catchment_notices, runoff_share
from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.model import Config
from droughtatlas.intake.catchment import fit_catchment_entry
from droughtatlas.intake.study_files import read_areas, read_terrain
from droughtatlas.launcher.check.heat import heat_of
from droughtatlas.launcher.check.rainfall import read_rainfall
from droughtatlas.study.areas import area_series
from droughtatlas.study.field import rain_field
from droughtatlas.study.stage import Tables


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
    entry = config.catchments[name]
    areas = _area_tables(_Same(config)) if entry.has_area_rain else {}
    return fit_catchment_entry(entry, name, areas, synthetic=False)


@dataclass
class _Same:
    """A config as a key. One that is loaded again is another key, since its files may differ."""

    config: Config

    def __hash__(self) -> int:
        return id(self.config)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.config is self.config


@lru_cache(maxsize=1)
def _area_tables(of: _Same) -> Tables:
    """Kept, since each catchment, generator and reservoir asks for them."""
    rainfall, spatial = of.config.rainfall, of.config.spatial
    assert rainfall
    network = read_rainfall(rainfall, spatial)[0]
    terrain = read_terrain(spatial.elevation, network.stations, spatial.crs)
    field = rain_field(
        network.stations, network.rainfall, terrain, spatial.max_distance_km, rainfall.period
    )
    tables = area_series(field, read_areas(of.config.areas, rainfall.format.encoding)[0]).tables
    if of.config.temperature and not all(entry.pet for entry in of.config.catchments.values()):
        return tables | heat_of(of.config, network.stations, field, tables)[1].tables
    return tables
