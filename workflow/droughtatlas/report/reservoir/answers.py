"""One storage, one yield and the outlook, in plain words for the report's first page."""

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import ALL_DEMANDS
from droughtatlas.language import phrase, say
from droughtatlas.report.phrases import chance, rounded
from droughtatlas.report.section import Answer
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.ensemble import BELOW_RECORD, DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import WIDE_INTERVAL
from droughtatlas.reservoir.study import (
    LOWER_BOUND,
    NO_SEASONS,
    UNFINISHED,
    UPPER_BOUND,
    WHOLE_RECORD,
    WRAPS,
    amount,
    roughly,
)
from droughtatlas.reservoir.system import SystemResults
from droughtatlas.wording import sentences

Results = ReservoirResults | SystemResults


def storage_answer(results: ReservoirResults) -> list[Answer]:
    """The storage for the largest firm yield that has one."""
    if results.policy and not results.settings.yields:
        return []  # nobody asked for a new storage
    basis, by_share = results.basis, results.raw_tables.get("storage_yield_reliability")
    row = _largest(results.study.single, "design") if by_share is None else headline_row(by_share)
    if row is None:
        text = say("No storage is enough for the yields that are asked for.")
        return [Answer(topic=say("Storage needed"), text=text)]
    if row.design == np.inf:
        need = phrase("No storage would have supplied {supply} {unit} a year through the record.")
    else:
        need = phrase(
            "To supply {supply} {unit} a year with no shortage, it needs {storage} {unit} of "
            "usable storage."
        )
    parts = [say(need, supply=amount(row["yield"]), storage=rounded(row.design), unit=basis.unit)]
    if by_share is None:
        parts += [_which_drought(row), _when_observed(results, "storage", demand=row["yield"])]
        parts.append(say(LOWER_BOUND) if basis.inflow.gaps and UNFINISHED not in row.note else "")
    elif row.design < np.inf:
        parts += _among_futures(row, len(basis.inflow.volumes))
    if by_share is not None and results.record.modelled:
        parts.append(say("Some of the inflow is modelled from rain."))
    if basis.annual:
        parts.append(say("The inflow is annual, so the dry season needs more on top."))
    return [Answer(topic=say("Storage needed"), text=sentences(*parts))]


def headline_row(by_share: pd.DataFrame) -> pd.Series | None:
    """That of the largest firm yield for which some storage is enough in 90% of the futures."""
    likely = by_share[(by_share.secondary == 0) & (by_share.reliability == DESIGN_RELIABILITY)]
    return _largest(likely, "storage")


def _largest(rows: pd.DataFrame, column: str) -> pd.Series | None:
    possible = rows[np.isfinite(rows[column])]
    return possible.iloc[-1] if len(possible) else None


def _which_drought(row: pd.Series) -> str:
    by_whole = row.design_from == WHOLE_RECORD
    if not row.design:
        return ""
    if WRAPS in row.note and not by_whole:
        return say(
            "That joins the dry spells at the record's end and start; the record as it was "
            "needed {storage}.",
            storage=rounded(row.whole_record),
        )
    if UNFINISHED in row.note:
        return say("The record ends in its worst drought, so the true need may be larger.")
    last_day = np.datetime64(row.whole_record_end if by_whole else row.critical_end) - 1
    return say(
        "That lasts through the record's worst drought, which ended in {year}.",
        year=str(last_day)[:4],
    )


def _among_futures(row: pd.Series, years: int) -> list[str]:
    if BELOW_RECORD in row.note:
        return [say("That is what the record needed; the simulated flows ask for less.")]
    enough = say(
        "That is enough for {years} years, with a chance of {share:.0%}.",
        years=years,
        share=row.reliability,
    )
    if not np.isfinite(row.upper):
        return [enough, say("Too few cases were simulated, so the need may be far larger.")]
    if row.upper > WIDE_INTERVAL * row.storage:
        return [enough, say("It is unsure, and may be up to {upper}.", upper=rounded(row.upper))]
    return [enough]


def _when_observed(results: Results, quantity: str, **given: float) -> str:
    """The same figure without the years that a catchment's model adds."""
    rows = results.tables["longer_record"]
    rows = rows[(rows.quantity == quantity) & (rows[list(given)] == pd.Series(given)).all(axis=1)]
    if rows.empty or not np.isfinite(observed := rows.observed.iloc[-1]):
        return say("Some of the inflow is modelled from rain.") if results.record.modelled else ""
    if rounded(observed) == rounded(rows.whole.iloc[-1]):
        return say("The years that are modelled from rain do not change this.")
    if quantity == "storage":
        text = phrase("Without the years that are modelled from rain, it would need {figure}.")
    else:
        text = phrase("Without the years that are modelled from rain, the yield would be {figure}.")
    return say(text, figure=rounded(observed))


def firm_yields(results: ReservoirResults) -> pd.DataFrame:
    """Each capacity with its `firm` yield, which is the least of the safe estimates."""
    rows = results.study.yields
    if results.basis.futures:
        rows = rows[rows.reliability == DESIGN_RELIABILITY]
    return rows.assign(firm=rows.filter(["sequent_peak", "whole_record", "record"]).min(axis=1))


def yield_answer(results: Results) -> list[Answer]:
    """The yield as built, or else that of the largest capacity."""
    basis = results.basis
    if results.policy:
        parts = _as_built(results, results.policy.capacity)
    elif isinstance(results, ReservoirResults) and len(rows := firm_yields(results)):
        row = rows.iloc[-1]
        if basis.futures:
            text = phrase(
                "A capacity of {capacity} {unit} supplies {supply} {unit} a year, with a chance of "
                "{share:.0%} that it does not fail in {years} years."
            )
        else:
            text = phrase(
                "A capacity of {capacity} {unit} supplies {supply} {unit} in every year of the "
                "record."
            )
        sizes = {"capacity": amount(row.capacity), "supply": rounded(row.firm), "unit": basis.unit}
        parts = [say(text, **sizes, share=DESIGN_RELIABILITY, years=len(basis.inflow.volumes))]
        if not basis.futures:
            parts.append(_when_observed(results, "firm_yield", capacity=row.capacity))
    else:
        return []
    if basis.annual:
        parts.append(say(NO_SEASONS))
    elif basis.inflow.with_partial_years().gap_numbers.any():
        parts.append(say(UPPER_BOUND))
    return [Answer(topic=say("Yield"), text=sentences(*parts))]


def _as_built(results: Results, capacity: float) -> list[str]:
    table, index = results.tables["operation"], results.settings.shortage_index
    totals = table[(table.demand == ALL_DEMANDS) & (table.basis == table.basis.iloc[0])]
    run_by, in_full = totals.iloc[0], totals.iloc[-1]
    supply = say(
        "Its capacity of {capacity} {unit} can supply {supply} {unit} a year, at a shortage index "
        "of {index:.3g}: like {share:.0%} short every year.",
        capacity=roughly(capacity),
        supply=rounded(in_full.at_shortage_index),
        unit=results.basis.unit,
        index=index,
        share=np.sqrt(index / 100),
    )
    if run_by.volume <= in_full.at_shortage_index:
        text = phrase("That covers its demands of {demand}, whose index is {index}.")
    else:
        text = phrase("That is less than its demands of {demand}, whose index is {index}.")
    found = rounded(round(run_by.shortage_index, 3))
    demands = say(text, demand=roughly(run_by.volume), index=found)
    return [supply, demands, _when_observed(results, "at_shortage_index", capacity=capacity)]


def dry_chance(share: float, years: int) -> str:
    """A few years cannot tell a chance of under 5%, so they are counted out."""
    if years >= 20:
        return chance(share)
    return say("{n} in {years}", n=round(share * years), years=years)


def outlook_answer(results: Results) -> list[Answer]:
    """Today's storage, and the chance of running dry."""
    if not results.outlook:
        return []
    now = results.tables["now"].iloc[0]
    last = results.tables["outlook"].groupby("rule", sort=False).chance_dry_so_far.last()
    holds = say(
        "On {date} it holds {storage} {unit}, and is {share:.0%} full.",
        date=now.date,
        storage=roughly(now.storage),
        unit=results.basis.unit,
        share=now.share_full,
    )
    if len(last) > 1:
        text = phrase(
            "Its chance of running dry within 12 months is {first} with rationing, and {last} "
            "without."
        )
    else:
        text = phrase("Its chance of running dry within 12 months is {first}.")
    first, without = (dry_chance(share, now.traces) for share in last.iloc[[0, -1]])
    parts = [holds, say(text, first=first, last=without)]
    if now.hindcast:
        parts.append(say("That date is past, so this is a hindcast."))
    return [Answer(topic=say("The next 12 months"), text=sentences(*parts))]
