"""Read and screen the station table and the rainfall records."""

import logging
from pathlib import Path

from droughtatlas.config.rainfall import Rainfall
from droughtatlas.intake.rain.network import read_network


def run(
    *,
    network: Rainfall,
    stations: Path,
    rainfall: Path,
    quality: Path,
    downloaded: tuple[Path, Path, Path] | None = None,
    boundary: Path | None = None,
    boundary_crs: str | None = None,
) -> list[str]:
    settings = network.reading(*downloaded) if downloaded else network
    found = read_network(settings, boundary, boundary_crs)
    logging.getLogger("droughtatlas").debug("Read %s", " ".join(found.sources))
    found.stations.to_parquet(stations, index=False)
    found.rainfall.to_parquet(rainfall, index=False)
    found.quality.to_parquet(quality, index=False)
    return found.notices
