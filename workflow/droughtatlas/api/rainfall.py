"""The whole rainfall study in one call."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from droughtatlas.api.arguments import settings_of, time_frame
from droughtatlas.config.study import Study
from droughtatlas.intake.network import network_from_frames
from droughtatlas.intake.study_files import read_boundary, read_points, read_region_table
from droughtatlas.notices import ranked
from droughtatlas.spatial.layout import lay_out
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.study.area import between_gauges
from droughtatlas.study.gauges import screen_gauges
from droughtatlas.study.levels import analyse_regions, gather_levels
from droughtatlas.study.regions import form_regions, given_regions


@dataclass(frozen=True, repr=False)
class RainfallStudy:
    """What `analyse` returns."""

    tables: dict[str, pd.DataFrame]
    """Each table under the name of its file in the workflow's results, such as "return_levels"."""
    warnings: list[str]
    """Sentences. Those that call for action come first."""
    shapes: Shapes
    """The study area, the regions and the grid as shapely geometry."""

    def __repr__(self) -> str:
        return f"<RainfallStudy with {len(self.warnings)} warnings: {', '.join(self.tables)}>"


def analyse(
    stations: pd.DataFrame, rain: pd.DataFrame | pd.Series, seed: int = 1, **sections: Any
) -> RainfallStudy:
    """SPI, droughts, regions, tests and return levels of a gauge network.

    Parameters
    ----------
    stations : DataFrame
        `station_id` (a column or the index), `lon` and `lat` in degrees, and optionally `name`
        and `elevation_m`, as from `read_stations`.
    rain : DataFrame
        Daily, ten-day or monthly totals in mm, with a time index and a column per gauge, as from
        `read_rainfall`.
    seed : int
        Every random number follows from it.
    **sections : dict
        Sections of the config, with the same keys: `drought`, `regions`, `frequency`, `spatial`,
        `report`, and `rainfall` for its `min_years`, `period`, `remove` and `format`.

    Returns
    -------
    RainfallStudy
        Its `tables` equal the workflow's files, and its `warnings` the run's.

    Notes
    -----
    Regional frequency analysis by L-moments (Hosking and Wallis 1997); see docs/method.md.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> stations = pd.DataFrame({"station_id": ["a", "b"], "lon": [121, 121.2], "lat": [24, 24]})
    >>> months = pd.date_range("1981-01", "2020-12", freq="MS")
    >>> synthetic = np.random.default_rng(0).gamma(2, 50, (len(months), 2))
    >>> rain = pd.DataFrame(synthetic, months, ["a", "b"])
    >>> study = da.analyse(stations, rain, frequency={"return_periods": [50]})
    >>> study.tables["return_levels"][["region", "variable", "unit"]]
      region   variable        unit
    0      1  magnitude  SPI-months
    1      1   duration      months
    2      1  intensity         SPI
    """
    study = settings_of(Study, {"seed": seed} | sections)
    use, spatial, encoding = study.rainfall, study.spatial, study.rainfall.format.encoding
    network = network_from_frames(
        stations, time_frame(rain, "rain"), use.remove, use.format.max_missing_days
    )
    boundary = read_boundary(spatial.boundary, spatial.crs)
    points, point_notices = read_points(spatial.points, spatial.crs, encoding)

    screened = screen_gauges(
        network.stations, network.rainfall, study.drought, use.min_years, use.period
    )
    if table := study.regions.table:
        given = read_region_table(table, screened.gauges.index, encoding)
        regions = given_regions(screened, given, table.name)
    else:
        regions = form_regions(screened, study.regions, study.seed)
    shapes, area_notices = lay_out(
        regions.gauges, boundary, spatial.max_distance_km, spatial.cell_km
    )
    levels = gather_levels(
        analyse_regions(screened, regions, study.frequency, study.seed),
        screened,
        regions,
        study.drought,
        study.frequency.distribution,
        study.report.stale_after_months,
    )
    area = between_gauges(screened, regions, levels, shapes, points)

    tables = {"rainfall": network.rainfall, "quality": network.quality} | screened.tables()
    notices = network.notices + screened.notices + area_notices + point_notices
    for stage in (regions, levels, area):
        tables |= stage.tables
        notices += stage.notices
    return RainfallStudy(tables, ranked(notices), shapes)
