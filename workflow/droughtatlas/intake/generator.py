"""Read the record or the statistics that an entry under ``streamflow`` names."""

import pandas as pd

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.streamflow import Generator
from droughtatlas.errors import located_at
from droughtatlas.intake.files.small_tables import read_columns
from droughtatlas.intake.flow import read_flow
from droughtatlas.sources import expand
from droughtatlas.streamflow.basis import STATISTICS_COLUMNS
from droughtatlas.streamflow.fitting import Fitted, fit_record, fit_statistics
from droughtatlas.timesteps.coarsening import FlowRecord


def read_entry(entry: Generator) -> FlowRecord | pd.DataFrame:
    """The entry's record, or its table of statistics."""
    if entry.statistics:
        with located_at(file=entry.statistics):
            file = expand([entry.statistics])[0]
            return read_columns(file, ["site"], STATISTICS_COLUMNS, ["site"], entry.format.encoding)
    assert isinstance(entry.records, list), "a catchment's flow is handed to fit_entry"
    with located_at(file=entry.records[0]):
        return read_flow(entry.records, entry.format, entry.unit, entry.sites)


def fit_entry(
    entry: Generator, name: str, source: FlowRecord | pd.DataFrame | CatchmentFlow | None = None
) -> Fitted:
    """The entry's generator. `source` is its catchment, or what `read_entry` already gave."""
    source = read_entry(entry) if source is None else source
    if isinstance(source, CatchmentFlow):
        with located_at(place=f"streamflow.{name}"):
            return fit_record(source.record(entry.step), entry, name, source.is_modelled)
    if isinstance(source, FlowRecord):
        assert isinstance(entry.records, list)
        with located_at(file=entry.records[0]):
            return fit_record(source, entry, name)
    unit = entry.unit or entry.format.unit
    with located_at(file=entry.statistics):
        return fit_statistics(source, entry.model_copy(update={"unit": unit}))
