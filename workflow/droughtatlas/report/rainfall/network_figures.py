"""Figures of the gauge network: its records, its SPI and its self-organizing map."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.collections import LineCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from droughtatlas.language import say
from droughtatlas.regions.som import TrainedMap
from droughtatlas.report import palette
from droughtatlas.report.figures import BLUE, INK, label, new_figure
from droughtatlas.report.results import Results

_MOST_NAMED = 40
_MOST_ROWS = 1000
_NO_DATA = "#B8BEC4"
_TAG = {"boxstyle": "round,pad=0.18", "facecolor": INK, "edgecolor": "none", "alpha": 0.8}


def region_label(results: Results, region: str) -> str:
    """Its name or, where no font can draw that, its number."""
    return label(region, f"#{results.regions.index(region) + 1}")


def coverage_figure(results: Results) -> Figure:
    """The number of gauges with an SPI, through time."""
    record = results.record.trimmed()
    figure, axes = new_figure(height=1.9)
    reporting = (~np.isnan(record.index)).sum(axis=0)
    edges = record.first_year + np.arange(len(reporting) + 1) / record.steps_per_year
    changes = np.r_[0, np.flatnonzero(np.diff(reporting)) + 1]
    axes.stairs(reporting[changes], edges[[*changes, -1]], fill=True, color=BLUE, alpha=0.75)
    axes.set(xlim=edges[[0, -1]], ylabel=say("Gauges with an SPI"), xlabel=say("Year"))
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    return figure


def heat_map_figure(results: Results) -> Figure:
    """SPI by gauge and month."""
    record, gauges = results.record.trimmed(), results.used
    rank = gauges["region"].map({name: place for place, name in enumerate(results.regions)})
    order = np.lexsort((-gauges["lat"], rank))[:: -(-len(gauges) // _MOST_ROWS)]
    shown = gauges.iloc[order]
    figure, axes = new_figure(height=float(np.clip(1.2 + 0.16 * len(shown), 1.8, 4.8)))
    image = axes.imshow(
        record.index[order],
        aspect="auto",
        interpolation="none",
        extent=(record.first_year, record.first_year + record.years, len(shown), 0),
        cmap=ListedColormap(palette.SPI).with_extremes(bad=_NO_DATA),
        norm=BoundaryNorm(palette.SPI_LIMITS, len(palette.SPI), extend="both"),
    )
    figure.colorbar(image, ax=axes, label=f"SPI-{results.scale}", pad=0.015, aspect=30)
    sizes = shown.groupby("region", sort=False).size()
    axes.hlines(sizes.cumsum().iloc[:-1], *axes.get_xlim(), color=INK, linewidth=0.6)
    if len(shown) <= _MOST_NAMED:
        names = [label(name[:24], str(gauge)) for gauge, name in shown["name"].items()]
        axes.set_yticks(np.arange(len(shown)) + 0.5, names, fontsize=7)
    else:
        names = [region_label(results, str(name)) for name in sizes.index]
        axes.set_yticks(sizes.cumsum() - sizes / 2, names, fontsize=7)
        axes.set_ylabel(say("Gauges by region"))
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(say("Year"))
    return figure


def som_figure(results: Results, som: TrainedMap) -> Figure:
    """A neuron is drawn in the region of most of its gauges, or of the nearest that has any."""
    density, size = som.density(), len(som.u_matrix)
    mapped = som.winners >= 0  # the others joined a region after the map was trained
    counts = pd.crosstab(som.winners[mapped], results.used["region"].to_numpy()[mapped])
    owners = counts.idxmax(axis=1)
    grid = np.indices((size, size)).reshape(2, -1).T
    gaps = ((grid[:, None] - grid[owners.index]) ** 2).sum(axis=2)
    region = owners.to_numpy()[gaps.argmin(axis=1)].reshape(size, size)
    across, down = (
        np.argwhere(region[:, 1:] != region[:, :-1]),
        np.argwhere(region[1:] != region[:-1]),
    )
    borders = [[(c + 0.5, r - 0.5), (c + 0.5, r + 0.5)] for r, c in across]
    borders += [[(c - 0.5, r + 0.5), (c + 0.5, r + 0.5)] for r, c in down]

    figure, (left, right) = new_figure(1, 2, height=3.3)
    image = left.imshow(density, cmap="Blues", vmin=0, vmax=max(density.max(), 2))
    figure.colorbar(image, ax=left, shrink=0.8, ticks=MaxNLocator(5, integer=True))
    figure.colorbar(right.imshow(som.u_matrix, cmap="Oranges"), ax=right, shrink=0.8)
    for axes, title in (
        (left, say("Gauges on each neuron")),
        (right, say("U-matrix: distance to neighbours")),
    ):
        axes.add_collection(LineCollection(borders, colors=INK, linewidths=1.4))
        axes.set(title=title, xticks=[], yticks=[])
        axes.spines[:].set_visible(True)
    for name in np.unique(region):
        cells = np.argwhere(region == name)
        row, column = cells[((cells - cells.mean(axis=0)) ** 2).sum(axis=1).argmin()]
        tag(right, (column, row), region_label(results, name))
    return figure


def tag(axes: Any, point: tuple[float, float], text: str, aside: float = 0) -> None:
    """Write a region's name at `point`, or so many points `aside` with a line to it."""
    style = {"color": "white", "fontsize": 7, "ha": "center", "va": "center", "bbox": _TAG}
    leader = {"arrowstyle": "-", "linewidth": 0.4} if aside else None
    axes.annotate(
        text, point, (aside, 0), textcoords="offset points", arrowprops=leader, zorder=4, **style
    )
