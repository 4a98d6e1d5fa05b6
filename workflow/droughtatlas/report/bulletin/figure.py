"""The bulletin's figure: maps of the season's and the year's SPI, and the months before."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from droughtatlas.language import say
from droughtatlas.report import palette
from droughtatlas.report.backdrop import Backdrop, coast_credit, simplified
from droughtatlas.report.bulletin.places import DRYNESS, Places
from droughtatlas.report.figures import GREY, INK, new_figure
from droughtatlas.report.rainfall.maps import polygon_path
from droughtatlas.report.results import Results
from droughtatlas.timesteps.dates import month_label, month_number
from droughtatlas.wording import counted

_COLOURS = np.array([*palette.DROUGHT_CLASSES.values(), palette.SPI[4], palette.NO_DATA])
_OUTLINE_POINTS = 2500
_MANY_GAUGES = 150
_MONTHS_SHOWN = 24


def month_figure(results: Results, gauges: Places, areas: Places | None, month: str) -> Figure:
    """The `areas` are filled, and the `gauges` are dots."""
    scales = {results.scale: "spi"} | ({12: "spi_12"} if results.scale != 12 else {})
    figure, (*maps, chart) = new_figure(
        1, len(scales) + 1, height=2.6, width_ratios=[1] * len(scales) + [1.5]
    )
    bounds = results.view()
    bounds += 0.04 * max(bounds[2:] - bounds[:2]) * np.array([-1, -1, 1, 1])
    land = Backdrop.within(bounds + np.array([-1, -1, 1, 1]), results.shapes.area, _OUTLINE_POINTS)
    outlines = _outlines(results, areas) if areas else {}
    at = results.gauges.loc[gauges.current.index]
    for axes, (scale, column) in zip(maps, scales.items(), strict=True):
        axes.set(xlim=bounds[::2], ylim=bounds[1::2], xticks=[], yticks=[], facecolor=palette.SEA)
        axes.set_aspect(1 / np.cos(np.radians(bounds[1::2].mean())), anchor="N")
        axes.set_title(
            say("{months} (SPI-{scale})", months=counted(scale, "month"), scale=scale), y=1
        )
        axes.spines[:].set_visible(False)
        axes.add_artist(
            PathPatch(polygon_path(land.land), fc=palette.LAND, ec=palette.COAST, lw=0.4)
        )
        if areas:
            colours = _colours(areas.current[column].reindex(list(outlines)))
            for outline, colour in zip(outlines.values(), colours, strict=True):
                axes.add_artist(PathPatch(outline, fc=colour, ec=GREY, lw=0.3))
        spi = gauges.current[column].astype(float).sort_values(ascending=False, na_position="first")
        size = 18 if len(at) < _MANY_GAUGES else 5
        place = at.loc[spi.index, ["lon", "lat"]].to_numpy().T
        axes.scatter(*place, size, _colours(spi), edgecolors=INK, linewidths=size / 50, zorder=3)
    _months_before(chart, results.drought_classes, month)
    labels = [*map(say, DRYNESS), say("not dry"), say("no data")]
    swatches = [Patch(fc=colour, ec=GREY, lw=0.3) for colour in _COLOURS]
    figure.legend(swatches, labels, loc="outside lower left", ncols=6, handlelength=1.1)
    figure.text(
        0, 0.55, coast_credit(), rotation=90, ha="left", va="center", color=GREY, fontsize=4.5
    )
    figure.set_layout_engine("constrained", rect=(0.01, 0, 0.99, 1))
    return figure


def _colours(spi: pd.Series) -> np.ndarray:
    values = spi.to_numpy(dtype=float)
    classes = [values <= -2, values <= -1.5, values <= -1, values < 0, values >= 0]
    return _COLOURS[np.select(classes, range(len(classes)), len(classes))]


def _outlines(results: Results, areas: Places) -> dict[str, Path]:
    shapes = results.area_shapes[results.area_shapes["layer"] == areas.layer]
    outlines = simplified(list(shapes["geometry"]), _OUTLINE_POINTS + 10 * len(shapes))
    pairs = zip(shapes["area"], outlines, strict=True)
    return {name: polygon_path(outline) for name, outline in pairs if not outline.is_empty}


def _months_before(axes: Any, classes: pd.DataFrame, month: str) -> None:
    """As shares of the whole study area, with what did not report on top."""
    last = month_number(month)
    shares = classes.set_index(12 * classes["year"] + classes["month"] - 1)
    width = max(np.gcd.reduce(np.diff(shares.index)), 1) if len(shares) > 1 else 1
    shares = shares.reindex(range(last - _MONTHS_SHOWN + width, last + 1, width)).fillna(0)
    if not shares["reporting_share"].any():
        axes.remove()
        return
    parts = shares[[*palette.DROUGHT_CLASSES, "not_dry"]].mul(shares["reporting_share"], axis=0)
    tops = 100 * parts.assign(no_data=1 - shares["reporting_share"]).cumsum(axis=1)
    edges = np.r_[shares.index[0] - width, shares.index] + 0.5
    for name, colour in reversed(list(zip(tops, _COLOURS, strict=True))):
        axes.stairs(tops[name].to_numpy(dtype=float), edges, fill=True, color=colour)
    ticks = range(last, last - _MONTHS_SHOWN, -6)
    axes.set_xticks(ticks, map(month_label, ticks), fontsize=7)
    axes.set(xlim=edges[[0, -1]], ylim=(0, 100), yticks=[0, 50, 100])
    axes.set_title(say("Share of the land, by the nearest gauge (%)"), y=1)
