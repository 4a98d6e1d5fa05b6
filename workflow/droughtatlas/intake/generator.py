"""Read the record or the statistics that an entry under ``streamflow`` names."""

from droughtatlas.config.streamflow import Generator
from droughtatlas.errors import located_at
from droughtatlas.intake.flow import read_flow
from droughtatlas.intake.table import read_columns
from droughtatlas.sources import expand
from droughtatlas.streamflow.basis import STATISTICS_COLUMNS
from droughtatlas.streamflow.fitting import Fitted, fit_record, fit_statistics


def fit_entry(entry: Generator, name: str) -> Fitted:
    """The entry's generator, fitted to its files. A run and `check` both start here."""
    if entry.statistics:
        with located_at(file=entry.statistics):
            file = expand([entry.statistics])[0]
            table = read_columns(
                file, ["site"], STATISTICS_COLUMNS, ["site"], entry.format.encoding
            )
            unit = entry.unit or entry.format.unit
            return fit_statistics(table, entry.model_copy(update={"unit": unit}))
    assert entry.records
    with located_at(file=entry.records[0]):
        return fit_record(read_flow(entry.records, entry.format, entry.unit), entry, name)
