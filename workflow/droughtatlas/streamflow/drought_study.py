"""Flow droughts and N-year volumes at all the sites of an ensemble and its record."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.drought.index import MIN_POSITIVE, Zeros
from droughtatlas.errors import InputError
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.seeds import stream
from droughtatlas.streamflow.basis import MIN_YEARS, Record
from droughtatlas.streamflow.droughts import FAR_BELOW, find_droughts, return_levels
from droughtatlas.streamflow.findings import Findings
from droughtatlas.streamflow.layout import Header
from droughtatlas.streamflow.multiyear import volume_frequency
from droughtatlas.timesteps.year import Step, aggregate, volume_unit, volumes
from droughtatlas.wording import listed

_COLUMNS = {
    "ssi": "source year month ssi",
    "events": "source start_year start_month duration magnitude intensity peak censored",
    "return_levels": "variable unit return_period_years ensemble record record_method "
    "record_events sample_lower sample_upper verdict",
    "volumes": "method basis years probability volume unit",
}
_NOTABLE_SHARE = 1e-3
_FEW_YEARS = phrase(
    "In '{name}', at {sites}, the record has under {years} complete years, so the N-year volumes "
    "rest on the ensemble."
)
_NO_LOGS = phrase(
    "In '{name}', at {sites}, some year has no flow or all years are alike, so methods of N-year "
    "volume are left out."
)
_NO_INDEX = phrase(
    "In '{name}', at {sites}, there are no flow droughts. The streamflow index needs {totals} "
    "positive totals with some spread in each season. More years help, and so does a longer "
    "'index_scale' where the river runs dry."
)
_FAR_BELOW = phrase(
    "In '{name}', at {sites}, generated flows fall far below what the index was fitted to (SSI "
    "under {ssi:g}), which inflates the ensemble's drought magnitudes. A model of log flow "
    "('disaggregation', 'hec4', or 'annual' with 'log_pearson') seldom does."
)
_MOSTLY_DRY = phrase(
    "In '{name}', at {sites}, the river is dry in most years in some season, so no flow at all "
    "gets an SSI above 0 and ends a drought. Use 'drought.zeros: centred', or a longer "
    "'index_scale'."
)
_CUT_SHORT = phrase(
    "In '{name}', at {sites}, the ends of the realizations cut short over a quarter of the "
    "droughts. Raise 'years'."
)
_LIMITS = {"years": MIN_YEARS, "totals": MIN_POSITIVE, "ssi": FAR_BELOW}


@dataclass(frozen=True)
class DroughtSettings:
    """The settings of the config that flow droughts and N-year volumes follow."""

    scale: int
    """Months in each value of the index. Annual flows are always taken a year at a time."""
    zeros: Zeros
    mckee: bool
    return_periods: list[float]
    volume_years: list[int]
    paper: bool
    seed: int


def study_droughts(
    header: Header,
    flows_of: Callable[[str], Iterable[np.ndarray]],
    record: Record | None,
    settings: DroughtSettings,
    name: str,
) -> Findings:
    """The tables `ssi`, `events`, `return_levels` and `volumes`.

    `flows_of(site)` gives that site's generated flows in pieces of shape (realization, year,
    period). Sites are taken one at a time, so that memory does not grow with their number.
    `record` is at the step of those flows, and `name` is the generator's.
    """
    parts: dict[str, list[pd.DataFrame]] = {key: [] for key in _COLUMNS}
    sites_by_remark: dict[str, list[str]] = defaultdict(list)
    for site in progress(header.sites, f"Flow droughts of '{name}', site"):
        generated = np.concatenate([_volumes(piece, header) for piece in flows_of(site)])
        observed = None
        if record:
            observed = _volumes(record.flows[[record.sites.index(site)]], header)
        rng = stream(settings.seed, "volumes", name, site)
        for found in (
            _n_year_volumes(generated, observed, settings, volume_unit(header.unit), rng),
            _droughts(generated, observed, settings, record.first_year if record else 1),
        ):
            for key, table in found.tables.items():
                parts[key].append(table.assign(site=site))
            for remark in found.warnings:
                sites_by_remark[remark].append(site)
    tables = {
        key: pd.concat(parts[key] or [pd.DataFrame()], ignore_index=True).reindex(
            columns=["site", *columns.split()]
        )
        for key, columns in _COLUMNS.items()
    }
    notices: list[str] = []
    for remark, sites in sites_by_remark.items():
        text = say(remark, name=name, sites=listed(sites), **_LIMITS)
        notices.append(Note(text) if remark in (_FEW_YEARS, _NO_LOGS) else text)
    return Findings(tables, notices)


def _volumes(flows: np.ndarray, header: Header) -> np.ndarray:
    """By month, or by year where the flows are annual."""
    longer: Step = "year" if header.step == "year" else "month"
    return volumes(aggregate(flows, header.step, longer, header.unit), longer, header.unit)


def _n_year_volumes(
    generated: np.ndarray,
    observed: np.ndarray | None,
    settings: DroughtSettings,
    unit: str,
    rng: np.random.Generator,
) -> Findings:
    remarks: list[str] = []
    annual = None if observed is None else observed.sum(axis=-1)
    if annual is not None and np.isfinite(annual).sum() < MIN_YEARS:
        annual = None
        remarks.append(_FEW_YEARS)
    table = volume_frequency(
        generated.sum(axis=-1), annual, settings.volume_years, rng, paper=settings.paper
    )
    if "lognormal" not in set(table["method"]):
        remarks.append(_NO_LOGS)
    return Findings({"volumes": table.assign(unit=unit)}, remarks)


def _droughts(
    generated: np.ndarray, observed: np.ndarray | None, settings: DroughtSettings, first_year: int
) -> Findings:
    scale = 1 if generated.shape[-1] == 1 else settings.scale
    try:
        ensemble, seen = find_droughts(
            generated, observed, scale, zeros=settings.zeros, mckee=settings.mckee
        )
    except InputError:
        return Findings({}, [_NO_INDEX])
    shown = [("record", seen, first_year)] if seen else []
    shown.append(("realization 1", ensemble, 1))
    tables = {
        "ssi": pd.concat(d.index_table(year).assign(source=source) for source, d, year in shown),
        "events": pd.concat(d.event_table(year).assign(source=source) for source, d, year in shown),
        "return_levels": return_levels(ensemble, seen, np.array(settings.return_periods)),
    }
    remarks = []
    if (ensemble.index < FAR_BELOW).mean() > _NOTABLE_SHARE:
        remarks.append(_FAR_BELOW)
    if ensemble.dry_above_normal:
        remarks.append(_MOSTLY_DRY)
    if ensemble.events.censored.sum() > 0.25 * len(ensemble.events.start):
        remarks.append(_CUT_SHORT)
    return Findings(tables, remarks)
