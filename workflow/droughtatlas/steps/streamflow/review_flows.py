"""Review an ensemble against its record or its published statistics."""

import pickle
from pathlib import Path

import numpy as np

from droughtatlas.progress import progress
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.model import Model
from droughtatlas.streamflow.review import Reviewer, clipping, summarize, understated_droughts
from droughtatlas.streamflow.store import FlowFile
from droughtatlas.tables import write_table
from droughtatlas.timesteps.year import volume_unit
from droughtatlas.wording import listed

_NOTABLE_CLIPPING = 0.02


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
    ensemble, observed = FlowFile(flows), FlowFile(record)
    header = ensemble.header
    fitted: Model = pickle.loads(model.read_bytes())
    basis = fitted.basis
    if len(observed):  # the daily model's own basis is monthly
        basis = Record(
            header.sites, header.step, observed.header.first_year, observed.piece(0)[:, 0]
        )
    pieces = map(ensemble.piece, progress(range(len(ensemble)), f"Reviewing '{label}', piece"))
    of_logs = isinstance(basis, Statistics) and fitted.distribution == "log_pearson"
    checks = Reviewer(header.sites, header.step, header.unit, of_logs).review(pieces, basis)
    clips = clipping(header.sites, np.load(clipped), header.years)
    write_table(checks, review, digits=6)
    write_table(summarize(checks), summary)
    write_table(clips.assign(unit=volume_unit(header.unit)), clipping_table, digits=6)

    notices = []
    if len(missed := understated_droughts(checks)):
        notices.append(
            f"The generator '{label}' understates long droughts at "
            f"{listed(missed['site'])}: the record's driest "
            f"{missed['months'].iloc[0]:.0f} months are drier than those of 95% of its samples."
        )
    worst = clips.loc[clips["share_of_flows"].idxmax()]
    if worst["share_of_flows"] > _NOTABLE_CLIPPING:
        notices.append(
            f"The generator '{label}' gave negative flows, which were set to zero: most at "
            f"{worst['site']}, {worst['share_of_flows']:.1%} of the flows, which adds "
            f"{worst['share_of_volume']:.2%} to the volume."
        )
    return notices
