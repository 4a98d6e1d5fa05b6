"""What the report says of the dry totals under each scenario."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from droughtatlas.climate.scenarios import Climate
from droughtatlas.language import say
from droughtatlas.report.climate.words import Part, change, labelled, scenario_table
from droughtatlas.report.phrases import rarity, rarity_range, rounded, rounded_range, season, years
from droughtatlas.report.section import Answer, Block, Heading, Table
from droughtatlas.study.stage import Tables
from droughtatlas.wording import sentences


def rain_parts(tables: Tables, climates: Sequence[Climate]) -> Part:
    """From the tables of `scenario_stage`."""
    typical = labelled(tables["climate_typical"], climates)
    main = typical[typical["role"] == "headline"]
    if main.empty:
        return Part([], [], [])
    worst = typical[typical["role"] == "worst_season"]
    answers = [
        Answer(
            topic=say("Dry years"),
            text=_answer(row, worst[worst["scenario"] == row.scenario]),
        )
        for row in main.itertuples()
    ]
    first = main.iloc[0]
    gaps = {"period": f"{first['return_period_years']:g}", "months": _season(first)}
    shown = typical[typical["role"] != "season"]
    caption = say(
        "The {period}-year dry total at the gauge with the median change", period=gaps["period"]
    )
    blocks: list[Block] = [
        Heading(text=say("Dry years")),
        _table(shown, say("Season"), shown.apply(_season, axis=1), caption),
    ]

    key = ["months", "end_month", "return_period_years"]
    areas = tables["climate_area_low_rainfall"]
    areas = labelled(areas[(areas[key] == first[key]).all(axis=1)], climates)
    if len(areas):
        caption = say("The {period}-year dry total of each area, {months}", **gaps)
        blocks.append(_table(areas, say("Area"), areas["area"], caption, folded=True))
    details: list[Block] = []
    if len(seasons := typical[typical["role"] != "headline"]):
        caption = say("Each season at the gauge with the median change")
        names = seasons.apply(_season, axis=1)
        details.append(_table(seasons, say("Season"), names, caption, folded=True))
    return Part(answers, blocks, details)


def _season(row: Any) -> str:
    return season(row.months, row.end_month)


def _answer(row: Any, worst: pd.DataFrame) -> str:
    gaps = {"period": f"{row.return_period_years:g}", "months": _season(row)}
    if row.unclear:
        text = say(
            "The change of the {period}-year dry total of {months} is unclear at a typical "
            "gauge: chance would explain it.",
            **gaps,
        )
    elif row.change_percent == 0:
        text = say("The {period}-year dry total of {months} stays as it is.", **gaps)
    else:
        text = say(
            "At a typical gauge, today's {period}-year dry total of {months} would come once in "
            "{rarity}.",
            rarity=rarity(row.future_return_period_years),
            **gaps,
        )
    of_models = ""
    if row.models > 1:
        of_models = say(
            "The models give {low} to {high} years, and {agreeing} of {models} agree on the "
            "direction.",
            low=years(row.shortest_return_period_years),
            high=years(row.longest_return_period_years),
            agreeing=row.models_agreeing,
            models=row.models,
        )
    seasons = (
        say(
            "{months} dries most: its dry total falls by {percent:.0f}%.",
            months=_season(own),
            percent=-own.change_percent,
        )
        for own in worst.itertuples()
    )
    return sentences(row.description, text, of_models, *seasons)


def _table(
    rows: pd.DataFrame, heading: str, names: pd.Series, caption: str, *, folded: bool = False
) -> Table:
    header = [heading, say("Today (mm)"), say("Then (mm)"), say("Change")]
    header.append(say("Today's total comes once in (years)"))
    cells = [[name, *_cells(row)] for name, row in zip(names, rows.itertuples(), strict=True)]
    return scenario_table(caption, header, cells, rows, folded)


def _cells(row: Any) -> list[str]:
    then, period = rounded(row.estimate_mm, 3), row.future_return_period_years
    often = "–" if pd.isna(period) else years(period)
    if row.models > 1:
        then += f" ({rounded_range(row.lowest_mm, row.highest_mm)})"
        span = rarity_range(row.shortest_return_period_years, row.longest_return_period_years)
        often += f" ({span})" if span else ""
    return [rounded(row.today_mm, 3), then, change(row), often]
