"""The streamflow index, flow droughts and N-year volumes of an ensemble and its record."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.drought.index import Zeros
from droughtatlas.errors import InputError
from droughtatlas.progress import progress
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import MIN_YEARS
from droughtatlas.streamflow.droughts import FAR_BELOW, find_droughts, return_levels
from droughtatlas.streamflow.multiyear import volume_frequency
from droughtatlas.streamflow.store import FlowFile
from droughtatlas.tables import write_table
from droughtatlas.timesteps.year import Step, aggregate, volume_unit, volumes
from droughtatlas.wording import listed

_COLUMNS = {
    "ssi": "source year month ssi",
    "events": "source start_year start_month duration magnitude intensity peak censored",
    "levels": "variable unit return_period_years ensemble record record_method record_events "
    "sample_lower sample_upper verdict",
    "volumes": "method basis years probability volume unit",
}
_NOTABLE_SHARE = 1e-3
_FEW_YEARS = (
    f"the record has under {MIN_YEARS} complete years, so the N-year volumes rest on the ensemble."
)
_NO_LOGS = "some year has no flow or all years are alike, so methods of N-year volume are left out."
_FAR_BELOW = (
    f"generated flows fall far below what the index was fitted to (SSI under {FAR_BELOW:g}), which "
    "inflates the ensemble's drought magnitudes. A model of log flow ('hec4', or 'annual' with "
    "'log_pearson') seldom does."
)
_MOSTLY_DRY = (
    "the river is dry in most years in some season, so no flow at all gets an SSI above 0 and ends "
    "a drought. Use 'drought.zeros: centred', or a longer 'index_scale'."
)
_CUT_SHORT = "the ends of the realizations cut short over a quarter of the droughts. Raise 'years'."


def run(
    *,
    label: str,
    flows: Path,
    record: Path,
    scale: int,
    zeros: Zeros,
    mckee: bool,
    return_periods: list[float],
    volume_years: list[int],
    paper: bool,
    seed: int,
    ssi: Path,
    events: Path,
    levels: Path,
    volume_table: Path,
) -> list[str]:
    header = FlowFile(record).header
    scale = 1 if header.step == "year" else scale
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    remarks: dict[str, list[str]] = defaultdict(list)
    # Site by site, so that memory does not grow with their number.
    for site in progress(header.sites, f"Flow droughts of '{label}', site"):
        generated, observed = _volumes(flows, site), _volumes(record, site)
        assert generated is not None
        annual = None if observed is None else observed.sum(axis=-1)
        if annual is not None and np.isfinite(annual).sum() < MIN_YEARS:
            annual = None
            remarks[_FEW_YEARS].append(site)
        rng = stream(seed, "volumes", label, site)
        table = volume_frequency(generated.sum(axis=-1), annual, volume_years, rng, paper=paper)
        parts["volumes"].append(table.assign(site=site, unit=volume_unit(header.unit)))
        if "lognormal" not in set(table["method"]):
            remarks[_NO_LOGS].append(site)
        try:
            ensemble, seen = find_droughts(generated, observed, scale, zeros=zeros, mckee=mckee)
        except InputError as error:
            remarks[f"there are no flow droughts. {error}"].append(site)
            continue
        for source, droughts, first_year in (
            ("record", seen, header.first_year),
            ("realization 1", ensemble, 1),
        ):
            if droughts:
                labels = {"site": site, "source": source}
                parts["ssi"].append(droughts.index_table(first_year).assign(**labels))
                parts["events"].append(droughts.event_table(first_year).assign(**labels))
        table = return_levels(ensemble, seen, np.array(return_periods))
        parts["levels"].append(table.assign(site=site))
        remarks_of_site = {
            _FAR_BELOW: (ensemble.index < FAR_BELOW).mean() > _NOTABLE_SHARE,
            _MOSTLY_DRY: ensemble.dry_above_normal,
            _CUT_SHORT: ensemble.events.censored.sum() > 0.25 * len(ensemble.events.start),
        }
        for remark in filter(remarks_of_site.get, remarks_of_site):
            remarks[remark].append(site)
    for key, path in zip(_COLUMNS, (ssi, events, levels, volume_table), strict=True):
        table = pd.concat(parts[key] or [pd.DataFrame()], ignore_index=True)
        write_table(table.reindex(columns=["site", *_COLUMNS[key].split()]), path, digits=6)
    return [f"In '{label}', at {listed(sites)}, {remark}" for remark, sites in remarks.items()]


def _volumes(file: Path, site: str) -> np.ndarray | None:
    """A site's monthly or annual volumes, of shape (realization, year, period)."""
    flows = FlowFile(file, [site])
    step, unit = flows.header.step, flows.header.unit
    longer: Step = "year" if step == "year" else "month"
    pieces = [volumes(aggregate(piece[0], step, longer, unit), longer, unit) for piece in flows]
    return np.concatenate(pieces) if pieces else None
