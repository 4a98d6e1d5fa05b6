"""What the parts on rain and on supply share."""

from typing import Any, NamedTuple

import pandas as pd

from droughtatlas.climate.scenarios import Climate
from droughtatlas.language import phrase, say
from droughtatlas.report.section import Answer, Block, Table
from droughtatlas.wording import counted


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


def in_full(volume: Any) -> str:
    """A capacity or a demand, which the user may have given."""
    return f"{float(f'{volume:.4g}'):,.15g}"


def described(climate: Climate) -> str:
    """A sentence that says what the scenario is."""
    settings, name = climate.settings, scenario_label(climate)
    if settings.baseline and settings.future:
        return say(
            "The scenario '{name}' is the change of {models} from {baseline} to {future}.",
            name=name,
            models=counted(climate.models, "climate model"),
            baseline="{}–{}".format(*settings.baseline),
            future="{}–{}".format(*settings.future),
        )
    return say(
        "The scenario '{name}' changes the rain by {rain}%, the spread of the years by {spread}%, "
        "and the temperature by {warming} °C.",
        name=name,
        rain=_stated(settings.rain_percent),
        spread=_stated([settings.spread_percent]),
        warming=_stated(settings.warming_c),
    )


def _stated(values: list[float]) -> str:
    low, high = (f"{v:+g}".replace("-", "−") if v else "0" for v in (min(values), max(values)))
    return low if low == high else say("{low} to {high}", low=low, high=high)


def change(row: Any) -> str:
    """As in `−12%` and `+3% (unclear)`, for a row with the columns of `Climate.verdict`."""
    if pd.isna(row.change_percent):
        return "–"
    percent = f"{row.change_percent:+z.0f}%".replace("-", "−").replace("+0", "0")
    return say("{change} (unclear)", change=percent) if row.unclear else percent


def labelled(rows: pd.DataFrame, labels: dict[str, str]) -> pd.DataFrame:
    """The rows in the order of the scenarios, with each one's `label`."""
    return pd.DataFrame(labels.items(), columns=["scenario", "label"]).merge(rows, on="scenario")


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
