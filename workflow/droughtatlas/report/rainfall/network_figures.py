"""Figures of the gauge network: its records, its SPI, its self-organizing map and its regions."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from droughtatlas.regions.som import TrainedMap
from droughtatlas.report import palette
from droughtatlas.report.figures import BLUE, GREY, INK, label, new_figure
from droughtatlas.report.results import Results

_MOST_NAMED = 40
_MOST_ROWS = 1000
_NO_DATA = "#B8BEC4"
_TAG = {"boxstyle": "round,pad=0.18", "facecolor": INK, "edgecolor": "none", "alpha": 0.8}


def region_label(results: Results, region: str) -> str:
    return label(region, f"#{results.regions.index(region) + 1}")


def coverage_figure(results: Results) -> Figure:
    record = results.record.trimmed()
    figure, axes = new_figure(height=1.9)
    reporting = (~np.isnan(record.index)).sum(axis=0)
    edges = record.first_year + np.arange(len(reporting) + 1) / record.steps_per_year
    axes.stairs(reporting, edges, fill=True, color=BLUE, alpha=0.75)
    axes.set(xlim=edges[[0, -1]], ylabel="Gauges with an SPI", xlabel="Year")
    axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
    return figure


def heat_map_figure(results: Results, scale: int) -> Figure:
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
    figure.colorbar(image, ax=axes, label=f"SPI-{scale}", pad=0.015, aspect=30)
    sizes = shown.groupby("region", sort=False).size()
    axes.hlines(sizes.cumsum().iloc[:-1], *axes.get_xlim(), color=INK, linewidth=0.6)
    if len(shown) <= _MOST_NAMED:
        names = [label(name[:24], str(gauge)) for gauge, name in shown["name"].items()]
        axes.set_yticks(np.arange(len(shown)) + 0.5, names, fontsize=7)
    else:
        names = [region_label(results, str(name)) for name in sizes.index]
        axes.set_yticks(sizes.cumsum() - sizes / 2, names, fontsize=7)
        axes.set_ylabel("Gauges by region")
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel("Year")
    return figure


def som_figure(results: Results, som: TrainedMap) -> Figure:
    """A neuron is drawn in the region of most of its gauges, or of the nearest that has any."""
    density, size = som.density(), len(som.u_matrix)
    owners = pd.crosstab(som.winners, results.used["region"].to_numpy()).idxmax(axis=1)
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
    counts = left.imshow(density, cmap="Blues", vmin=0, vmax=max(density.max(), 2))
    figure.colorbar(counts, ax=left, shrink=0.8, ticks=MaxNLocator(5, integer=True))
    figure.colorbar(right.imshow(som.u_matrix, cmap="Oranges"), ax=right, shrink=0.8)
    for axes, title in (
        (left, "Gauges on each neuron"),
        (right, "U-matrix: distance to neighbours"),
    ):
        axes.add_collection(LineCollection(borders, colors=INK, linewidths=1.4))
        axes.set(title=title, xticks=[], yticks=[])
        axes.spines[:].set_visible(True)
    for name in np.unique(region):
        cells = np.argwhere(region == name)
        row, column = cells[((cells - cells.mean(axis=0)) ** 2).sum(axis=1).argmin()]
        _tag(right, (column, row), region_label(results, name))
    return figure


def region_map_figure(results: Results) -> Figure:
    west, south, east, north = results.view()
    aspect = 1 / np.cos(np.radians((south + north) / 2))
    tallness = (north - south) * aspect / (east - west)
    figure, (left, right) = new_figure(
        1, 2, height=float(np.clip(3 * tallness, 2.6, 7)), sharey=True
    )
    colours = palette.region_colours(results.regions)
    coast = _path(results.shapes.area.simplify((north - south) / 2000))
    for axes in (left, right):
        axes.add_patch(PathPatch(coast, fill=False, edgecolor=GREY, lw=0.4))
    for name, polygon in results.shapes.regions.items():
        if not polygon.is_empty:
            outline = _path(polygon.simplify((north - south) / 2000))
            left.add_patch(PathPatch(outline, facecolor=colours[name], edgecolor=INK, lw=0.4))
            right.add_patch(PathPatch(outline, fill=False, edgecolor=INK, lw=0.4, zorder=2))
    north_first = sorted(results.label_points().items(), key=lambda item: -item[1][1])
    for place, (name, point) in enumerate(north_first):
        # A long, thin country has no room for names: they stand beside it, in four columns.
        aside = (-55, 35, -35, 55)[place % 4] if tallness > 3 else 0
        _tag(left, point, region_label(results, name), aside)
    dot = 7 if len(results.gauges) < 150 else 1.5
    left_out = results.gauges.drop(results.used.index)
    left.scatter(results.used["lon"], results.used["lat"], dot, INK, lw=0, label="gauge", zorder=3)
    if len(left_out):
        style = {"facecolor": "white", "edgecolor": GREY, "lw": 0.4, "zorder": 2}
        left.scatter(left_out["lon"], left_out["lat"], dot, label="left out", **style)
    figure.legend(loc="outside lower left", ncols=2, markerscale=np.sqrt(14 / dot))

    grid, period = results.grid_return_levels, results.headline_period
    grid = grid[(grid["variable"] == "magnitude") & (grid["return_period_years"] == period)]
    cells = PolyCollection(
        list(shapely.get_coordinates(results.shapes.squares).reshape(-1, 5, 2)),
        array=grid["estimate"].to_numpy(dtype=float),
        cmap=LinearSegmentedColormap.from_list("levels", palette.LEVELS),
        antialiased=False,
        rasterized=True,
    )
    right.add_collection(cells)
    figure.colorbar(cells, ax=right, shrink=0.6, label=results.record.units["magnitude"])
    margin = 0.03 * max(east - west, north - south)
    margin_x = max(margin, ((north - south) * aspect / 2.2 - (east - west)) / 2)
    for axes, title in ((left, "Regions"), (right, f"{period:g}-year magnitude")):
        axes.set(xlim=(west - margin_x, east + margin_x), ylim=(south - margin, north + margin))
        axes.set(aspect=aspect, title=title, xlabel="Longitude (°)")
        axes.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    left.set_ylabel("Latitude (°)")
    return figure


def _tag(axes: Any, point: tuple[float, float], text: str, aside: float = 0) -> None:
    style = {"color": "white", "fontsize": 7, "ha": "center", "va": "center", "bbox": _TAG}
    leader = {"arrowstyle": "-", "linewidth": 0.4} if aside else None
    axes.annotate(
        text, point, (aside, 0), textcoords="offset points", arrowprops=leader, zorder=4, **style
    )


def _path(polygons: shapely.Geometry) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))
