"""How many cores a job asks for. Snakemake gives no more than it has."""

from pathlib import Path
from typing import Any

_LARGE_NETWORK_BYTES = 15e6  # the SPI of about 800 gauges


def region_threads(wildcards: Any, input: Any) -> int:
    """One for a small network, which is done before several cores could be free for it."""
    spi = Path(input.screened)
    return 4 if spi.exists() and spi.stat().st_size > _LARGE_NETWORK_BYTES else 1
