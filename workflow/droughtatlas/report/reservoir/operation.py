"""The rule curves of each design, and how reliably it then serves."""

import math

import pandas as pd

from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import figures as draw
from droughtatlas.report.reservoir.tables import by_yield, titled
from droughtatlas.report.section import Block, Heading, Paragraph, Table
from droughtatlas.reservoir.ensemble import DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import FORESIGHT, secondary_shortfall
from droughtatlas.reservoir.operation import MEASURES, STANDARD
from droughtatlas.reservoir.study import (
    CAPACITY,
    Study,
)


def operation_blocks(study: Study, folder: FigureFolder) -> list[Block]:
    """Reliability, rule curves and a run through the record. Annual inflow has no curves."""
    if study.reliability_by_storage.empty:
        return []
    where = "the whole record at the storage needed"
    if study.basis.futures:
        where = f"every future at the storage that is enough in {DESIGN_RELIABILITY:.0%} of them"
    if len(study.yields):
        where += ", and at each capacity"
    blocks: list[Block] = [
        Heading(text="Rule curves and reliability"),
        Paragraph(
            text=f"Each yield is run through {where}. Reliability "
            "with f failures in N years is (N - f) / (N + 1), so it stays under 100% even without "
            "any. Resilience is the chance that a failed period is the last of its spell, and "
            "vulnerability the mean of the spells' deepest shortages. For a single yield the rule "
            "curves release the same as the standard rule."
        ),
    ]
    at_capacity = study.reliability_by_storage.sized_by == CAPACITY
    cases = {
        "at the storage needed": study.reliability_by_storage[~at_capacity],
        "at each capacity": study.reliability_by_storage[at_capacity],
        "at the yield model's storage": study.reliability,
    }
    for number, (storage, rows) in enumerate(cases.items()):
        caption = f"Reliability {storage}, and in brackets what was planned."
        if len(rows):
            blocks.append(_reliability(study, rows, caption, folded=number > 0))
    if shortfall := secondary_shortfall(study):
        blocks.append(Paragraph(text=f"{shortfall.capitalize()} {FORESIGHT}"))
    curves = study.curves_by_storage[study.curves_by_storage.sized_by != CAPACITY]
    if len(curves):
        caption = "The storage that each yield needs on each date, to last through the drought."
        if len(study.pairs):
            caption = "Rule curves by sequent peak. A period's first storage decides its release."
        if len(study.pairs) > draw.MOST_PANELS:
            caption += " The other pairs are in rule_curves_by_storage.csv."
        blocks.append(folder.save(draw.rule_curves(study, curves), "rule_curves", caption))
    if len(runs := study.peak_runs):
        shown = runs[runs.target == runs.target.iloc[-1]]
        caption = "A run through the record at the storage needed. Dashes mark the yields."
        if study.basis.inflow.with_partial_years().gaps:
            caption += " Grey years are not complete."
        blocks.append(folder.save(draw.operation(study, shown), "operation", caption))
    return blocks


def _reliability(study: Study, rows: pd.DataFrame, caption: str, *, folded: bool) -> Table:
    rows = rows[(rows.secondary > 0) | (rows.rule == STANDARD)]
    titles = {"active": "Active storage", "level": "Supply", "rule": "Rule"}
    table = titled(rows, titles)
    for measure in MEASURES:
        if rows[measure].notna().any():
            table[measure.replace("_", " ").capitalize()] = [
                f"{_percent(found)} ({_percent(promised)})"
                for found, promised in zip(rows[measure], rows[f"design_{measure}"], strict=True)
            ]
    return by_yield(study, rows, table, caption, folded=folded)


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.2%}"
