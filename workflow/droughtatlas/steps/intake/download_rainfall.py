"""Update the cache of Central Weather Administration files, and gather it in plain tables."""

import datetime
from pathlib import Path

from droughtatlas.config.rainfall import Download
from droughtatlas.intake.download.cwa import update_cache, write_plain_files


def run(
    *,
    download: Download,
    month: datetime.date,
    stations: Path,
    records: Path,
    days: Path | None = None,
) -> list[str]:
    """`month` is the present month. As a setting, it makes the step run again once a month."""
    update_cache(download, month)
    return write_plain_files(download, month, stations, records, days)
