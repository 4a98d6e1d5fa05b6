"""Read a record or published statistics, and fit a streamflow generator."""

from pathlib import Path

from droughtatlas.config.streamflow import Generator
from droughtatlas.intake.flow_files import write_record
from droughtatlas.intake.generator import fit_entry
from droughtatlas.steps.files.stages import load, save


def run(
    *, label: str, entry: Generator, model: Path, record: Path, catchment: Path | None = None
) -> list[str]:
    fitted = fit_entry(entry, label, load(catchment) if catchment else None)
    save(fitted.model, model)
    write_record(record, fitted.model.header(years=0, realizations=0), fitted.record)
    return fitted.notices
