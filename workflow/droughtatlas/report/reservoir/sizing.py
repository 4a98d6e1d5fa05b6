"""The tables of storage against yield: the figures to use, and folded, all other estimates."""

import math

import numpy as np
import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report.phrases import rounded
from droughtatlas.report.reservoir.answers import firm_yields, headline_row
from droughtatlas.report.reservoir.tables import (
    AS_GIVEN,
    ESTIMATE,
    by_yield,
    plain_table,
    titled,
    volume_format,
)
from droughtatlas.report.section import Block, Heading, Paragraph, Table, Tone
from droughtatlas.reservoir.analysis import ReservoirResults
from droughtatlas.reservoir.ensemble import DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import sampling_doubt
from droughtatlas.reservoir.study import (
    NO_SEASONS,
    UPPER_BOUND,
    WHOLE_RECORD,
    WRAPS,
    Study,
    amount,
    reserved_storage,
    target_name,
    why_impossible,
)
from droughtatlas.wording import sentences

_NEED_COLUMNS = {
    "failure_years": phrase("Failure years"),
    "design": phrase("Storage needed"),
    "sequent_peak": phrase("Sequent peak"),
    "whole_record": phrase("Whole record"),
    "if_gaps_were_driest": phrase("If gaps were the driest year"),
    "last_full": phrase("Last full"),
    "empty": phrase("Empty"),
}
_MODEL_COLUMNS = {
    "over_year": phrase("Over-year"),
    "within_year": phrase("Within-year"),
    "total": phrase("Total"),
    "active": phrase("Yield model, active"),
    "sequent_peak": phrase("Sequent peak"),
}
_YIELD_COLUMNS = {
    "capacity": phrase("Capacity"),
    "active": phrase("Active storage"),
    "reliability": phrase("Share of futures"),
    "yield_model": phrase("Yield model"),
    "sequent_peak": phrase("Sequent peak"),
    "whole_record": phrase("Whole record"),
    "record": phrase("The record alone"),
}


def design_blocks(results: ReservoirResults) -> list[Block]:
    """One storage for each yield, and one firm yield for each capacity."""
    settings, blocks = results.settings, list[Block]()
    if settings.yields or settings.two_yields or not results.policy:
        blocks += _storages(results)
    if len(yields := firm_yields(results)):
        at_index = say("At shortage index {index:.3g}", index=settings.shortage_index)
        columns = {
            "capacity": (say("Capacity"), AS_GIVEN),
            "firm": (say("Firm yield"), ESTIMATE),
            "at_shortage_index": (at_index, ESTIMATE),
        }
        caption = say("The yield of each capacity. The last column allows shortages.")
        blocks.append(plain_table(yields, columns, caption))
    return [Heading(text=say("Storage and yield")), *blocks] if blocks else []


def _storages(results: ReservoirResults) -> list[Block]:
    basis, rows = results.basis, results.study.storage
    caption = say("The storage that would have supplied each yield through the record.")
    if basis.futures:
        rows = results.raw_tables["storage_yield_reliability"]
        rows = rows[rows.reliability == DESIGN_RELIABILITY]
        caption = say(
            "The storage that supplies each yield for {years} years, with a chance of "
            "{share:.0%}. It is never less than the record needed.",
            years=len(basis.inflow.volumes),
            share=DESIGN_RELIABILITY,
        )
    if rows.secondary.any():
        caption = sentences(caption, say("A yield after a plus sign may fail in dry years."))
    reserved = 0 if basis.annual else reserved_storage(results.settings)
    rows = rows.assign(
        name=list(map(target_name, rows["yield"], rows.secondary)),
        with_reserve=rows.design + (reserved or np.nan),
    )
    columns = {
        "name": (say("Yield"), ""),
        "design": (say("Usable storage"), ESTIMATE),
        "with_reserve": (say("With dead and flood storage"), ESTIMATE),
    }
    demands = (rows["yield"] + rows.secondary)[np.isinf(rows.design)]
    reasons = dict.fromkeys(why_impossible(demand, basis) for demand in demands)
    return [plain_table(rows, columns, caption), *(Paragraph(text=why) for why in reasons)]


def futures_blocks(results: ReservoirResults, futures: pd.DataFrame) -> list[Block]:
    """The storage that is enough in each share of the futures, set against the record's."""
    wide = futures.pivot(index="target", columns="reliability", values="storage")
    table = wide.rename(columns=lambda share: say("{share:.0%} of futures", share=share))
    rows, served = (
        futures.drop_duplicates("target").set_index("target"),
        say("Futures it would serve"),
    )
    if rows.record_years.notna().any():
        table[say("The record alone")], table[served] = rows.record, rows.record_reliability
        text = _against_record(results, futures)
    else:
        text = say("The generator has no record of complete years to set beside its futures.")
    caption = say("Active storage that never fails in a share of the futures, by sequent peak.")
    if np.isinf(table).any(axis=None):
        caption = sentences(caption, say("A dash means that no storage is enough."))
    if (row := headline_row(futures)) is not None:
        storage = say(
            "For the yield {supply}, {storage} is enough in {share:.0%} of the futures.",
            supply=amount(row["yield"]),
            storage=rounded(row.storage),
            share=row.reliability,
        )
        text = sentences(storage, sampling_doubt(row), text)
    return [Paragraph(text=text), by_yield(results.basis, rows, table, caption, percent=[served])]


def _against_record(results: ReservoirResults, futures: pd.DataFrame) -> str:
    """Why the futures need another storage than the record: their length, and their spread."""
    means, row = results.raw_tables["futures"].mean_inflow, headline_row(futures)
    lengths = say(
        "The record has {record}, and a future has {n} years.",
        record=results.record.basis().in_words(),
        n=len(results.basis.inflow.volumes),
    )
    longer = ""
    if row is not None and not np.isnan(row.at_record_length):
        longer = say(
            "A longer run meets a worse drought: for the yield {supply}, {early} is enough in the "
            "first {n} years of {share:.0%} of the futures, and {storage} in all their years. Set "
            "the generator's 'years' to the life that you plan for.",
            supply=amount(row["yield"]),
            early=rounded(row.at_record_length),
            n=int(row.record_years),
            share=row.reliability,
            storage=rounded(row.storage),
        )
    spread = say(
        "The futures also differ as a whole: the mean inflow of the middle 90% lies between {low} "
        "and {high}. Under 'model: disaggregation' this includes what the record leaves unknown, "
        "so a short record asks for more storage.",
        low=rounded(means.quantile(0.05)),
        high=rounded(means.quantile(0.95)),
    )
    return sentences(lengths, longer, spread)


def sizing_blocks(study: Study) -> list[Block]:
    """The storage that each yield needs by each method, and the yield model beside it."""
    storage = study.storage.replace("", np.nan)
    if (storage.dead + storage.flood == 0).all():
        storage = storage.drop(columns="total")
    blocks = [] if study.basis.futures else _needs(study, storage)
    table = titled(storage, _MODEL_COLUMNS)
    verdicts, tones = zip(*map(_verdict, storage.sequent_peak, storage.model_error), strict=True)
    if any(verdicts):
        table[say("Model against sequent peak")] = verdicts
    caption = say("The yield model beside sequent peak.")
    if study.basis.futures:
        caption = say("The yield model beside sequent peak: medians of the futures.")
    if say("Total") in table:
        total = say("The total includes dead and flood storage; sequent peak does not.")
        caption = sentences(caption, total)
    return [*blocks, by_yield(study.basis, storage, table, caption, tones=list(tones))]


def _needs(study: Study, storage: pd.DataFrame) -> list[Block]:
    """A record's storages, with the dates of the drought that sets each."""
    by_whole = storage.design_from == WHOLE_RECORD
    dated = storage.assign(
        last_full=storage.whole_record_start.where(by_whole, storage.critical_start),
        empty=storage.whole_record_end.where(by_whole, storage.critical_end),
    )
    text = say(
        "Sequent peak runs through the complete years as a cycle. The whole record is one pass "
        "through every reading, from a full reservoir. The storage needed is the larger."
    )
    if (study.storage.note.str.contains(WRAPS, regex=False) & ~by_whole).any():
        joins = say(
            "Where 'Empty' is not after 'Last full', the cycle joins two ends of the record."
        )
        text = sentences(text, joins)
    table, caption = titled(dated, _NEED_COLUMNS), say("Active storage for each yield.")
    return [Paragraph(text=text), by_yield(study.basis, storage, table, caption)]


def _verdict(peak: float, error: float) -> tuple[str, Tone | None]:
    if math.isinf(peak):
        return say("no storage is enough"), "bad"
    if math.isnan(error):
        return "", None
    if error < 0:
        return say("{share:.1%} too small", share=-error), "bad"
    if error > 0.1:
        return say("{share:.0%} larger", share=error) if error < 10 else say(
            "far larger"
        ), "caution"
    return say("{share:.1%} larger", share=error) if error else say("equal"), "good"


def yield_blocks(study: Study, shortage_index: float) -> list[Block]:
    """The yield of each capacity by each method. Nothing, if no capacity is given."""
    if study.yields.empty:
        return []
    table, basis = titled(study.yields, _YIELD_COLUMNS), study.basis
    table[say("At shortage index {index:.3g}", index=shortage_index)] = (
        study.yields.at_shortage_index
    )
    caption = sentences(
        say(
            "The yield of each capacity by each method. The firm yield is the smaller of those by "
            "sequent peak and by the record."
        ),
        say(NO_SEASONS) if basis.annual else "",
        say(UPPER_BOUND) if basis.inflow.gaps else "",
    )
    formats = dict.fromkeys(table, volume_format(basis)) | {say("Share of futures"): ".0%"}
    return [Table.of(table, caption, formats=formats, folded=True)]
