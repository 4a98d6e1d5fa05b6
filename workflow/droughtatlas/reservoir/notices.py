"""What a user must be told about a reservoir's inflow and results, as whole sentences."""

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Existing, Sizing
from droughtatlas.notices import Note, prefixed
from droughtatlas.reservoir.ensemble import BELOW_RECORD, DESIGN_RELIABILITY
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import RULE_CURVES
from droughtatlas.reservoir.outlook import Outlook
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.study import (
    CAPACITY,
    UNFINISHED,
    WRAPS,
    Basis,
    Study,
    amount,
    target_name,
)
from droughtatlas.wording import counted, listed, named, quoted

FEW_YEARS = 10
_TINY_SHARE = 0.01
"""Volumes in million m3 beside an inflow in 1e4 m3 come to less than this share of it."""
_NOTABLE_SHORTFALL = 0.01
_WIDE_INTERVAL = 1.25
"""A storage whose upper bound is over this many times itself rests on too few futures."""
ANNUAL_LIMITS = (
    "Annual totals give the over-year storage; within-year storage, total capacity, rule curves "
    "and reliability by period cannot be known without monthly or finer inflow."
)
FORESIGHT = (
    "That storage is enough only if the failure years are known in advance. Rule curves must cut "
    "the secondary yield whenever a drought may be starting. To see what a larger reservoir "
    "gives, list it under 'capacities'."
)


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
        remedy = "'fill_days' can bridge short gaps."
    if with_gaps:
        notices.append(
            f"gaps leave only {complete} of the record's {complete + len(with_gaps)} water years "
            f"complete. Sequent peak and the yield model leave out {listed(with_gaps, 12)}, so "
            "their storages may be too small; 'whole_record' uses the parts that are there. "
            f"{remedy}".strip()
        )
    if complete < FEW_YEARS:
        notices.append(
            f"the record has fewer than {FEW_YEARS} complete water years, and probably misses "
            "the droughts that the reservoir will meet."
        )
    if ends := [year for year in partial if year not in with_gaps]:
        use = "are left out" if inflow.step == "year" else "count in 'whole_record'"
        rest = "" if inflow.step == "year" else ", but not in the cycle of complete years"
        text = f"the partial water years at the record's ends ({listed(ends)}) {use}{rest}."
        notices.append(text if inflow.step == "year" else Note(text))
    if negative := int((inflow.volumes < 0).sum()):
        notices.append(
            f"the inflow is negative in {negative:,} of its periods, which count as losses "
            "from storage."
        )
    return about(name, notices)


def about_volumes(name: str, sizing: Sizing, basis: Basis) -> list[str]:
    """A warning where the volumes asked for are so small that their unit is probably another."""
    largest = {
        "yields": max(sizing.yields, default=0),
        "two_yields": max((pair.firm + pair.secondary for pair in sizing.two_yields), default=0),
        "existing.demands": sum(d.volume for d in sizing.existing.demands)
        if sizing.existing
        else 0,
    }
    tiny = [key for key, volume in largest.items() if 0 < volume < _TINY_SHARE * basis.mean]
    if not tiny:
        return []
    text = (
        f"the volumes under {quoted(tiny)} are less than {_TINY_SHARE:.0%} of the mean inflow, "
        f"which is {amount(basis.mean)} {basis.unit} a year. They are read as {basis.unit} a "
        "year. If they are in another unit, set 'volume_unit'."
    )
    return about(name, [text])


def about_study(name: str, study: Study) -> list[str]:
    """Notices on the storages that were found."""
    storage, basis = study.storage, study.basis
    notices: list[str] = []
    if basis.annual:
        notices.append(Note(f"the inflow is annual. {ANNUAL_LIMITS}"))
    for note, rows in storage[np.isinf(storage.sequent_peak)].groupby("note"):
        notices.append(f"the yield {_names(rows)} {basis.unit} cannot be met. {note}")
    if len(joined := _noted(storage, WRAPS)):
        notices.append(
            f"sequent peak for the yield {_names(joined)} {basis.unit} comes from joining the "
            "record's end to its start, which is a drought that never happened. 'whole_record' "
            "is what did happen. The larger of the two is given as 'design'."
        )
    if len(unfinished := _noted(storage, UNFINISHED)):
        notices.append(
            f"the record ends in its worst drought for the yield {_names(unfinished)} "
            f"{basis.unit}, so the true need may be larger. Add later flows when you have them."
        )
    if len(short := storage[storage.model_error < 0]):
        notices.append(
            Note(
                "the yield model gives less storage than sequent peak, by up to "
                f"{-short.model_error.min():.1%}, for the yield {_names(short)} {basis.unit}. "
                "A reservoir of that size would fall short, so the findings use sequent peak."
            )
        )
    if shortfall := secondary_shortfall(study):
        notices.append(Note(f"{shortfall} {FORESIGHT}"))
    if basis.futures and basis.inflow.year_start > 1 and not basis.annual:
        notices.append(
            Note(
                "the partial water years at both ends of each future are dropped, which leaves "
                f"{len(basis.inflow.volumes)}."
            )
        )
    return about(name, notices)


def secondary_shortfall(study: Study) -> str:
    """Words to follow a colon, if rule curves give a secondary yield less often than planned."""
    rows = study.reliability_by_storage
    if rows.empty:
        return ""
    rows = rows[(rows.sized_by != CAPACITY) & (rows.level == "secondary")]
    rows = rows[rows.rule == RULE_CURVES]
    rows = rows[rows.by_year < rows.design_by_year - _NOTABLE_SHORTFALL]
    if rows.empty:
        return ""
    figures = "; ".join(
        f"{target_name(row['yield'], row.secondary)} in {row.by_year:.0%} of the years, where "
        f"{row.design_by_year:.0%} was planned"
        for _, row in rows.iterrows()
    )
    return f"at the storage found for two yields, rule curves supply {figures}."


def about_futures(name: str, by_share: pd.DataFrame, basis: Basis) -> list[str]:
    """Warnings on the storage that is enough in 90% of the futures."""
    rows = by_share[by_share.reliability == DESIGN_RELIABILITY]
    return about(name, _below_record(rows, basis) + _too_few_futures(rows, basis))


def sampling_doubt(row: pd.Series) -> str:
    """A sentence on the sampling interval of one row of `storage_yield_reliability`."""
    if not (np.isfinite(row.lower) and np.isfinite(row.upper)):
        return "These futures give it no upper bound, so the true need may be far larger."
    return (
        "By the chance of the draw, more futures may give "
        f"{amount(row.lower)} to {amount(row.upper)}."
    )


def _below_record(rows: pd.DataFrame, basis: Basis) -> list[str]:
    below = _noted(rows, BELOW_RECORD)
    if below.empty:
        return []
    last = below.iloc[-1]
    needed = amount(last.record) if last.record < np.inf else "more than any storage"
    return [
        "the record itself needed more storage than is enough in "
        f"{DESIGN_RELIABILITY:.0%} of the futures, for the yield {_names(below)} {basis.unit} "
        f"(for {_names(below.tail(1))}: {needed} against {amount(last.storage)}). Do not build "
        "less than the record needed. If the generator is not 'model: disaggregation', try "
        "that: it remembers dry years."
    ]


def _too_few_futures(rows: pd.DataFrame, basis: Basis) -> list[str]:
    futures = basis.futures or 0
    rows = rows[np.isfinite(rows.storage) & (rows.storage > 0)]
    unsure = rows[~(rows.upper <= _WIDE_INTERVAL * rows.storage)]
    facts = []
    if len(unsure):
        last = unsure.iloc[-1]
        facts.append(
            f"the storage for {DESIGN_RELIABILITY:.0%} of them is not well known: "
            f"{amount(last.storage)} {basis.unit} for the yield {_names(unsure.tail(1))}. "
            + sampling_doubt(last)
        )
    if futures < 100:
        facts.append(
            f"{'The' if facts else 'the'} storage for 99% of them is just that of the worst."
        )
    if not facts:
        return []
    return [
        f"with only {counted(futures, 'future')}, {' '.join(facts)} Raise the generator's "
        "'realizations': four times as many about halve the doubt."
    ]


def about_existing(
    name: str, existing: Existing, policy: Policy, outlook: Outlook | None, basis: Basis
) -> list[str]:
    """Notices on an existing reservoir's settings and on its outlook."""
    notices: list[str] = []
    if not policy.curve_names and any(len(demand.supply) > 1 for demand in existing.demands):
        notices.append(
            "there are no rule curves, so only the first share of each 'supply' is used. "
            "Give 'existing.rule_curves' to ration by zone."
        )
    if policy.demands.sum() > basis.mean:
        notices.append(
            f"the demands add up to {amount(policy.demands.sum())} {basis.unit} a year, which is "
            f"more than the mean inflow of {amount(basis.mean)}. Check their unit."
        )
    if policy.curve_names and policy.curves.max() < 0.05 * policy.ceilings.max():
        notices.append(
            "all rule curves lie in the lowest 5% of the reservoir. Check that they are storages "
            f"in {basis.unit}."
        )
    if (policy.curves > np.maximum(policy.ceilings, np.roll(policy.ceilings, 1))).any():
        notices.append(
            f"the rule curve '{policy.curve_names[0]}' reaches into the flood space, so in that "
            "season even a full reservoir is in a lower zone. Check 'flood_storage'."
        )
    return about(name, notices + (_about_outlook(outlook) if outlook else []))


def gaps_in_operation(inflow: Inflow) -> list[str]:
    """Words to follow a colon, if a record's gaps bear on the shortage index."""
    record = inflow.with_partial_years()
    missing = record.gap_numbers > 0
    if not missing.any():
        return []
    days, years = int((missing * record.days).sum()), record.years[missing.any(axis=1)]
    return [
        f"the inflow is not known on {counted(days, 'day')}, in the water {named('year', years)}. "
        "The storage is carried through each gap with the inflow of a dry year, one in four. "
        "A shortage within a gap is not counted, so the true shortage index may be higher and "
        "the true yield lower."
    ]


def _about_outlook(outlook: Outlook) -> list[str]:
    notices: list[str] = []
    traces = len(outlook.traces)
    if not outlook.follows_recent_inflow:
        notices.append(
            f"the inflow of the month before {outlook.start.dates[0]} is not known, so the outlook "
            "takes no account of how wet or dry it has been. Bring the record up to date, or set "
            "'storage_now.recent_inflow'."
        )
    if outlook.hindcast_until:
        notices.append(
            f"'storage_now' is dated {outlook.start.dates[0]}, but the record goes on until "
            f"{outlook.hindcast_until}. So the outlook is a hindcast: it shows what could be "
            "expected on that day. For the months to come, give today's date and storage."
        )
    if outlook.is_extreme:
        notices.append(
            "the last month's inflow lies far outside that of all other years, so the outlook "
            "takes it to be less extreme than it is. Check the figure and its unit."
        )
    if traces < 100:
        text = (
            f"the outlook rests on {counted(traces, 'year')}, so its chances come in steps of "
            f"{1 / traces:.0%}, and 0% does not mean impossible. For finer chances, feed the "
            "reservoir from a generator with 'model: disaggregation'."
        )
        notices.append(text if traces < FEW_YEARS else Note(text))
    return notices


def _years_with_gaps(inflow: Inflow) -> list[int]:
    """The years that lie between the first reading and the last, and are not complete."""
    record = inflow.whole or inflow
    known = ~np.isnan(record.volumes.ravel())
    between = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    spanned = between.reshape(record.volumes.shape).all(axis=1)
    return record.years[spanned & ~record.complete].tolist()


def about(name: str, notices: list[str]) -> list[str]:
    return prefixed(f"Reservoir '{name}': ", notices)


def _noted(table: pd.DataFrame, sentence: str) -> pd.DataFrame:
    return table[table.note.str.contains(sentence, regex=False)]


def _names(rows: pd.DataFrame) -> str:
    names = map(target_name, rows["yield"], rows.secondary)
    return listed([name.replace(",", "") for name in names], 12)
