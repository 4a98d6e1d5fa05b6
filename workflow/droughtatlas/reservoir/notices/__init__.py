"""What a user must be told about a reservoir's inflow and results, as whole sentences."""

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Existing, Sizing
from droughtatlas.language import phrase, say, say_count
from droughtatlas.notices import Note, prefixed
from droughtatlas.reservoir.ensemble import BELOW_RECORD, DESIGN_RELIABILITY
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.notices.operation import about_rules
from droughtatlas.reservoir.notices.plausibility import about_sizes
from droughtatlas.reservoir.operation import RULE_CURVES
from droughtatlas.reservoir.outlook import Outlook
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.study import (
    CAPACITY,
    UNFINISHED,
    WRAPS,
    Basis,
    Study,
    roughly,
    target_name,
    why_impossible,
)
from droughtatlas.wording import listed, sentences

FEW_YEARS = 10
_NOTABLE_SHORTFALL = 0.01
WIDE_INTERVAL = 1.25
"""A storage whose upper bound is over this many times itself rests on too few futures."""
ANNUAL_LIMITS = phrase(
    "Annual totals give the over-year storage; within-year storage, total capacity, rule curves "
    "and reliability by period cannot be known without monthly or finer inflow."
)
FORESIGHT = phrase(
    "That storage is enough only if the failure years are known in advance. Rule curves must cut "
    "the secondary yield whenever a drought may be starting. To see what a larger reservoir "
    "gives, list it under 'capacities'."
)


def about(name: str, notices: list[str], is_system: bool = False) -> list[str]:
    """The notices, each behind the name of its reservoir or system."""
    whose = phrase("System '{name}': ") if is_system else phrase("Reservoir '{name}': ")
    return prefixed(say(whose, name=name), notices)


def about_record(
    name: str, inflow: Inflow, partial: list[int], *, daily_file: bool = False, remedy: str = ""
) -> list[str]:
    """Notices on a record, with that on its gaps first.

    `partial` holds the years before the first complete one and after the last. `remedy` says
    how to bridge the gaps.
    """
    notices: list[str] = []
    complete, with_gaps = int(inflow.complete.sum()), _years_with_gaps(inflow)
    if daily_file and not remedy:
        remedy = say("'fill_days' can bridge short gaps.")
    if with_gaps:
        text = say(
            "gaps leave only {complete} of the record's {total} water years complete. Sequent "
            "peak and the yield model leave out {years}, so their storages may be too small; "
            "'whole_record' uses the parts that are there.",
            complete=complete,
            total=complete + len(with_gaps),
            years=listed(with_gaps, 12),
        )
        notices.append(sentences(text, remedy))
    notices += about_any_record(inflow)
    ends = listed(year for year in partial if year not in with_gaps)
    if ends and inflow.step == "year":
        notices.append(
            say("the partial water years at the record's ends ({years}) are left out.", years=ends)
        )
    elif ends:
        text = say(
            "the partial water years at the record's ends ({years}) count in 'whole_record', but "
            "not in the cycle of complete years.",
            years=ends,
        )
        notices.append(Note(text))
    return about(name, notices)


def about_any_record(inflow: Inflow) -> list[str]:
    """Words to follow a colon, if a record is short or has negative flows."""
    notices = []
    if inflow.complete.sum() < FEW_YEARS:
        notices.append(
            say(
                "the record has fewer than {n} complete water years, and probably misses the "
                "droughts that the reservoir will meet.",
                n=FEW_YEARS,
            )
        )
    if negative := int((inflow.by_node < 0).any(axis=0).sum()):
        notices.append(
            say(
                "the inflow is negative in {n:,} of its periods, which count as losses from "
                "storage.",
                n=negative,
            )
        )
    return notices


def about_volumes(name: str, sizing: Sizing, basis: Basis) -> list[str]:
    """Warnings where a volume is so unlikely that its unit is probably another."""
    return about(name, about_sizes(sizing, basis))


def about_existing(
    name: str, existing: Existing, policy: Policy, outlook: Outlook | None, basis: Basis
) -> list[str]:
    """Notices on an existing reservoir's settings and on its outlook."""
    return about(name, about_rules(existing.demands, policy, outlook, basis))


def about_study(name: str, study: Study) -> list[str]:
    """Notices on the storages that were found."""
    storage, basis = study.storage, study.basis
    notices: list[str] = []

    def on_yields(text: str, rows: pd.DataFrame, **gaps: object) -> str:
        return say(text, yields=_names(rows), unit=basis.unit, **gaps)

    if basis.annual:
        notices.append(Note(sentences(say("the inflow is annual."), say(ANNUAL_LIMITS))))
    for _, rows in storage[np.isinf(storage.sequent_peak)].groupby("note"):
        why = why_impossible(rows["yield"].iloc[0] + rows.secondary.iloc[0], basis)
        text = phrase("the yield {yields} {unit} cannot be met.")
        notices.append(sentences(on_yields(text, rows), why))
    if len(joined := _noted(storage, WRAPS)):
        text = phrase(
            "sequent peak for the yield {yields} {unit} comes from joining the record's end to "
            "its start, which is a drought that never happened. 'whole_record' is what did "
            "happen. The larger of the two is given as 'design'."
        )
        notices.append(on_yields(text, joined))
    if len(unfinished := _noted(storage, UNFINISHED)):
        text = phrase(
            "the record ends in its worst drought for the yield {yields} {unit}, so the true need "
            "may be larger. Add later flows when you have them."
        )
        notices.append(on_yields(text, unfinished))
    if len(short := storage[storage.model_error < 0]):
        text = phrase(
            "the yield model gives less storage than sequent peak, by up to {share:.1%}, for the "
            "yield {yields} {unit}. A reservoir of that size would fall short, so the findings "
            "use sequent peak."
        )
        notices.append(Note(on_yields(text, short, share=-short.model_error.min())))
    if shortfall := secondary_shortfall(study):
        notices.append(Note(sentences(shortfall, say(FORESIGHT))))
    if basis.futures and basis.inflow.year_start > 1 and not basis.annual:
        text = say(
            "the partial water years at both ends of each future are dropped, which leaves {n}.",
            n=len(basis.inflow.volumes),
        )
        notices.append(Note(text))
    return about(name, notices)


def secondary_shortfall(study: Study) -> str:
    """Sentences on the secondary yields that rule curves give less often than was planned."""
    rows = study.reliability_by_storage
    if rows.empty:
        return ""
    rows = rows[(rows.sized_by != CAPACITY) & (rows.level == "secondary")]
    rows = rows[rows.rule == RULE_CURVES]
    rows = rows[rows.by_year < rows.design_by_year - _NOTABLE_SHORTFALL]
    text = phrase(
        "At the storage found for two yields, rule curves supply {yields} in {found:.0%} of the "
        "years, where {planned:.0%} was planned."
    )
    cases = zip(rows["yield"], rows.secondary, rows.by_year, rows.design_by_year, strict=True)
    return sentences(
        *(
            say(text, yields=target_name(firm, secondary), found=found, planned=planned)
            for firm, secondary, found, planned in cases
        )
    )


def about_futures(name: str, by_share: pd.DataFrame, basis: Basis) -> list[str]:
    """Warnings on the storage that is enough in 90% of the futures."""
    rows = by_share[by_share.reliability == DESIGN_RELIABILITY]
    return about(name, _below_record(rows, basis) + _too_few_futures(rows, basis))


def sampling_doubt(row: pd.Series) -> str:
    """A sentence on the sampling interval of one row of `storage_yield_reliability`."""
    if not (np.isfinite(row.lower) and np.isfinite(row.upper)):
        return say("These futures give it no upper bound, so the true need may be far larger.")
    return say(
        "By the chance of the draw, more futures may give {lower} to {upper}.",
        lower=roughly(row.lower),
        upper=roughly(row.upper),
    )


def _below_record(rows: pd.DataFrame, basis: Basis) -> list[str]:
    below = _noted(rows, BELOW_RECORD)
    if below.empty:
        return []
    last = below.iloc[-1]
    return [
        say(
            "the record itself needed more storage than is enough in {share:.0%} of the futures, "
            "for the yield {yields} {unit} (for {largest}: {needed} against {storage}). Do not "
            "build less than the record needed. If the generator is not 'model: disaggregation', "
            "try that: it remembers dry years.",
            share=DESIGN_RELIABILITY,
            yields=_names(below),
            unit=basis.unit,
            largest=_names(below.tail(1)),
            needed=roughly(last.record) if last.record < np.inf else say("more than any storage"),
            storage=roughly(last.storage),
        )
    ]


def _too_few_futures(rows: pd.DataFrame, basis: Basis) -> list[str]:
    futures = basis.futures or 0
    rows = rows[np.isfinite(rows.storage) & (rows.storage > 0)]
    unsure = rows[~(rows.upper <= WIDE_INTERVAL * rows.storage)]
    facts = []
    if len(unsure):
        last = unsure.iloc[-1]
        text = say(
            "The storage for {share:.0%} of them is not well known: {storage} {unit} for the "
            "yield {largest}.",
            share=DESIGN_RELIABILITY,
            storage=roughly(last.storage),
            unit=basis.unit,
            largest=_names(unsure.tail(1)),
        )
        facts += [text, sampling_doubt(last)]
    if futures < 100:
        facts.append(say("The storage for 99% of them is just that of the worst."))
    if not facts:
        return []
    count = say_count("there is only {n:,} future.", "there are only {n:,} futures.", futures)
    remedy = say("Raise the generator's 'realizations': four times as many about halve the doubt.")
    return [sentences(count, *facts, remedy)]


def _years_with_gaps(inflow: Inflow) -> list[int]:
    """The years that lie between the first reading and the last, and are not complete."""
    record = inflow.whole or inflow
    known = ~np.isnan(record.volumes.ravel())
    between = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    spanned = between.reshape(record.volumes.shape).all(axis=1)
    return record.years[spanned & ~record.complete].tolist()


def _noted(table: pd.DataFrame, sentence: str) -> pd.DataFrame:
    """The cells of a table are English in every language."""
    return table[table.note.str.contains(sentence, regex=False)]


def _names(rows: pd.DataFrame) -> str:
    names = map(target_name, rows["yield"], rows.secondary)
    return listed([name.replace(",", "") for name in names], 12)
