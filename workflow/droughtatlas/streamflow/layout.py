"""Flows as a table, as in ``flows.parquet``.

The table has the columns ``realization``, ``year`` and ``month`` (empty for annual flows),
``dekad`` (1 to 3) or ``day`` within the month if its step is that fine, and a column per site.
"""

from dataclasses import dataclass

import numpy as np

from droughtatlas.timesteps.year import Step, first_periods, month_of
from droughtatlas.units import FlowUnit

TIME_COLUMNS = ("realization", "year", "month", "dekad", "day")


@dataclass(frozen=True)
class Header:
    """What a table of flows holds."""

    step: Step
    unit: FlowUnit
    sites: list[str]
    model: str
    years: int
    realizations: int
    first_year: int = 1
    """The calendar year in which a record starts."""


def flow_columns(header: Header, flows: np.ndarray, before: int = 0) -> dict[str, np.ndarray]:
    """The table of flows (site, realization, year, period) that follow `before` realizations."""
    realization, year, period = np.indices(flows.shape[1:], dtype=np.int32).reshape(3, -1)
    month = month_of(header.step).astype(np.int32)[period]
    columns: dict[str, np.ndarray] = {
        "realization": realization + before + 1,
        "year": year + header.first_year,
        "month": np.full(len(year), np.nan) if header.step == "year" else month + 1,
    }
    if header.step in ("dekad", "day"):
        first = first_periods(header.step, "month").astype(np.int32)
        columns[header.step] = period - first[month] + 1
    return columns | {site: one.ravel() for site, one in zip(header.sites, flows, strict=True)}
