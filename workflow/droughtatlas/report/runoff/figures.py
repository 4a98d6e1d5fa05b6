"""Hydrographs under their rain."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from droughtatlas.language import say
from droughtatlas.report.figures import BLUE, GREY, INK, ORANGE, new_figure

_MOST_PATHS = 3
# Dates without the names of months, which Matplotlib would write in English.
_IN_NUMBERS: dict[str, Any] = {
    "formats": ["%Y", "%Y-%m", "%m-%d", "%H:%M", "%H:%M", "%H:%M:%S"],
    "offset_formats": ["", "", "%Y", "%Y", "%Y-%m-%d", "%Y-%m-%d"],
    "zero_formats": ["%Y", "%Y-%m", "%m-%d", "%m-%d", "%H:%M", "%H:%M"],
}


def hydrographs(
    flows: pd.DataFrame, paths: pd.DataFrame | None, titles: dict[str, str], band: str
) -> Figure:
    """A panel for each sub-basin in `titles`. `band` names the band in the legend."""
    height = 1.0 + 1.6 * len(titles)
    figure, axes = new_figure(len(titles), height=height, sharex=True, squeeze=False)
    for panel, (basin, title) in zip(axes[:, 0], titles.items(), strict=True):
        rows = flows["subbasin"] == basin
        draws = None if paths is None else paths[rows].filter(like="path_").iloc[:, :_MOST_PATHS]
        _draw_flow(panel, flows[rows], draws, band)
        _draw_rain(panel, flows[rows])
        panel.set_title(title)
    locator = AutoDateLocator(maxticks=9)
    panel.xaxis.set(
        major_locator=locator, major_formatter=ConciseDateFormatter(locator, **_IN_NUMBERS)
    )
    keys = {
        text: handle
        for drawn in figure.axes
        for handle, text in zip(*drawn.get_legend_handles_labels(), strict=True)
    }
    figure.legend(keys.values(), keys, loc="outside upper center", ncols=len(keys))
    return figure


def _draw_flow(panel: Axes, flow: pd.DataFrame, draws: pd.DataFrame | None, band: str) -> None:
    time = flow["time"].to_numpy()
    panel.plot(time, flow["mean_m3s"], color=BLUE, label=say("Model"), zorder=3)
    lower, upper = flow["lower_m3s"], flow["upper_m3s"]
    panel.fill_between(time, lower, upper, color=BLUE, alpha=0.2, linewidth=0, label=band)
    if draws is not None and not draws.empty:
        first, *_ = panel.plot(time, draws, color=ORANGE, linewidth=0.5)
        first.set_label(say("Sample paths"))
    if flow["observed_m3s"].notna().any():
        size = 3 if len(flow) < 300 else 1
        panel.plot(
            time, flow["observed_m3s"], ".", color=INK, ms=size, label=say("Observed"), zorder=4
        )
    panel.margins(x=0)
    # The top third is left to the rain.
    panel.set(ylim=(0, 1.35 * panel.get_ylim()[1]), ylabel=say("Flow (m³/s)"))


def _draw_rain(panel: Axes, flow: pd.DataFrame) -> None:
    """Bars hang from the top, each over the step that ends at its time."""
    if not flow["rain_mm"].any():
        return
    time = flow["time"].to_numpy()
    edges = np.append(time[0] - (time[1] - time[0]), time)
    above = panel.twinx()
    layers = [("rain_mm", say("Rain"), 0.4)]
    if not np.allclose(flow["effective_rain_mm"], flow["rain_mm"]):
        layers.append(("effective_rain_mm", say("Effective rain"), 1.0))
    for column, text, alpha in layers:
        depths = np.append(0, flow[column])
        above.fill_between(edges, depths, step="pre", color=GREY, alpha=alpha, lw=0, label=text)
    most = flow["rain_mm"].max()
    above.set(ylim=(3.5 * most, 0), yticks=[0, float(f"{most:.2g}")])
    above.margins(x=0)
    above.set_ylabel(say("Rain (mm)"), loc="top")
