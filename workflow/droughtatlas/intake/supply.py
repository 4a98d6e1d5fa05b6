"""Open the analysis of an entry under ``reservoirs`` or ``systems``, on whatever feeds it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.base import paths_in
from droughtatlas.config.reservoirs import Reservoir
from droughtatlas.config.streamflow import Streamflow
from droughtatlas.config.systems import System
from droughtatlas.errors import located_at
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.flow_files import FlowFile
from droughtatlas.intake.rule_curves import with_rule_curves
from droughtatlas.reservoir.analysis import Analysis, analysis_of
from droughtatlas.reservoir.supply import (
    Futures,
    Generated,
    Observed,
    catchment_inflow,
    record_inflow,
)
from droughtatlas.streamflow.fitting import Fitted
from droughtatlas.timesteps.coarsening import FlowRecord

_TRIAL_FUTURES = 20
"""All futures have one calendar, so the first few show every wrong setting."""


def open_analysis(
    name: str,
    entry: Reservoir | System,
    source: FlowRecord | tuple[Generated, Generated] | None = None,
    catchments: Sequence[CatchmentFlow] = (),
) -> Analysis:
    """The analysis, before its long work.

    `source` is what `read_inflow` already gave, or a generator's futures and its record. The
    `catchments` feed the entry, or its generator.
    """
    settings, source = with_rule_curves(entry), source or read_inflow(entry)
    with located_at(place=f"{entry.kind}s.{name}"):
        if source is None:
            return analysis_of(name, settings, catchment_inflow(name, catchments, entry))
        if isinstance(source, FlowRecord):
            return analysis_of(name, settings, Observed(*record_inflow(name, source, entry)))
        futures, record = (Futures(*flows, entry) for flows in source)
        return analysis_of(name, settings, record.as_record(name).with_models(catchments), futures)


def read_inflow(entry: Reservoir | System) -> FlowRecord | None:
    """The screened record, if the entry has files of its own."""
    files = paths_in(entry.inflow)
    return read_flow(files, entry.format, entry.units, entry.sites) if files else None


def generated_in(flows: Path, record: Path) -> tuple[Generated, Generated]:
    """A generator's futures and its record, from their files."""

    def opened(path: Path) -> Generated:
        return FlowFile(path).header, lambda site: (piece[0] for piece in FlowFile(path, [site]))

    return opened(flows), opened(record)


def generated_by(
    fitted: Fitted, entry: Streamflow, name: str, seed: int
) -> tuple[Generated, Generated]:
    """As `generated_in`, with the first few futures alone, and without a run."""
    model, record, place = fitted.model, fitted.record, fitted.model.basis.sites.index
    header = model.header(entry.years, min(entry.realizations, _TRIAL_FUTURES))
    pieces = model.pieces(header.years, header.realizations)
    trial = [model.generate(header.years, numbers, seed, name).flows for numbers in pieces]
    dated = replace(header, first_year=record.first_year) if record else header
    return (
        (header, lambda site: [piece[place(site)] for piece in trial]),
        (dated, lambda site: [record.flows[[place(site)]]] if record else []),
    )
