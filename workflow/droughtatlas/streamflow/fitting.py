"""From a record or published statistics and the user's settings, to a fitted generator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from droughtatlas.config.streamflow import Family, ModelChoice
from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.notices import prefixed
from droughtatlas.streamflow.basis import Record, Statistics
from droughtatlas.streamflow.layout import TIME_COLUMNS
from droughtatlas.streamflow.model import Model, fit
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen
from droughtatlas.timesteps.spacing import STEP_NAMES
from droughtatlas.timesteps.year import DAYS, Step, aggregate
from droughtatlas.units import RATES, FlowUnit
from droughtatlas.wording import listed, quoted


@dataclass(frozen=True)
class Fitted:
    """A generator, with the record that it came from and what there is to say about that."""

    model: Model
    record: Record | None
    """At the step of the generated flows. The daily model's own basis is monthly."""
    notices: list[str]
    description: list[str]
    """A line for each site with its span, mean and unit, for a person to check."""


def fit_record(
    flows: FlowRecord, choice: ModelChoice, name: str, modelled: pd.Series | None = None
) -> Fitted:
    """The chosen generator, fitted to a record at its own step or a finer one.

    `name` is the generator's name in notices. Negative flows count as zero. `modelled` is true in
    the months whose flow comes from a model of the catchment.
    """
    values = flows.values[_chosen_sites(choice.sites, list(flows.values))]
    present = values.index[values.notna().any(axis=1)]
    if present.empty:
        raise InputError("The chosen sites have no flows.", "Check the file, and 'sites'.")
    flows = replace(flows, values=values.loc[present[0] : present[-1]])
    family = choice.model or _default_family(choice, flows)
    by_year = family == "annual" or (family == "disaggregation" and flows.step == "year")
    step: Step = "year" if by_year else choice.step
    if len(DAYS[step]) > len(DAYS[flows.step]) or (choice.step != "month" and step == "year"):
        suits = "model: annual" if flows.step == "year" else f"step: {flows.step}"
        raise InputError(
            f"The record is by {flows.step}, too coarse for flows by {choice.step}.",
            f"Use '{suits}', or give a finer record.",
        )
    at_step = coarsen(flows, step, choice.year_start)
    basis = coarsen(flows, "month") if step == "day" else at_step
    record = _without_negatives(at_step)
    marks = None
    if modelled is not None:
        marked = flows.values.notna().mul(
            modelled.reindex(flows.values.index, method="ffill"), axis=0
        )
        shares = coarsen(replace(flows, values=marked.astype(float)), basis.step, choice.year_start)
        marks = Record.laid_out(shares).flows > 0
    model = fit(
        replace(_without_negatives(basis), modelled=marks),
        family,
        choice.distribution,
        paper=choice.form == "paper",
        unit=flows.unit or "m3/s",
        days=record if step == "day" else None,
    )
    notices = prefixed(say("Record of '{name}': ", name=name), basis.notices)
    negative = (at_step.values < 0).sum()
    if negative.any():
        notices.append(
            say(
                "The record of '{name}' has negative flows ({count:,}), at {sites}. "
                "They count as zero.",
                name=name,
                count=negative.sum(),
                sites=listed(negative.index[negative > 0]),
            )
        )
    description = flows.describe()
    if flows.unit is None:
        description.append("The flows are taken to be in m3/s. If they are not, set 'unit'.")
    return Fitted(model, record, notices, description)


def fit_statistics(table: pd.DataFrame, choice: ModelChoice) -> Fitted:
    """The chosen generator, fitted to a table with a row for each site and period."""
    sites = _chosen_sites(choice.sites, list(table["site"].unique()))
    order = table["site"].map({site: rank for rank, site in enumerate(sites)})
    statistics = Statistics.of(table.loc[order.dropna().sort_values(kind="stable").index])
    if "step" in choice.model_fields_set and choice.step != statistics.step:
        raise InputError(f"The statistics are by {statistics.step}.", "Remove 'step'.")
    family = choice.model or ("annual" if statistics.step == "year" else "thomas_fiering")
    paper = choice.form == "paper"
    model = fit(statistics, family, choice.distribution, paper=paper, unit=choice.unit or "m3/s")
    return Fitted(model, None, [], _described(statistics, model.unit))


def sites_to_draw(wanted: Sequence[str], sites: Sequence[str], name: str) -> list[str]:
    """The generator's sites that `figure_sites` asks for, or else its first."""
    if unknown := [site for site in wanted if site not in sites]:
        raise InputError(
            f"The generator has no site {quoted(unknown)}.",
            f"Its sites are {listed(sites, 30)}.",
            place=f"streamflow.{name}.figure_sites",
        )
    return list(dict.fromkeys(wanted or sites[:1]))


def _described(statistics: Statistics, unit: FlowUnit) -> list[str]:
    source = f"statistics by {STEP_NAMES[statistics.step]}"
    if "mean" not in statistics.columns:
        return [f"Site '{site}': {source}, of log10 flow in {unit}." for site in statistics.sites]
    means = aggregate(statistics.columns["mean"], statistics.step, "year", unit)[:, 0]
    per_year = "" if unit in RATES else " a year"
    return [
        f"Site '{site}': {source}, with a mean of {mean:,.5g} {unit}{per_year}."
        for site, mean in zip(statistics.sites, means, strict=True)
    ]


def _default_family(choice: ModelChoice, flows: FlowRecord) -> Family:
    if flows.step == "year":
        return "annual"
    several = flows.values.shape[1] > 1
    if choice.distribution == "log_pearson" or (several and not choice.distribution):
        return "hec4"
    return "thomas_fiering"


def _without_negatives(flows: FlowRecord) -> Record:
    return Record.laid_out(replace(flows, values=flows.values.clip(lower=0)))


def _chosen_sites(wanted: Sequence[str], found: list[str]) -> list[str]:
    sites = list(dict.fromkeys(wanted)) or found
    for site in sites:
        if site not in found:
            raise InputError(
                f"'sites' names '{site}', and there is no such site.",
                f"The sites are {listed(found, 30)}.",
            )
        if site in TIME_COLUMNS:
            raise InputError(
                f"'{site}' is the name of a column of the results.", "Rename the site."
            )
    return sites
