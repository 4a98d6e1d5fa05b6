"""Review an ensemble against its record or its published statistics."""

from pathlib import Path

import numpy as np

from droughtatlas.intake.flow_files import FlowFile, read_record
from droughtatlas.progress import progress
from droughtatlas.steps.files.stages import load
from droughtatlas.streamflow.findings import review_generator
from droughtatlas.tables import write_table


def run(
    *,
    label: str,
    model: Path,
    record: Path,
    flows: Path,
    clipped: Path,
    review: Path,
    summary: Path,
    clipping_table: Path,
) -> list[str]:
    ensemble = FlowFile(flows)
    found = review_generator(
        load(model),
        read_record(record),
        map(ensemble.piece, progress(range(len(ensemble)), f"Reviewing '{label}', piece")),
        np.load(clipped),
        years=ensemble.header.years,
        name=label,
    )
    write_table(found.tables["review"], review, digits=6)
    write_table(found.tables["review_summary"], summary)
    write_table(found.tables["clipping"], clipping_table, digits=6)
    return found.warnings
