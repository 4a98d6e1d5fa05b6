"""The files that the reservoir steps read and write."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path

import pandas as pd

from droughtatlas.config.base import paths_in
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.systems import System
from droughtatlas.errors import located_at
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.flow_files import FlowFile
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import EnsembleAnalysis
from droughtatlas.reservoir.supply import Futures, Observed, catchment_inflow, record_inflow
from droughtatlas.steps.files.stages import load
from droughtatlas.tables import write_table
from droughtatlas.timesteps.coarsening import FlowRecord


def located_in(name: str, entry: Reservoir | System) -> AbstractContextManager[None]:
    """Make an `InputError` say which of the config's entries it is about."""
    return located_at(place=f"{'systems' if isinstance(entry, System) else 'reservoirs'}.{name}")


def read_inflow(entry: Reservoir | System) -> FlowRecord:
    """The screened record of an entry that has files of its own."""
    return read_flow(paths_in(entry.inflow), entry.format, entry.units, entry.sites)


def open_inflow(
    name: str,
    entry: Reservoir | System,
    catchments: Sequence[Path] = (),
    flows: Path | None = None,
    record: Path | None = None,
) -> tuple[Observed, Futures | None]:
    """The record, and the futures of a generator's files of `flows` and of its `record`."""
    models = list(map(load, catchments))
    own = None if flows or models else read_inflow(entry)
    with located_in(name, entry):
        if flows and record:
            observed = _futures(record, entry).as_record(name).with_models(models)
            return observed, _futures(flows, entry)
        if own:
            return Observed(*record_inflow(name, own, entry)), None
        return catchment_inflow(name, models, entry), None


def open_ensemble(
    name: str, reservoir: Reservoir, flows: Path, record: Path, catchments: Sequence[Path] = ()
) -> EnsembleAnalysis:
    """The reservoir on a generator's files."""
    settings = with_rule_curves(reservoir)
    observed, futures = open_inflow(name, settings, catchments, flows, record)
    assert futures
    with located_in(name, reservoir):
        return EnsembleAnalysis(name, futures, observed, settings)


def _futures(path: Path, entry: Reservoir | System) -> Futures:
    header = FlowFile(path).header
    return Futures(header, lambda site: (piece[0] for piece in FlowFile(path, [site])), entry)


def write_tables(tables: Mapping[str, pd.DataFrame], paths: Mapping[str, Path]) -> None:
    """Write each table to the path of its name."""
    for name, table in tables.items():
        write_table(table, paths[name])
