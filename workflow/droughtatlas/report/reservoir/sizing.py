"""The tables of storage against yield."""

import math

import numpy as np
import pandas as pd

from droughtatlas.report.reservoir.findings import headline_row
from droughtatlas.report.reservoir.tables import by_yield, titled, volume_format
from droughtatlas.report.section import Block, Paragraph, Table, Tone
from droughtatlas.reservoir.study import (
    WHOLE_RECORD,
    WRAPS,
    Study,
    amount,
)
from droughtatlas.wording import counted

_NEED_COLUMNS = {
    "failure_years": "Failure years",
    "design": "Storage needed",
    "design_total": "With dead and flood storage",
    "sequent_peak": "Sequent peak",
    "whole_record": "Whole record",
    "if_gaps_were_driest": "If gaps were the driest year",
    "last_full": "Last full",
    "empty": "Empty",
}
_SAFE_YIELDS = ("Sequent peak", "Whole record", "The record alone")
_MODEL_COLUMNS = {
    "over_year": "Over-year",
    "within_year": "Within-year",
    "total": "Total",
    "active": "Yield model, active",
    "sequent_peak": "Sequent peak",
}


def futures_blocks(study: Study, futures: pd.DataFrame, means: pd.Series) -> list[Block]:
    """The storage that is enough in each share of the futures, set against the record's."""
    wide = futures.pivot(index="target", columns="reliability", values="storage")
    table = wide.rename(columns=lambda share: f"{share:.0%} of futures")
    rows = futures.drop_duplicates("target").set_index("target")
    if rows.record_years.notna().any():
        table["The record alone"] = rows.record
        table["Futures it would serve"] = rows.record_reliability
        text = _against_record(study, futures, means)
    else:
        text = "The generator has no record of complete years to set beside its futures."
    caption = "Active storage that never fails in a share of the futures, by sequent peak."
    if np.isinf(table).any(axis=None):
        caption += " A dash means that no storage is enough."
    return [
        by_yield(study, rows, table, caption, percent=["Futures it would serve"]),
        Paragraph(text=text),
    ]


def _against_record(study: Study, futures: pd.DataFrame, means: pd.Series) -> str:
    """Why the futures need another storage than the record: their length, and their spread."""
    record_years, years = int(futures.record_years.iloc[0]), len(study.basis.inflow.volumes)
    text = f"The record has {counted(record_years, 'complete water year')}, and a future {years}."
    row = headline_row(futures)
    if row is not None and not np.isnan(row.at_record_length):
        text += (
            f" A longer run meets a worse drought: for the yield {amount(row['yield'])}, "
            f"{amount(row.at_record_length)} is enough in the first {record_years} years of "
            f"{row.reliability:.0%} of the futures, and {amount(row.storage)} in all their years. "
            "Set the generator's 'years' to the life that you plan for."
        )
    return (
        f"{text} The futures also differ as a whole: the mean inflow of the middle 90% lies "
        f"between {amount(means.quantile(0.05))} and {amount(means.quantile(0.95))}. Under "
        "'model: disaggregation' this includes what the record leaves unknown, so a short record "
        "asks for more storage."
    )


def sizing_blocks(study: Study) -> list[Block]:
    """The storage that each yield needs, and the yield model beside it."""
    storage = study.storage.replace("", np.nan)
    if (storage.dead + storage.flood == 0).all():
        storage = storage.drop(columns=["total", "design_total"], errors="ignore")
    blocks = [] if study.basis.futures else _needs(study, storage)
    blocks += [
        Paragraph(text=note) for note in storage.note[np.isinf(storage.sequent_peak)].unique()
    ]
    table = titled(storage, _MODEL_COLUMNS)
    verdicts, tones = zip(*map(_verdict, storage.sequent_peak, storage.model_error), strict=True)
    if any(verdicts):
        table["Model against sequent peak"] = verdicts
    caption = "The yield model beside sequent peak"
    caption += ": medians of the futures." if study.basis.futures else "."
    if "Total" in table:
        caption += " The total includes dead and flood storage; sequent peak does not."
    return [*blocks, by_yield(study, storage, table, caption, tones=list(tones), folded=True)]


def _needs(study: Study, storage: pd.DataFrame) -> list[Block]:
    """A record's storages, with the dates of the drought that sets each."""
    by_whole = storage.design_from == WHOLE_RECORD
    dated = storage.assign(
        last_full=storage.whole_record_start.where(by_whole, storage.critical_start),
        empty=storage.whole_record_end.where(by_whole, storage.critical_end),
    )
    text = (
        "Sequent peak runs through the complete years as a cycle. The whole record is one pass "
        "through every reading, from a full reservoir. The storage needed is the larger."
    )
    if (study.storage.note.str.contains(WRAPS, regex=False) & ~by_whole).any():
        text += " Where 'Empty' is not after 'Last full', the cycle joins two ends of the record."
    table = by_yield(study, storage, titled(dated, _NEED_COLUMNS), "Active storage for each yield.")
    return [table, Paragraph(text=text)]


def _verdict(peak: float, error: float) -> tuple[str, Tone | None]:
    if math.isinf(peak):
        return "no storage is enough", "bad"
    if math.isnan(error):
        return "", None
    if error < 0:
        return f"{-error:.1%} too small", "bad"
    if error > 0.1:
        return f"{error:.0%} larger" if error < 10 else "far larger", "caution"
    return f"{error:.1%} larger" if error else "equal", "good"


def yield_blocks(study: Study, shortage_index: float) -> list[Block]:
    """The yield of each capacity. Nothing, if no capacity is given."""
    if study.yields.empty:
        return []
    titles = {
        "capacity": "Capacity",
        "active": "Active storage",
        "reliability": "Share of futures",
        "yield_model": "Yield model",
        "sequent_peak": "Sequent peak",
        "whole_record": "Whole record",
        "record": "The record alone",
        "at_shortage_index": f"At shortage index {shortage_index:.3g}",
    }
    table = titled(study.yields, titles)
    safe = [f"'{title}'" for title in _SAFE_YIELDS if title in table]
    firm = safe[0] if len(safe) == 1 else f"the smaller of {' and '.join(safe)}"
    caption = (
        f"The yield of each capacity. For a firm yield, take {firm}. The last column allows "
        f"shortages. {study.yields.note.iloc[0]}"
    )
    formats = dict.fromkeys(table, volume_format(study)) | {"Share of futures": ".0%"}
    return [Table.of(table, caption.strip(), formats=formats)]
