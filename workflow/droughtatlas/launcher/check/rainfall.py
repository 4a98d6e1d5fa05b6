"""The rainfall part of ``droughtatlas check``: read and screen the files, and write no result."""

import datetime
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from droughtatlas.config.analysis import Spatial
from droughtatlas.config.model import Config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.drought.screening import require_results
from droughtatlas.intake.download.cwa import write_plain_files
from droughtatlas.intake.places.coasts import land
from droughtatlas.intake.rain.network import Network, read_network
from droughtatlas.intake.study_files import (
    read_boundary,
    read_distribution_table,
    read_points,
    read_region_table,
)
from droughtatlas.launcher.check.places import check_places
from droughtatlas.launcher.summary import gauge_line
from droughtatlas.lowrain.windows import main_windows
from droughtatlas.regions.formation import asked_count
from droughtatlas.spatial.layout import lay_out
from droughtatlas.study.area import size_notices
from droughtatlas.study.gauges import screen_gauges
from droughtatlas.study.low_rainfall import taking_part
from droughtatlas.study.regions import given_regions
from droughtatlas.wording import counted

_EXAMPLES = 3
_MOST_LISTED = 15


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    """Lines to print. It takes each stage of the study as far as the stage can refuse an input."""
    if not (network := config.rainfall):
        return
    found, notices = read_rainfall(network, config.spatial)
    warnings += notices
    yield from (*(f"Read {source}" for source in found.sources), _extent(found), *_findings(found))
    screened = screen_gauges(
        found.stations,
        found.rainfall,
        found.quality,
        config.drought,
        network.min_years,
        network.period,
    )
    others = taking_part(found.stations, found.rainfall, config.low_rainfall, network.period)[0]
    has_dry_totals = len(others) > 0 and max(config.frequency.return_periods) > 1
    require_results(screened.gauges, has_dry_totals)
    warnings += screened.notices
    if month := screened.month(config.report.month):
        yield f"The bulletin's month is {month}."
    reasons = screened.gauges.loc[screened.gauges["reason"] != "", "reason"]
    yield gauge_line(len(screened.gauges) - len(reasons), len(reasons))
    yield from (f"  {gauge}: {reason}" for gauge, reason in reasons.head(_MOST_LISTED).items())
    if len(reasons) > _MOST_LISTED:
        yield "  A run lists the rest in tables/stations.csv."
    yield f"Low-rainfall frequency can use {counted(len(others), 'gauge')}."

    spatial, encoding = config.spatial, network.format.encoding
    if table := config.regions.table:
        given = read_region_table(table, screened.gauges.index, encoding)
        join = config.regions.unlisted == "join"
        regions = given_regions(screened, given, table.name, join_unlisted=join)
        warnings += regions.notices
        gauges = regions.gauges
        read_distribution_table(config.frequency.distribution_table, regions.given_names, encoding)
    else:
        if screened.has_levels:
            asked_count(len(screened.settled.record.ids), config.regions)
        gauges = screened.gauges.drop(reasons.index).assign(region="1")
    boundary = read_boundary(spatial.boundary, spatial.crs)
    shapes, notices = lay_out(
        gauges, boundary, spatial.max_distance_km, spatial.cell_km, others=others, land=land
    )
    windows, periods = main_windows(config.low_rainfall), config.frequency.return_periods
    warnings += notices + size_notices(shapes, len(windows), len(periods))
    warnings += read_points(spatial.points, spatial.crs, encoding)[1]
    yield from check_places(config, found, shapes, warnings)


def read_rainfall(network: Rainfall, spatial: Spatial) -> tuple[Network, list[str]]:
    """The network, and notices. A download is read from its cache."""
    if network.download:
        with tempfile.TemporaryDirectory() as folder:
            files = [Path(folder, f"{name}.csv") for name in ("stations", "rainfall", "days")]
            notices = write_plain_files(network.download, datetime.date.today(), *files)
            found = read_network(network.reading(*files))
    else:
        found, notices = read_network(network, spatial.boundary, spatial.crs), []
    return found, notices + found.notices


def _extent(found: Network) -> str:
    valid = found.rainfall.dropna()
    return (
        f"Gauges with readings: {valid.station_id.nunique():,}. Monthly totals: {len(valid):,}, "
        f"from {valid.year.min()} to {valid.year.max()}, "
        f"with a mean of {valid.precip_mm.mean():.1f} mm."
    )


def _findings(found: Network) -> list[str]:
    """The count for each check, and its largest findings."""
    lines = []
    for check, rows in found.quality.groupby("check"):
        lines.append(f"Check '{check}' found {len(rows):,}:")
        largest = rows.sort_values(["months", "precip_mm"], ascending=False, kind="stable")
        for row in largest.head(_EXAMPLES).itertuples():
            span = f", {row.months} months" if row.months > 1 else ""
            value = f", {row.precip_mm:g} mm" if pd.notna(row.precip_mm) else ""
            lines.append(
                f"  {row.station_id}, {row.year}-{row.month:02}{span}{value}: {row.detail}"
            )
    return lines or ["The quality checks found nothing."]
