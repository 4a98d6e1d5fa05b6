"""The part of ``droughtatlas check`` about the terrain and the areas."""

from collections.abc import Iterator

from droughtatlas.config.model import Config
from droughtatlas.intake.rain.network import Network
from droughtatlas.intake.study_files import read_areas, read_terrain
from droughtatlas.launcher.check.heat import check_heat
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.study.areas import area_series
from droughtatlas.study.field import rain_field, terrain_notices
from droughtatlas.study.stage import Field, Stage
from droughtatlas.wording import counted

_MOST_LISTED = 15


def check_places(
    config: Config, network: Network, shapes: Shapes, warnings: list[str]
) -> Iterator[str]:
    """Lines to print."""
    field, series = field_and_series(config, network)
    warnings += field.notices + series.notices
    warnings += terrain_notices(field.rain, shapes.cells) if field.rain else []
    yield f"The map of the mean rain can use {counted(len(field.tables['gauge_means']), 'gauge')}."
    for layer, areas in series.tables["areas"].groupby("layer", sort=False):
        beyond = areas[areas["reason"] != ""]
        yield (
            f"Areas '{layer}': {counted(len(areas), 'area')} of {areas['km2'].sum():,.0f} km² in "
            f"all. The gauges reach {len(areas) - len(beyond):,}."
        )
        yield from (f"  {row.area}: {row.reason}" for row in beyond[:_MOST_LISTED].itertuples())
    yield from check_heat(config, network.stations, field, series.tables, warnings)


def field_and_series(config: Config, network: Network) -> tuple[Field, Stage]:
    """The rain field, and the tables `areas` and `area_rainfall`, as a run makes them."""
    assert config.rainfall
    spatial, period = config.spatial, config.rainfall.period
    layers, notices = read_areas(config.areas, config.rainfall.format.encoding)
    terrain = read_terrain(spatial.elevation, network.stations, spatial.crs)
    field = rain_field(network.stations, network.rainfall, terrain, spatial.max_distance_km, period)
    series = area_series(field, layers)
    return field, Stage(series.tables, notices + series.notices)
