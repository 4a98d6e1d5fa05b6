"""Ensembles and records as Parquet, written and read in pieces of whole realizations.

A file has the columns ``realization``, ``year`` and ``month`` (empty in an annual file), ``dekad``
(1 to 3) or ``day`` within the month if its step is that fine, and a column per site.
"""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from droughtatlas.timesteps.year import DAYS, Step, first_periods, month_of
from droughtatlas.units import FlowUnit

TIME_COLUMNS = ("realization", "year", "month", "dekad", "day")
_KEY = b"droughtatlas"


@dataclass(frozen=True)
class Header:
    """What a file holds. It is kept as JSON in the file's metadata."""

    step: Step
    unit: FlowUnit
    sites: list[str]
    model: str
    years: int
    realizations: int
    first_year: int = 1
    """The calendar year in which a record starts."""


def write_flows(path: Path, header: Header, pieces: Iterable[np.ndarray]) -> None:
    """Write arrays of shape (site, realization, year, period), each as one row group."""
    schema = _schema(header)
    times = [name for name in schema.names if name in TIME_COLUMNS]
    # Random floats neither repeat nor compress, and trying takes most of the time.
    with pq.ParquetWriter(
        path, schema, use_dictionary=times, compression=dict.fromkeys(times, "snappy")
    ) as writer:
        written = 0
        for piece in pieces:
            columns = _time_columns(header, written, piece.shape[1]) + [s.ravel() for s in piece]
            writer.write_table(pa.table(columns, schema=schema), row_group_size=piece[0].size)
            written += piece.shape[1]


class FlowFile:
    """A file of `write_flows`. Iterating yields its pieces, of the chosen sites only."""

    def __init__(self, path: Path, sites: Sequence[str] | None = None) -> None:
        self._file = pq.ParquetFile(path)
        self.header = Header(**json.loads(self._file.schema_arrow.metadata[_KEY]))
        self.sites = list(sites or self.header.sites)

    def __len__(self) -> int:
        return self._file.num_row_groups

    def __iter__(self) -> Iterator[np.ndarray]:
        return map(self.piece, range(len(self)))

    def piece(self, number: int) -> np.ndarray:
        """Flows of shape (site, realization, year, period)."""
        table = self._file.read_row_group(number, columns=self.sites, use_threads=False)
        flows = np.stack([table[site].to_numpy() for site in self.sites])
        return flows.reshape(len(flows), -1, self.header.years, len(DAYS[self.header.step]))

    def read(self) -> np.ndarray | None:
        """All pieces as one array, or None if the file has no rows."""
        return np.concatenate(list(self), axis=1) if len(self) else None


def _schema(header: Header) -> pa.Schema:
    fields = [("realization", pa.int32()), ("year", pa.int32()), ("month", pa.int32())]
    if header.step in ("dekad", "day"):
        fields.append((header.step, pa.int32()))
    fields += [(site, pa.float64()) for site in header.sites]
    return pa.schema(fields, metadata={_KEY: json.dumps(asdict(header))})


def _time_columns(header: Header, before: int, realizations: int) -> list:
    month = month_of(header.step)
    realization, year, period = np.indices(
        (realizations, header.years, len(month)), dtype=np.int32
    ).reshape(3, -1)
    columns = [realization + before + 1, year + header.first_year]
    if header.step == "year":
        return [*columns, pa.nulls(len(year), pa.int32())]
    columns.append(month[period] + 1)
    if header.step != "month":
        columns.append(period - first_periods(header.step, "month")[month[period]] + 1)
    return columns
