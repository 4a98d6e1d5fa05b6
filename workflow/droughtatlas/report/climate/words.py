"""What the parts on rain and on supply share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from droughtatlas.climate.scenarios import Climate
from droughtatlas.language import phrase, say
from droughtatlas.report.section import Answer, Block, Table
from droughtatlas.wording import counted, listed


class Part(NamedTuple):
    """What one subject adds to the section."""

    answers: list[Answer]
    blocks: list[Block]
    details: list[Block]


def scenario_label(climate: Climate) -> str:
    """The scenario's name, with a mark if it is made up."""
    return (
        say("{name} (made up)", name=climate.name) if climate.settings.synthetic else climate.name
    )


def supplier_label(kind: Any, name: Any) -> str:
    """A reservoir and a system may have the same name."""
    return say(
        phrase("System {name}") if kind == "system" else phrase("Reservoir {name}"), name=name
    )


def described(climate: Climate) -> str:
    """As in `Scenario drier (made up): −10% rain and +2 °C.`"""
    settings = climate.settings
    if settings.baseline and settings.future:
        what = say(
            "{models}, {future} against {baseline}",
            models=counted(climate.models, "climate model"),
            baseline="{}–{}".format(*settings.baseline),
            future="{}–{}".format(*settings.future),
        )
    else:
        parts = {
            phrase("{change}% rain"): settings.rain_percent,
            phrase("{change}% spread of the years"): [settings.spread_percent],
            phrase("{change} °C"): settings.warming_c,
        }
        changed = [say(text, change=_stated(by)) for text, by in parts.items() if any(by)]
        what = listed(changed) or say("no change")
    return say("Scenario {name}: {what}.", name=scenario_label(climate), what=what)


def _stated(values: list[float]) -> str:
    low, high = (f"{v:+g}".replace("-", "−") if v else "0" for v in (min(values), max(values)))
    return low if low == high else say("{low} to {high}", low=low, high=high)


def change(row: Any) -> str:
    """As in `−12%` and `+3% (unclear)`, for a row with the columns of `Climate.verdict`."""
    if pd.isna(row.change_percent):
        return "–"
    percent = f"{row.change_percent:+z.0f}%".replace("-", "−").replace("+0", "0")
    return say("{change} (unclear)", change=percent) if row.unclear else percent


def labelled(rows: pd.DataFrame, climates: Sequence[Climate]) -> pd.DataFrame:
    """The rows in the order of the scenarios, with each one's `label` and `description`."""
    words = [(one.name, scenario_label(one), described(one)) for one in climates]
    return pd.DataFrame(words, columns=["scenario", "label", "description"]).merge(rows)


def scenario_table(
    caption: str, header: list[str], cells: list[list[str]], rows: pd.DataFrame, folded: bool
) -> Table:
    """Each row's scenario, then its `cells`, of which the first is a name, and the models' vote."""
    header = [say("Scenario"), *header]
    lines = [[label, *own] for label, own in zip(rows["label"], cells, strict=True)]
    if rows["models"].any():
        header.append(say("Models that agree"))
        for line, some, models in zip(lines, rows["models_agreeing"], rows["models"], strict=True):
            line.append(say("{some} of {all}", some=some, all=models) if models else "–")
    numeric = [place > 1 for place in range(len(header))]
    return Table(caption=caption, header=header, rows=lines, numeric=numeric, folded=folded)
