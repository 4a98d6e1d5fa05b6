"""The rainfall part of ``droughtatlas check``: read and screen the files, and write no result."""

import datetime
import tempfile
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from droughtatlas.config.model import Config
from droughtatlas.config.rainfall import Rainfall
from droughtatlas.drought.screening import index_notices, screen
from droughtatlas.intake.cwa import write_plain_files
from droughtatlas.intake.network import Network, read_network
from droughtatlas.launcher.summary import gauge_line
from droughtatlas.steps.regions import read_regions

_EXAMPLES = 3
_MOST_LISTED = 15


def check(config: Config, warnings: list[str]) -> Iterator[str]:
    if not (network := config.rainfall):
        return
    stations, rainfall, lines = check_rainfall(network)
    yield from lines
    gauges, indexed = screen(stations, rainfall, config.drought, network.min_years, network.period)
    warnings += index_notices(indexed)
    reasons: pd.Series = gauges.loc[gauges["reason"] != "", "reason"]
    yield gauge_line(len(gauges) - len(reasons), len(reasons))
    yield from (f"  {gauge}: {reason}" for gauge, reason in reasons.head(_MOST_LISTED).items())
    if len(reasons) > _MOST_LISTED:
        yield "  A run lists the rest in tables/stations.csv."
    crs, encoding = config.spatial.crs, network.format.encoding
    if config.regions.table:
        with tempfile.TemporaryDirectory() as scratch:
            files = {name: Path(scratch, name) for name in ("gauges", "stations", "regions")}
            gauges.to_parquet(files["gauges"])
            warnings += read_regions.run(table=config.regions.table, encoding=encoding, **files)
    if config.spatial.boundary:
        from droughtatlas.intake.geography import read_layer

        read_layer(config.spatial.boundary, crs)
    if config.spatial.points:
        from droughtatlas.intake.stations import read_stations

        warnings += read_stations(config.spatial.points, crs, encoding=encoding)[1]


def check_rainfall(network: Rainfall) -> tuple[pd.DataFrame, pd.DataFrame, list[str]]:
    """The stations, their rainfall, and lines to print. A download is read from its cache."""
    if network.download:
        with tempfile.TemporaryDirectory() as folder:
            files = Path(folder, "stations.csv"), Path(folder, "rainfall.csv")
            notices = write_plain_files(network.download, datetime.date.today(), *files)
            found = read_network(network.reading(*files))
    else:
        found, notices = read_network(network), []
    lines = [*(f"Read {source}" for source in found.sources), _extent(found), *_findings(found)]
    return found.stations, found.rainfall, lines + notices + found.notices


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
