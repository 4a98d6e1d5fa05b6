"""A reservoir's storage in a few sentences, for the report's first page."""

import numpy as np
import pandas as pd

from droughtatlas.reservoir.ensemble import BELOW_RECORD, DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import sampling_doubt
from droughtatlas.reservoir.study import (
    LOWER_BOUND,
    WHOLE_RECORD,
    WRAPS,
    Study,
    amount,
    sentences,
)


def record_finding(name: str, study: Study, synthetic: bool) -> list[str]:
    """The storage of the largest yield that has one, and which of the two methods gave it."""
    basis, possible = study.basis, study.single[np.isfinite(study.single.design)]
    if possible.empty:
        return []
    row = possible.iloc[-1]
    text = (
        f"Reservoir '{name}': a firm yield of {amount(row['yield'])} {basis.unit} a year needs "
        f"{amount(row.design)} {basis.unit} of {_kind(study)} storage"
    )
    if row.design_from == WHOLE_RECORD:
        text += (
            f", by one pass over the whole record. It is empty on {row.whole_record_end}. Sequent "
            f"peak gives only {amount(row.sequent_peak)}, on {basis}."
        )
    else:
        text += f", by sequent peak on {basis}."
        if WRAPS in row.note:
            text += (
                " That joins the record's end to its start; one pass over the whole record needs "
                f"{amount(row.whole_record)}."
            )
    remarks = {
        "The seasons need more on top.": basis.annual,
        LOWER_BOUND: basis.inflow.gaps,
        "The inflow is synthetic.": synthetic,
    }
    return [f"{text} {sentences(remarks)}".strip()]


def ensemble_finding(name: str, study: Study, by_share: pd.DataFrame) -> list[str]:
    """The same for 90% of the futures. It gives way to the record where that needed more."""
    row, unit = headline_row(by_share), study.basis.unit
    if row is None:
        return []
    supply, futures = (
        f"{amount(row['yield'])} {unit} a year",
        f"{row.reliability:.0%} of {study.basis}",
    )
    if BELOW_RECORD not in row.note:
        text = (
            f"{amount(row.storage)} {unit} of {_kind(study)} storage supplies {supply} without "
            f"fail in {futures}. {sampling_doubt(row)}"
        )
        if not np.isnan(row.record):
            text += f" The record needed {amount(row.record)}."
    else:
        needed = "no storage would have supplied"
        if row.record < np.inf:
            needed = f"it took {amount(row.record)} {unit} of {_kind(study)} storage to supply"
        text = (
            f"{needed} {supply} through the record. The "
            f"{amount(row.storage)} that is enough in {futures} is below the record's own need, "
            "and would have failed."
        )
    return [f"Reservoir '{name}': {text}"]


def headline_row(by_share: pd.DataFrame) -> pd.Series | None:
    """That of the largest firm yield for which some storage is enough in 90% of the futures."""
    likely = by_share[(by_share.secondary == 0) & (by_share.reliability == DESIGN_RELIABILITY)]
    possible = likely[np.isfinite(likely.storage)]
    return possible.iloc[-1] if len(possible) else None


def _kind(study: Study) -> str:
    return "over-year" if study.basis.annual else "active"
