"""The record as it was fitted, with its gaps filled under HEC-4, and its diagnostics."""

import pickle
from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.progress import progress
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import Record
from droughtatlas.streamflow.diagnostics import correlogram, harmonics, spectrum, time_series_fits
from droughtatlas.streamflow.filling import fill_gaps
from droughtatlas.streamflow.model import Model
from droughtatlas.tables import write_table


def run(*, label: str, model: Path, seed: int, record_table: Path, diagnostics: Path) -> None:
    fitted: Model = pickle.loads(model.read_bytes())
    record = fitted.basis
    assert isinstance(record, Record)
    filled = None
    if fitted.family == "hec4" and np.isnan(record.flows).any():
        filled = fill_gaps(record.flows, stream(seed, "filling", label), paper=fitted.paper)
    write_table(record.table(filled).assign(unit=fitted.unit), record_table)

    parts = defaultdict(list)
    for number in progress(range(len(record.sites)), f"Diagnostics of '{label}', site"):
        flows = record.flows[number]
        correlations = correlogram(flows)
        for key, table in {
            "correlogram": correlations,
            "spectrum": spectrum(correlations, flows.shape[1]),
            "harmonics": harmonics(flows),
            "fits": time_series_fits(flows),
        }.items():
            parts[key].append(table.assign(site=record.sites[number])[["site", *table]])
    diagnostics.mkdir()
    for key, tables in parts.items():
        write_table(pd.concat(tables, ignore_index=True), diagnostics / f"{key}.csv", digits=6)
