"""The rainfall part of ``droughtatlas check``: read and screen the files, and write no result."""

import datetime
import tempfile
from pathlib import Path

import pandas as pd

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.cwa import write_plain_files
from droughtatlas.intake.network import Network, read_network

_EXAMPLES = 3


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
