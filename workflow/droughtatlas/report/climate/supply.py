"""What the report says and shows of each reservoir and system in other climates."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from droughtatlas.climate.scenarios import Climate
from droughtatlas.climate.stress import RAIN_PERCENTS
from droughtatlas.language import phrase, say
from droughtatlas.report.climate.figure import stress_figure
from droughtatlas.report.climate.words import (
    Part,
    change,
    labelled,
    scenario_table,
    supplier_label,
)
from droughtatlas.report.figures import FigureFolder
from droughtatlas.report.phrases import rounded, rounded_range
from droughtatlas.report.section import Answer, Heading, Paragraph, Table
from droughtatlas.reservoir.study import roughly, unit_in_words
from droughtatlas.study.stage import Tables
from droughtatlas.wording import sentences


def supply_parts(tables: Tables, climates: Sequence[Climate], folder: FigureFolder) -> list[Part]:
    """The stress tests and the scenarios' yields. Whatever has the least margin comes first."""
    stress, scenarios = Part([], [], []), Part([], [], [])
    for row in tables["margins"].sort_values("cautious_margin_percent", kind="stable").itertuples():
        grid, yields, models = (
            table[(table["kind"] == row.kind) & (table["name"] == row.name)]
            for table in (tables[name] for name in ("stress_test", "yield", "yield_by_model"))
        )
        yields = labelled(yields, climates)
        text = sentences(margin_sentence(row), _size(row))
        stress.answers.append(Answer(topic=say("How much drier it can get"), text=text))
        picture = replace(folder, synthetic=bool(row.synthetic)).save(
            stress_figure(grid, yields, models, row),
            f"{row.kind}-{row.name}",
            _caption(row, yields),
        )
        stress.blocks.extend(
            [
                Heading(text=supplier_label(row.kind, row.name)),
                Paragraph(text=text),
                picture,
            ]
        )
        if len(yields):
            stress.blocks.append(_table(yields, row))
            scenarios.answers.extend(_answer(own) for _, own in yields.iterrows())
    if stress.answers:
        text = say(
            "In the stress test, all months lose the same share of their rain, and each degree "
            "adds 3% to evaporation. The catchment's model says how much less flow that gives. "
            "Its error is that on the dry half of the observed years, when it is fitted to the "
            "wet half. Where it gave too much, all flow is lowered by as much for the dashed "
            "line. A long drought can bring a larger error."
        )
        stress.details.append(Paragraph(text=text))
    return [stress, scenarios]


def margin_sentence(row: Any) -> str:
    """For a row of `margins`: how much drier it can get, with the error of the model."""
    if row.margin_percent < 0:
        text = phrase(
            "{name} cannot supply {demand} {unit} a year at a shortage index of {index:g} even "
            "today: it would need {margin} more rain."
        )
    elif row.dry_year_bias <= 0:
        text = phrase(
            "{name} can supply {demand} {unit} a year at a shortage index of {index:g} with "
            "{margin} less rain. In dry years as a whole the catchment's model gave {bias} too "
            "little flow, so nothing is taken off for its error."
        )
    elif row.cautious_margin_percent < 0:
        text = phrase(
            "{name} can supply {demand} {unit} a year at a shortage index of {index:g} with "
            "{margin} less rain, but has no margin if the catchment's model gives {bias} too much "
            "flow, as it did in dry years."
        )
    elif _margin(row.cautious_margin_percent) == _margin(row.margin_percent):
        text = phrase(
            "{name} can supply {demand} {unit} a year at a shortage index of {index:g} with "
            "{margin} less rain, even if the catchment's model gives {bias} too much flow, as it "
            "did in dry years."
        )
    else:
        text = phrase(
            "{name} can supply {demand} {unit} a year at a shortage index of {index:g} with "
            "{margin} less rain, or {cautious} less if the catchment's model gives {bias} too much "
            "flow, as it did in dry years."
        )
    return say(
        text,
        name=supplier_label(row.kind, row.name),
        demand=roughly(row.demand),
        unit=unit_in_words(row.unit),
        index=row.at_index,
        margin=_margin(row.margin_percent),
        cautious=_margin(row.cautious_margin_percent),
        bias=_percent(round(100 * abs(row.dry_year_bias))),
    )


def _size(row: Any) -> str:
    """A planned reservoir's own section may name another size, such as that for its futures."""
    if not row.planned:
        return ""
    gaps = {"capacity": rounded(row.capacity, 3), "unit": unit_in_words(row.unit)}
    return say("That is for a capacity of {capacity} {unit}, on the catchment's record.", **gaps)


def _margin(percent: float) -> str:
    """Rounded to the safe side."""
    whole = abs(math.floor(percent))
    is_at_edge = -percent in RAIN_PERCENTS[[0, -1]]
    return say("over {number}%", number=whole) if is_at_edge else _percent(whole)


def _percent(whole: int) -> str:
    return f"{whole}%" if whole else say("under 1%")


def _heat(row: Any) -> str:
    if not 0.05 <= row.rain_percent_per_c < 10:
        return ""
    return say(
        "Each degree of warming counts as {percent:.1f}% less rain.", percent=row.rain_percent_per_c
    )


def _caption(row: Any, yields: pd.DataFrame) -> str:
    what = say(
        "The yield is what a capacity of {capacity} {unit} supplies in a year at a shortage index "
        "of {index:g}, without rationing. So a demand that is met may still be short in a drought.",
        capacity=roughly(row.capacity),
        unit=unit_in_words(row.unit),
        index=row.at_index,
    )
    marks = say(
        "A mark is hollow where it falls short. A scenario is run with its own seasons and "
        "spread, so its yield can differ from that of the lines."
    )
    models = say("Small marks are single models; a triangle lies beyond the edge.")
    return sentences(
        what, _heat(row), marks if len(yields) else "", models if yields["models"].any() else ""
    )


def _answer(row: pd.Series) -> Answer:
    text = say(
        "{name} would yield {then} {unit} a year, a change of {change}, against a demand of "
        "{demand}.",
        name=supplier_label(row["kind"], row["name"]),
        then=rounded(row["yield"]),
        unit=unit_in_words(row["unit"]),
        change=change(row),
        demand=roughly(row["demand"]),
    )
    of_models = say(
        "The models give {range}; it falls short in {short} of {models}.",
        range=rounded_range(row["lowest_yield"], row["highest_yield"]),
        short=row["models_short"],
        models=row["models"],
    )
    text = sentences(row["description"], text, of_models if row["models"] > 1 else "")
    return Answer(topic=say("Yield"), text=text)


def _table(yields: pd.DataFrame, supplier: Any) -> Table:
    header = [
        say("The yield covers the demand"),
        say("Yield today"),
        say("Yield then"),
        say("Change"),
    ]
    header += [say("Shortage index today"), say("Shortage index then")]
    caption = say(
        "The yield in {unit} a year, and the shortage index with its own rationing",
        unit=unit_in_words(supplier.unit),
    )
    cells = [_cells(row) for _, row in yields.iterrows()]
    return scenario_table(caption, header, cells, yields, folded=False)


def _cells(row: pd.Series) -> list[str]:
    is_met = say("yes") if row["yield"] >= row["demand"] else say("no")
    then, index = rounded(row["yield"], 3), f"{row['shortage_index']:.2f}"
    if row["models"] > 1:
        met = row["models"] - row["models_short"]
        is_met = say("in {some} of {all} models", some=met, all=row["models"])
        then += f" ({rounded_range(row['lowest_yield'], row['highest_yield'])})"
        low, high = (f"{row[f'{end}_shortage_index']:.2f}" for end in ("lowest", "highest"))
        index += f" ({say('{low} to {high}', low=low, high=high)})"
    today = rounded(row["today_yield"], 3), f"{row['today_shortage_index']:.2f}"
    return [is_met, today[0], then, change(row), today[1], index]
