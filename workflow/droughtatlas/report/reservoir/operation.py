"""The rule curves of each design, and how reliably it then serves."""

import math

import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.reservoir import figures as draw
from droughtatlas.report.reservoir.tables import by_yield, titled
from droughtatlas.report.section import Block, Heading, Paragraph, Table
from droughtatlas.reservoir.ensemble import DESIGN_RELIABILITY
from droughtatlas.reservoir.notices import FORESIGHT, secondary_shortfall
from droughtatlas.reservoir.operation import RULE_CURVES, STANDARD
from droughtatlas.reservoir.study import CAPACITY, Study
from droughtatlas.wording import sentences

_MEASURES = {
    "by_year": phrase("By year"),
    "by_period": phrase("By period"),
    "by_volume": phrase("By volume"),
    "resilience": phrase("Resilience"),
    "vulnerability": phrase("Vulnerability"),
}
_CELLS = {
    "firm": phrase("firm"),
    "secondary": phrase("secondary"),
    STANDARD: phrase("standard"),
    RULE_CURVES: phrase("rule curves"),
}


def operation_blocks(study: Study, folder: FigureFolder) -> list[Block]:
    """Reliability, rule curves and a run through the record. Annual inflow has no curves."""
    if study.reliability_by_storage.empty:
        return []
    where = say("Each yield is run through the whole record, at the storage needed.")
    if study.basis.futures:
        where = say(
            "Each yield is run through every future, at the storage that is enough in {share:.0%} "
            "of them.",
            share=DESIGN_RELIABILITY,
        )
    measures = say(
        "Reliability with f failures in N years is (N - f) / (N + 1), so it stays under 100% even "
        "without any. Resilience is the chance that a failed period is the last of its spell, and "
        "vulnerability the mean of the spells' deepest shortages. For a single yield the rule "
        "curves release the same as the standard rule. What was planned stands in brackets."
    )
    blocks: list[Block] = [
        Heading(text=say("Rule curves and reliability")),
        Paragraph(text=sentences(where, measures)),
    ]
    at_capacity = study.reliability_by_storage.sized_by == CAPACITY
    cases = {
        say("Reliability at the storage needed."): study.reliability_by_storage[~at_capacity],
        say("Reliability at each capacity."): study.reliability_by_storage[at_capacity],
        say("Reliability at the yield model's storage."): study.reliability,
    }
    blocks += [_reliability(study, rows, caption) for caption, rows in cases.items() if len(rows)]
    if shortfall := secondary_shortfall(study):
        blocks.append(Paragraph(text=sentences(shortfall, say(FORESIGHT))))
    curves = study.curves_by_storage[study.curves_by_storage.sized_by != CAPACITY]
    if len(curves):
        text = say("The storage that each yield needs on each date, to last through the drought.")
        if len(study.pairs):
            text = say("Rule curves by sequent peak. A period's first storage decides its release.")
        if len(study.pairs) > draw.MOST_PANELS:
            text = sentences(text, say("The other pairs are in rule_curves_by_storage.csv."))
        blocks.append(folder.save(draw.rule_curves(study, curves), "rule_curves", text))
    if len(runs := study.peak_runs):
        shown = runs[runs.target == runs.target.iloc[-1]]
        text = say("A run through the record at the storage needed. Dashes mark the yields.")
        if study.basis.inflow.with_partial_years().gaps:
            text = sentences(text, say("Grey years are not complete."))
        blocks.append(folder.save(draw.operation(study, shown), "operation", text))
    return blocks


def _reliability(study: Study, rows: pd.DataFrame, caption: str) -> Table:
    rows = rows[(rows.secondary > 0) | (rows.rule == STANDARD)]
    cells = rows[["level", "rule"]].map(lambda cell: say(_CELLS[cell]))
    titles = {"active": phrase("Active storage"), "level": phrase("Supply"), "rule": phrase("Rule")}
    table = titled(rows.assign(level=cells.level, rule=cells.rule), titles)
    for measure, title in _MEASURES.items():
        if rows[measure].notna().any():
            table[say(title)] = [
                f"{_percent(found)} ({_percent(promised)})"
                for found, promised in zip(rows[measure], rows[f"design_{measure}"], strict=True)
            ]
    return by_yield(study.basis, rows, table, caption)


def _percent(share: float) -> str:
    return "–" if math.isnan(share) else f"{share:.2%}"
