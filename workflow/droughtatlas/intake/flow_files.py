"""Ensembles and records as Parquet, written and read in pieces of whole realizations."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.layout import TIME_COLUMNS, Header, flow_columns
from droughtatlas.timesteps.year import DAYS

_KEY = b"droughtatlas"
"""The header is kept as JSON under this key of the file's metadata."""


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
            columns: dict = flow_columns(header, piece, written)
            if header.step == "year":
                columns["month"] = pa.nulls(piece[0].size, pa.int32())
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


def write_record(path: Path, header: Header, record: Record | None) -> None:
    """Write a record as one realization, like the flows of `header`. Without one, no rows."""
    header = replace(header, model="record", years=0, realizations=0)
    if record is None:
        write_flows(path, header, [])
        return
    years = record.flows.shape[1]
    header = replace(header, years=years, realizations=1, first_year=record.first_year)
    write_flows(path, header, [record.flows[:, None]])


def read_record(path: Path) -> Record | None:
    """The record that `write_record` wrote, if there was one."""
    file = FlowFile(path)
    if not len(file):
        return None
    return Record(file.sites, file.header.step, file.header.first_year, file.piece(0)[:, 0])


def _schema(header: Header) -> pa.Schema:
    fields = [("realization", pa.int32()), ("year", pa.int32()), ("month", pa.int32())]
    if header.step in ("dekad", "day"):
        fields.append((header.step, pa.int32()))
    fields += [(site, pa.float64()) for site in header.sites]
    return pa.schema(fields, metadata={_KEY: json.dumps(asdict(header))})
