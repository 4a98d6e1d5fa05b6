"""The files that the reservoir steps read and write."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from pathlib import Path

import numpy as np

from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.errors import located_at
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.flow_files import FlowFile
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import EnsembleAnalysis, ReservoirResults
from droughtatlas.reservoir.supply import Futures
from droughtatlas.tables import write_table
from droughtatlas.timesteps.coarsening import FlowRecord


def in_reservoir(name: str) -> AbstractContextManager[None]:
    """Make an `InputError` say which of the config's reservoirs it is about."""
    return located_at(place=f"reservoirs.{name}")


def read_inflow(reservoir: Reservoir) -> FlowRecord:
    """The record of a reservoir that has files of its own."""
    assert isinstance(reservoir.inflow, list)
    wanted = [reservoir.site] if reservoir.site else []
    return read_flow(reservoir.inflow, reservoir.format, reservoir.units, wanted)


def open_ensemble(name: str, reservoir: Reservoir, flows: Path, record: Path) -> EnsembleAnalysis:
    """The reservoir on a generator's files of synthetic flows and of its record."""
    settings = with_rule_curves(reservoir)
    with in_reservoir(name):
        futures, observed = _futures(flows, settings), _futures(record, settings).as_record(name)
        return EnsembleAnalysis(name, futures, observed, settings)


def _futures(path: Path, reservoir: Reservoir) -> Futures:
    def pieces_of(site: str) -> Iterator[np.ndarray]:
        return (piece[0] for piece in FlowFile(path, [site]))

    return Futures(FlowFile(path).header, pieces_of, reservoir)


def write_tables(results: ReservoirResults, paths: Mapping[str, Path]) -> None:
    """Write each table to the path of its name."""
    for name, table in results.tables.items():
        write_table(table, paths[name])
