"""The picture of a stress test: the yield against less rain and more heat."""

from itertools import compress, cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from droughtatlas.language import say
from droughtatlas.report.figures import BLUE, GREEN, GREY, INK, ORANGE, PURPLE, RED, SKY, new_figure
from droughtatlas.report.phrases import rounded
from droughtatlas.reservoir.study import roughly, unit_in_words

_SHORT, _MET = "#F6E0BC", "#E1F0EE"


def stress_figure(
    grid: pd.DataFrame, scenarios: pd.DataFrame, models: pd.DataFrame, supplier: Any
) -> Figure:
    """From one supplier's rows of `stress_test`, `yield`, `yield_by_model` and `margins`."""
    figure, axes = new_figure(height=4.4)
    yields, cautious = (
        grid.pivot(index="warming_c", columns="rain_percent", values=name)
        for name in ("yield", "cautious_yield")
    )
    plane, demand, unit = (yields.columns, yields.index), supplier.demand, supplier.unit
    top = 2 * max(demand, yields.max(axis=None))
    axes.contourf(*plane, yields, [-1, demand, top], colors=[_SHORT, _MET])
    levels = MaxNLocator(9).tick_values(yields.min(axis=None), yields.max(axis=None))
    levels = levels[np.abs(levels - demand) > (levels[1] - levels[0]) / 4]
    lines = axes.contour(*plane, yields, levels, colors=GREY, linewidths=0.6)
    axes.clabel(lines, fmt=roughly, fontsize=7, colors="#555555")
    keys: list[Any] = [
        Patch(color=_MET, label=say("Meets the demand of {volume}", volume=roughly(demand))),
        Patch(color=_SHORT, label=say("Falls short")),
    ]
    limits: list[tuple[pd.DataFrame, Any, str]] = [(yields, "solid", say("The limit"))]
    if supplier.dry_year_bias >= 0.005:
        text = say(
            "The limit, if the model gives {bias:.0%} too much flow", bias=supplier.dry_year_bias
        )
        limits.append((cautious, "dashed", text))
    for values, style, text in limits:
        if values.min(axis=None) < demand < values.max(axis=None):
            axes.contour(*plane, values, [demand], colors=RED, linewidths=1.8, linestyles=style)
            keys.append(Line2D([], [], color=RED, linewidth=1.8, linestyle=style, label=text))

    axes.set(xlim=plane[0][[0, -1]], ylim=plane[1][[0, -1]])
    keys += _marks(axes, scenarios, models, supplier)
    axes.xaxis.set_major_formatter(lambda x, _: f"{x:+g}%".replace("-", "−") if x else "0")
    axes.set(xlabel=say("Change of rain"), ylabel=say("Warming (°C)"))
    title = say("{name}: yield in {unit} a year", name=supplier.name, unit=unit_in_words(unit))
    axes.set_title(title, pad=10)
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=2)
    return figure


def _marks(axes: Any, scenarios: pd.DataFrame, models: pd.DataFrame, supplier: Any) -> list[Line2D]:
    """Mark today, the scenarios and their models, and return their keys."""

    def mark(case: pd.Series, colour: str, size: float, name: str = "") -> Line2D:
        place = case[["rain_percent", "warming_c"]].to_numpy(dtype=float)
        inside = np.clip(place, *np.transpose([axes.get_xlim(), axes.get_ylim()]))
        beyond = compress("<v>^", np.r_[place < inside, place > inside])
        face = colour if case["yield"] >= supplier.demand else "white"
        text = say("{name}: {volume}", name=name, volume=rounded(case["yield"], 3))
        style = {"marker": next(beyond, "o"), "ms": size, "mec": colour, "mfc": face}
        return axes.plot(*inside, ls="", label=text, clip_on=False, zorder=size, **style)[0]

    today = pd.Series({"rain_percent": 0, "warming_c": 0, "yield": supplier.today_yield})
    keys = [mark(today, INK, 8, say("Today"))]
    for colour, (_, row) in zip(cycle((BLUE, PURPLE, GREEN, ORANGE, SKY)), scenarios.iterrows()):
        keys.append(mark(row, colour, 8, row["label"]))
        for _, model in models[models["scenario"] == row["scenario"]].iterrows():
            mark(model, colour, 3.5)
    return keys
