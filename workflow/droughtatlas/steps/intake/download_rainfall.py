"""Update the cache of Central Weather Administration files, and gather it in two tables."""

import datetime
from pathlib import Path

from droughtatlas.config.rainfall import Download
from droughtatlas.intake.cwa import update_cache, write_plain_files


def run(*, download: Download, month: datetime.date, stations: Path, records: Path) -> list[str]:
    update_cache(download, month)
    return write_plain_files(download, month, stations, records)
