"""What the years that a catchment's model adds do to a reservoir's or a system's figures."""

import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.report.phrases import month_name
from droughtatlas.report.reservoir.answers import Results
from droughtatlas.report.reservoir.tables import ESTIMATE, plain_table
from droughtatlas.report.section import Block, Heading, Paragraph
from droughtatlas.reservoir.study import amount, roughly
from droughtatlas.reservoir.supply import Observed
from droughtatlas.wording import sentences

_FIGURES = {
    "driest_12_months": phrase("Inflow of the driest 12 months"),
    "storage": phrase("Usable storage for a yield of {demand}"),
    "firm_yield": phrase("Firm yield of a capacity of {capacity}"),
    "at_shortage_index": phrase("Yield of a capacity of {capacity}, at shortage index {index:.3g}"),
    "shortage_index": phrase("Shortage index of the demands"),
}


def longer_record_blocks(results: Results) -> list[Block]:
    """Nothing, unless the record reaches beyond its observed period."""
    rows, record = results.tables["longer_record"], results.record
    if rows.empty:
        return []
    index, drought = results.settings.shortage_index, rows.iloc[0]
    names = [
        say(_FIGURES[quantity], capacity=roughly(capacity), demand=amount(demand), index=index)
        for quantity, capacity, demand in zip(
            rows.quantity, rows.capacity, rows.demand, strict=True
        )
    ]
    columns = {
        "name": (say("Figure"), ""),
        "observed": (say("Observed period"), ESTIMATE),
        "whole": (say("Whole record"), ESTIMATE),
    }
    caption = say("The observed period, with its gaps filled, beside the whole record.")
    gauged = Observed(record.observed_period, []).basis().whole_in_words()
    periods = say(
        "The river's gauge gives {observed}. The model makes that {whole}.",
        observed=gauged,
        whole=record.basis().whole_in_words(),
    )
    return [
        Heading(text=say("What the longer record changes")),
        Paragraph(text=sentences(periods, _worst_drought(drought))),
        plain_table(rows.assign(name=names), columns, caption),
    ]


def _worst_drought(row: pd.Series) -> str:
    observed, whole = (month_name(row[f"{period}_start"][:7]) for period in ("observed", "whole"))
    if observed == whole:
        return say("In both, the driest 12 months began in {month}.", month=whole)
    return say(
        "The driest 12 months of the observed period began in {observed}. Those from {whole} "
        "were drier still, by the model.",
        whole=whole,
        observed=observed,
    )
