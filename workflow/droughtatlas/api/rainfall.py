"""The whole rainfall study in one call."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from droughtatlas.api.arguments import rain_frame, settings_of
from droughtatlas.config.study import AreaSettings, Study
from droughtatlas.drought.screening import require_results
from droughtatlas.errors import located_at
from droughtatlas.intake.places.coasts import land
from droughtatlas.intake.rain.network import Network, network_from_frames
from droughtatlas.intake.study_files import (
    read_areas,
    read_boundary,
    read_distribution_table,
    read_points,
    read_region_table,
    read_terrain,
)
from droughtatlas.notices import Note, ranked, warn_caller
from droughtatlas.spatial.layout import lay_out
from droughtatlas.spatial.shapes import Shapes
from droughtatlas.study.area import between_gauges
from droughtatlas.study.areas import analyse_areas, area_series
from droughtatlas.study.field import rain_field
from droughtatlas.study.gauges import screen_gauges
from droughtatlas.study.levels import fit_regions, gather_levels
from droughtatlas.study.low_rainfall import dry_totals
from droughtatlas.study.present import all_news
from droughtatlas.study.regions import form_regions, given_regions
from droughtatlas.study.stage import DryTotals, Field

if TYPE_CHECKING:
    import geopandas as gpd


@dataclass(frozen=True, repr=False)
class RainfallStudy:
    """What `analyse` and `low_rainfall` return."""

    tables: dict[str, pd.DataFrame]
    """Each table under the name of its file in the workflow's results, such as "return_levels"."""
    warnings: list[str]
    """Sentences. Those that call for action come first."""
    shapes: Shapes | None = None
    """The study area, the regions and the grid as shapely geometry."""

    def __repr__(self) -> str:
        return f"<RainfallStudy with {len(self.warnings)} warnings: {', '.join(self.tables)}>"


def analyse(
    stations: pd.DataFrame, rain: pd.DataFrame | pd.Series, seed: int = 1, **sections: Any
) -> RainfallStudy:
    """SPI, droughts, regions, tests, return levels, dry totals and outlook of a gauge network.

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
        Sections of the config, with the same keys: `drought`, `regions`, `frequency`,
        `low_rainfall`, `spatial`, `areas`, `report`, and `rainfall` for its `min_years`, `period`,
        `remove` and `format`.

    Returns
    -------
    RainfallStudy
        Its `tables` equal the workflow's files, and its `warnings` the run's. If no gauge can have
        SPI return levels, their tables have no rows, and the first warning says why.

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
    network = _network(stations, rain, study)
    boundary = read_boundary(spatial.boundary, spatial.crs)
    points, point_notices = read_points(spatial.points, spatial.crs, encoding)
    layers, layer_notices = read_areas(study.areas, encoding)

    screened = screen_gauges(
        network.stations,
        network.rainfall,
        network.quality,
        study.drought,
        use.min_years,
        use.period,
    )
    if table := study.regions.table:
        given = read_region_table(table, screened.gauges.index, encoding)
        join = study.regions.unlisted == "join"
        regions = given_regions(screened, given, table.name, join_unlisted=join)
    else:
        regions = form_regions(screened, study.regions, study.seed)
    frequency = study.frequency
    chosen = read_distribution_table(frequency.distribution_table, regions.given_names, encoding)
    dry = _dry_totals(network, study)
    require_results(screened.gauges, has_dry_totals=not dry.tables["low_rainfall"].empty)
    shapes, area_notices = lay_out(
        regions.gauges,
        boundary,
        spatial.max_distance_km,
        spatial.cell_km,
        others=dry.gauges,
        land=land,
    )
    fits = fit_regions(screened, regions, frequency, chosen, study.seed)
    stale, asked = study.report.stale_after_months, study.report.month
    levels = gather_levels(fits, screened, regions, study.drought, frequency, stale, asked)
    field = _field(network, study)
    area = between_gauges(screened, regions, levels, dry, shapes, points, field)
    areas = analyse_areas(field, layers, AreaSettings.of(study).as_of(screened.month))

    tables = {"rainfall": network.rainfall, "quality": network.quality} | screened.tables()
    notices = network.notices + screened.notices + area_notices + point_notices + layer_notices
    for stage in (regions, levels, dry, field, area, areas):
        tables |= stage.tables
        notices += stage.notices
    tables["news"] = all_news(tables, screened.gauges)
    return RainfallStudy(tables, ranked(notices), shapes)


def low_rainfall(
    stations: pd.DataFrame,
    rain: pd.DataFrame | pd.Series,
    return_periods: Sequence[float] = (5, 10, 20, 50, 100),
    seed: int = 1,
    **settings: Any,
) -> RainfallStudy:
    """The T-year dry totals of each gauge, and the return periods of shortfalls.

    This is the part of `analyse` that needs no SPI, so records of 15 years serve.

    Parameters
    ----------
    stations, rain, seed
        As for `analyse`. Rain is in mm.
    return_periods : sequence of float
        In years.
    **settings
        The keys of the config's section `low_rainfall`, such as `months` and `end_months`.

    Returns
    -------
    RainfallStudy
        With the tables `low_rainfall`, `shortfall_return_periods` and `low_rainfall_tests`.

    Notes
    -----
    L-moments pooled over similar gauges (Hosking and Wallis 1997); see docs/low-rainfall.md.

    Examples
    --------
    >>> import numpy as np, pandas as pd, droughtatlas as da
    >>> stations = pd.DataFrame({"station_id": ["a"], "lon": [121], "lat": [24]})
    >>> months = pd.date_range("2001-01", "2020-12", freq="MS")
    >>> synthetic = pd.Series(np.random.default_rng(0).gamma(2, 50, len(months)), months, name="a")
    >>> winter = da.low_rainfall(stations, synthetic, [10, 50], months=3, end_months=2)
    >>> winter.tables["low_rainfall"][["months", "end_month", "return_period_years", "years"]]
       months  end_month  return_period_years  years
    0       3          2                 10.0     19
    1       3          2                 50.0     19
    """
    sections = {"low_rainfall": settings, "frequency": {"return_periods": return_periods}}
    study = settings_of(Study, {"seed": seed} | sections)
    network = _network(stations, rain, study)
    dry = _dry_totals(network, study)
    return RainfallStudy(dry.tables, ranked(network.notices + dry.notices))


def areal_rainfall(
    stations: pd.DataFrame,
    rain: pd.DataFrame | pd.Series,
    polygons: "gpd.GeoDataFrame | str | Path",
    name: str | None = None,
    *,
    elevation: str | Path | None = None,
    max_distance_km: float | None = None,
) -> pd.DataFrame:
    """The monthly rain over each polygon, such as a county or a catchment.

    Parameters
    ----------
    stations, rain
        As for `analyse`. Rain is in mm.
    polygons : GeoDataFrame or path
        In any coordinate system.
    name : str, optional
        The attribute that names each polygon. Without it, `name` or the only attribute.
    elevation : path, optional
        A raster of heights in metres. With it, the mean rain follows the terrain.
    max_distance_km : float, optional
        How far a gauge reaches. Without it, twice the spacing of the long records, up to 100.

    Returns
    -------
    DataFrame
        Monthly totals in mm, with a column per polygon. A month is NaN if over a fifth of the
        polygon is beyond the reach of the gauges that report. Doubts come as a `DataWarning`.

    Notes
    -----
    The kriged mean times the gauges' ratio to their own means; see docs/areas.md.

    Examples
    --------
    >>> import geopandas as gpd, numpy as np, pandas as pd, shapely, droughtatlas as da
    >>> stations = pd.DataFrame({"station_id": ["a", "b"], "lon": [121, 121.2], "lat": [24, 24]})
    >>> months = pd.date_range("2001-01", "2010-12", freq="MS")
    >>> mm = np.random.default_rng(0).gamma(2, 50, len(months))
    >>> synthetic = pd.DataFrame({"a": 0.9 * mm, "b": 1.1 * mm}, months)
    >>> valley = shapely.box(121.0, 23.9, 121.2, 24.1)
    >>> polygons = gpd.GeoDataFrame({"name": ["valley"]}, geometry=[valley], crs=4326)
    >>> over_valley = da.areal_rainfall(stations, synthetic, polygons)["valley"]
    >>> (over_valley / mm).head(2).round(2).tolist()
    [1.0, 1.0]
    """
    from droughtatlas.intake.places.geography import in_degrees, named_polygons, read_layer

    spatial = {"elevation": elevation, "max_distance_km": max_distance_km}
    study = settings_of(Study, {"spatial": spatial})
    with located_at(place="polygons"):
        is_file = isinstance(polygons, str | Path)
        layer = read_layer(Path(polygons), encoding=None) if is_file else in_degrees(polygons)
        shapes, notices = named_polygons(layer, name)
    network = _network(stations, rain, study)
    field = _field(network, study)
    series = area_series(field, {"polygons": shapes})
    found = network.notices + notices + field.notices + series.notices
    warn_caller(text for text in found if not isinstance(text, Note))
    table = series.tables["area_rainfall"]
    months = pd.to_datetime(table[["year", "month"]].assign(day=1))
    wide = table.assign(date=months).pivot(index="date", columns="area", values="precip_mm")
    return wide.reindex(columns=list(shapes)).asfreq("MS").rename_axis(columns=None)


def _field(network: Network, study: Study) -> Field:
    spatial = study.spatial
    terrain = read_terrain(spatial.elevation, network.stations, spatial.crs)
    return rain_field(
        network.stations, network.rainfall, terrain, spatial.max_distance_km, study.rainfall.period
    )


def _network(stations: pd.DataFrame, rain: pd.DataFrame | pd.Series, study: Study) -> Network:
    use = study.rainfall
    return network_from_frames(
        stations, rain_frame(rain, "rain"), use.remove, use.format.max_missing_days
    )


def _dry_totals(network: Network, study: Study) -> DryTotals:
    return dry_totals(
        network.stations,
        network.rainfall,
        study.low_rainfall,
        study.frequency.return_periods,
        study.seed,
        study.rainfall.period,
    )
