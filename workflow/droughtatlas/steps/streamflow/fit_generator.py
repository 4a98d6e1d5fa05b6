"""Read a record or published statistics, and fit a streamflow generator."""

import pickle
from dataclasses import replace
from pathlib import Path
from typing import cast

from droughtatlas.config.streamflow import Family, Generator
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.flow import FlowRecord, coarsen, read_flow
from droughtatlas.intake.table import read_columns
from droughtatlas.sources import expand
from droughtatlas.streamflow.basis import LOG_MOMENTS, MOMENTS, Record, Statistics
from droughtatlas.streamflow.model import Model, fit
from droughtatlas.streamflow.store import TIME_COLUMNS, Header, write_flows
from droughtatlas.timesteps.year import DAYS, Step
from droughtatlas.units import FlowUnit
from droughtatlas.wording import listed


def run(*, label: str, entry: Generator, model: Path, record: Path) -> list[str]:
    source = entry.statistics or (entry.records or [])[0]
    observed: Record | None = None
    notices: list[str] = []
    with located_at(file=source):
        if entry.statistics:
            fitted = _from_statistics(entry, expand([source])[0])
        else:
            fitted, observed, notices = _from_record(entry, label)
    model.write_bytes(pickle.dumps(fitted))
    header = Header(fitted.step, fitted.unit, fitted.basis.sites, "record", 0, 0)
    if observed:
        years = observed.flows.shape[1]
        header = replace(header, years=years, realizations=1, first_year=observed.first_year)
    write_flows(record, header, [observed.flows[:, None]] if observed else [])
    return notices


def _from_statistics(entry: Generator, file: Path) -> Model:
    optional = ["month", "dekad", *MOMENTS, *LOG_MOMENTS, "innovation_skew"]
    table = read_columns(file, ["site"], optional, ["site"], entry.format.encoding)
    sites = _chosen(entry, list(table["site"].unique()))
    order = table["site"].map({site: rank for rank, site in enumerate(sites)})
    statistics = Statistics.of(table.loc[order.dropna().sort_values(kind="stable").index])
    if "step" in entry.model_fields_set and entry.step != statistics.step:
        raise InputError(f"The statistics are by {statistics.step}.", "Remove 'step'.")
    family = entry.model or ("annual" if statistics.step == "year" else "thomas_fiering")
    unit = entry.unit or cast(FlowUnit | None, entry.format.unit) or "m3/s"
    return fit(statistics, family, entry.distribution, paper=entry.form == "paper", unit=unit)


def _from_record(entry: Generator, label: str) -> tuple[Model, Record, list[str]]:
    read = read_flow(entry.records or [], entry.format, entry.unit)
    values = read.values[_chosen(entry, list(read.values))]
    present = values.index[values.notna().any(axis=1)]
    if present.empty:
        raise InputError("The chosen sites have no flows.", "Check the file, and 'sites'.")
    read = replace(read, values=values.loc[present[0] : present[-1]])
    family = entry.model or _default_family(entry, read)
    step: Step = "year" if family == "annual" else entry.step
    if len(DAYS[step]) > len(DAYS[read.step]) or (entry.step != "month" and step == "year"):
        suits = "model: annual" if read.step == "year" else f"step: {read.step}"
        raise InputError(
            f"The record is by {read.step}, too coarse for flows by {entry.step}.",
            f"Use '{suits}', or give a finer record.",
        )
    at_step = coarsen(read, step, entry.year_start)
    basis = coarsen(read, "month") if step == "day" else at_step
    observed = _record(at_step)
    model = fit(
        _record(basis),
        family,
        entry.distribution,
        paper=entry.form == "paper",
        unit=read.unit or "m3/s",
        days=observed if step == "day" else None,
    )
    negative = (at_step.values < 0).sum()
    notices = [f"Record of '{label}': {notice}" for notice in basis.notices]
    if negative.any():
        notices.append(
            f"The record of '{label}' has negative flows ({negative.sum():,}), at "
            f"{listed(negative.index[negative > 0])}. They count as zero."
        )
    return model, observed, notices


def _default_family(entry: Generator, read: FlowRecord) -> Family:
    if read.step == "year":
        return "annual"
    several = read.values.shape[1] > 1
    if entry.distribution == "log_pearson" or (several and not entry.distribution):
        return "hec4"
    return "thomas_fiering"


def _record(read: FlowRecord) -> Record:
    return Record.of(read.values.clip(lower=0), read.step)


def _chosen(entry: Generator, found: list[str]) -> list[str]:
    sites = list(dict.fromkeys(entry.sites)) or found
    for site in sites:
        if site not in found:
            raise InputError(f"There is no site '{site}'.", f"The sites are {listed(found, 30)}.")
        if site in TIME_COLUMNS:
            raise InputError(
                f"'{site}' is the name of a column of the results.", "Rename the site."
            )
    return sites
