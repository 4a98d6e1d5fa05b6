"""The maps of the report. They have the colour classes of the atlas."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from droughtatlas.drought.record import IndexRecord
from droughtatlas.language import say
from droughtatlas.report import palette
from droughtatlas.report.backdrop import Backdrop, coast_credit, simplified
from droughtatlas.report.figures import GREY, INK, PAGE_WIDTH, new_figure
from droughtatlas.report.phrases import deadline, month_name, season
from droughtatlas.report.rainfall.network_figures import region_label, tag
from droughtatlas.report.results import Results
from droughtatlas.report.scales import CHANCE, SPI, Scale, level_scale, rain_scales, trend_classes
from droughtatlas.wording import say_cell

_OUTLINE_POINTS = 2500
_MOST_TALLNESS = 3.0
"""A thinner country gets more of its surroundings."""
_MAP_WIDTH = 2.3
"""Inches: two maps and their legends fill the width of the page."""
_MANY_GAUGES = 150
_RECENT_MONTHS = 36
_LEGEND_STYLE: dict[str, Any] = {"fontsize": 7, "handlelength": 1.1, "handletextpad": 0.5}


class Maps:
    """Draws pairs of maps of one study on the same coast."""

    def __init__(self, results: Results) -> None:
        self._results = results
        west, south, east, north = results.view()
        self._aspect = 1 / np.cos(np.radians((south + north) / 2))
        self._is_thin = (north - south) * self._aspect / (east - west) > _MOST_TALLNESS
        margin = 0.04 * max(east - west, north - south)
        width = (north - south + 2 * margin) * self._aspect / _MOST_TALLNESS
        beside = max(margin, (width - (east - west)) / 2)
        self._bounds = np.array([west - beside, south - margin, east + beside, north + margin])
        outside = self._bounds + margin * np.array([-1, -1, 1, 1])  # the cut edges stay unseen
        self._backdrop = Backdrop.within(outside, results.shapes.area, _OUTLINE_POINTS)
        self._area = polygon_path(simplified([results.shapes.area], _OUTLINE_POINTS)[0])

    def dry_year(self) -> Figure:
        """The headline dry total, in mm and as a percent of the mean."""
        results = self._results
        totals, grid = map(results.dry_year, (results.low_rainfall, results.grid_low_rainfall))
        grid = grid.set_index("cell").reindex(results.shapes.cells["cell"])
        errors = results.in_headline_window(results.low_rainfall_error)
        scales = rain_scales(totals, errors.iloc[0] if len(errors) else None)
        figure, (left, right) = new_figure(1, 2, height=self._height(7))
        title = say("{years:g}-year dry total", years=results.headline_rain_period)
        for axes, heading, column, scale, unit in (
            (left, title, "estimate_mm", scales["mm"], say("mm")),
            (right, say("As a share of the mean"), "percent_of_mean", scales["percent"], "%"),
        ):
            self._frame(axes, heading)
            self._grid(axes, grid[column], scale)
            self._dots(axes, results.gauges.loc[totals["station_id"]])
            _legend(axes, unit, scale)
        unsure = results.grid_means.query("too_wide")["cell"]
        self._hatch(left, grid.index.isin(unsure) & grid["estimate_mm"].notna().to_numpy())
        return _finished(figure)

    def regions(self) -> Figure:
        """The regions, and the design magnitude of the headline period."""
        results, period = self._results, self._results.headline_period
        figure, (left, right) = new_figure(1, 2, height=self._height(7))
        self._frame(left, say("Regions"))
        colours = palette.region_colours(results.regions)
        outlines = simplified(list(results.shapes.regions.values()), _OUTLINE_POINTS)
        for name, outline in zip(results.regions, outlines, strict=True):
            left.add_artist(PathPatch(polygon_path(outline), fc=colours[name], ec=INK, lw=0.4))
        north_first = sorted(results.label_points().items(), key=lambda item: -item[1][1])
        for place, (name, point) in enumerate(north_first):
            # A long, thin country has no room for names: they stand beside it, in four columns.
            aside = (-45, 28, -28, 45)[place % 4] if self._is_thin else 0
            tag(left, point, region_label(results, name), aside)
        self._dots(left, results.used)

        headline = f"variable == 'magnitude' and return_period_years == {period}"
        scale = level_scale(results.station_return_levels.query(headline), "design")
        self._frame(right, say("{years:g}-year design magnitude", years=period))
        self._grid(right, results.grid_return_levels.query(headline)["design"], scale)
        _legend(right, say_cell(results.record.units["magnitude"]), scale)
        return _finished(figure)

    def now(self) -> Figure:
        """The latest SPI, the chance that droughts end, and the drought classes through time."""
        results, ahead = self._results, self._results.headline_ahead
        height = self._height(3.6)
        figure, panels = new_figure(2, 2, height=height + 1.2, height_ratios=[height, 0.95])
        (left, right), (whole, recent) = panels
        month = results.current["as_of"].max()
        spi = _spi_in(results.all_spi, month)
        self._frame(
            left, say("SPI-{scale} in {month}", scale=results.scale, month=month_name(month))
        )
        self._coloured_dots(left, spi.dropna().sort_values(ascending=False), SPI)
        _legend(left, "SPI", SPI)

        rows = results.outlook[results.outlook["months_ahead"] == ahead].set_index("station_id")
        if len(chances := 100 * rows["chance_ended"].dropna()):
            title = say("Drought ends {deadline}", deadline=deadline(rows["as_of"], ahead))
            self._frame(right, textwrap.fill(title, 32))
            clear = results.current[~results.current["in_drought"].fillna(True)]
            self._dots(right, results.gauges.loc[clear["station_id"]], GREY)
            self._coloured_dots(right, chances.round().sort_values(ascending=False), CHANCE)
            _legend(right, say("Chance, %"), CHANCE)
        else:
            right.remove()

        _classes_through_time(whole, recent, results.drought_classes)
        return _finished(figure)

    def trends(self) -> Figure:
        """The gauges' trends, in the year and in each season."""
        trends = self._results.trends.query("scope == 'gauge'")
        seasons = trends.groupby(["months", "end_month"], sort=False)
        width, height = self._bounds[2:] - self._bounds[:2]
        tallness = height * self._aspect / width
        columns = len(seasons) if tallness > 1 else min(len(seasons), 3)
        rows = -(-len(seasons) // columns)
        height = min(rows * (0.93 * PAGE_WIDTH / columns * tallness + 0.4) + 0.4, 6)
        figure, panels = new_figure(rows, columns, height=height, squeeze=False)
        scale = Scale([0.5, 1.5, 2.5, 3.5], list(palette.TRENDS.values()))
        for axes, (window, own) in zip(panels.flat, seasons, strict=False):
            self._frame(axes, textwrap.fill(season(*window), 12))
            classes = pd.Series(trend_classes(own), own["station_id"])
            self._coloured_dots(axes, classes, scale, order=(2, 3, 1, 4, 0))
        for axes in panels.flat[len(seasons) :]:
            axes.remove()
        swatches = [
            Patch(fc=c, ec=GREY, lw=0.3, label=say(name)) for name, c in palette.TRENDS.items()
        ]
        figure.legend(handles=swatches, loc="outside upper left", ncols=5, **_LEGEND_STYLE)
        return _finished(figure, share=0.98, gap=0.02)

    def _height(self, most: float) -> float:
        width, height = self._bounds[2:] - self._bounds[:2]
        return float(np.clip(_MAP_WIDTH * height * self._aspect / width + 0.6, 2.2, most))

    def _frame(self, axes: Any, title: str) -> None:
        west, south, east, north = self._bounds
        axes.set(xlim=(west, east), ylim=(south, north), aspect=self._aspect, anchor="NW")
        axes.set_title(title, y=1)
        axes.set_facecolor(palette.SEA)
        axes.spines[:].set_visible(False)
        is_left = axes.get_subplotspec().is_first_col()
        axes.tick_params(labelsize=6.5, colors=GREY, length=2, left=is_left, labelleft=is_left)
        for axis, ticks in ((axes.xaxis, 3), (axes.yaxis, 5)):
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
            axis.set_major_formatter("{x:g}°")
        land = polygon_path(self._backdrop.land)
        axes.add_artist(PathPatch(land, fc=palette.LAND, ec=palette.COAST, lw=0.4, zorder=0))
        lines = [
            shapely.get_coordinates(line) for line in shapely.get_parts(self._backdrop.borders)
        ]
        borders = LineCollection(lines, colors=palette.BORDER, linewidths=0.5, linestyles="--")
        axes.add_collection(borders, autolim=False)

    def _grid(self, axes: Any, values: pd.Series, scale: Scale) -> None:
        known = values.notna().to_numpy()
        squares = shapely.get_coordinates(self._results.shapes.squares[known]).reshape(-1, 5, 2)
        centres = squares[:, :4].mean(axis=1, keepdims=True)
        # A first coat of larger cells fills the notches that whole cells leave along a coast.
        coats = np.concatenate([centres + 2.4 * (squares - centres), squares])
        cells = PolyCollection(
            list(coats),
            facecolors=np.tile(to_rgba_array(scale.colours)[scale.classes(values[known])], (2, 1)),
            antialiased=False,
            rasterized=True,
        )
        axes.add_collection(cells, autolim=False)
        cells.set_clip_path(self._area, axes.transData)

    def _hatch(self, axes: Any, cells: np.ndarray) -> None:
        if cells.any():
            # Grown a little, so that rounding leaves no seams between the cells.
            whole = shapely.union_all(shapely.buffer(self._results.shapes.squares[cells], 1e-4, 1))
            outline = polygon_path(simplified([whole], _OUTLINE_POINTS)[0])
            patch = PathPatch(outline, fc="none", ec=INK, lw=0, hatch="/////", zorder=2)
            patch.set_hatch_linewidth(0.45)
            axes.add_artist(patch).set_clip_path(self._area, axes.transData)

    def _dots(self, axes: Any, gauges: pd.DataFrame, colour: str = INK) -> None:
        size = 2.2 if len(gauges) < _MANY_GAUGES else 0.7
        axes.plot(gauges["lon"], gauges["lat"], "o", color=colour, ms=size, mew=0, zorder=3)

    def _coloured_dots(
        self, axes: Any, values: pd.Series, scale: Scale, order: Sequence[int] = ()
    ) -> None:
        """The classes are drawn in this `order`, or else with the lowest on top."""
        gauges, classes = self._results.gauges.loc[values.index], scale.classes(values)
        size = 6 if len(self._results.all_spi.ids) < _MANY_GAUGES else 3.2
        for number in order or reversed(range(len(scale.colours))):
            colour = scale.colours[number]
            own = gauges[classes == number]
            style = {"mfc": colour, "mec": INK, "mew": size / 20, "ms": size, "zorder": 4}
            axes.plot(own["lon"], own["lat"], "o", **style)


def _spi_in(record: IndexRecord, month: str) -> pd.Series:
    step = np.flatnonzero(record.month_label(np.arange(record.index.shape[1])) == month)[0]
    return pd.Series(record.index[:, step], record.ids)


def _classes_through_time(whole: Any, recent: Any, classes: pd.DataFrame) -> None:
    """As shares of the whole area, so that the few gauges of early years do not fill the chart."""
    months = (12 * classes["year"] + classes["month"]).to_numpy()
    step = max(np.gcd.reduce(np.diff(months)), 1)
    shares = classes.set_index(months).reindex(range(months[0], months[-1] + 1, step)).fillna(0)
    reporting = 100 * shares["reporting_share"]
    stacked = shares[list(palette.DROUGHT_CLASSES)].cumsum(axis=1).mul(reporting, axis=0)
    bands = [(say("no data"), palette.NO_DATA, reporting, 100)]
    for name, colour in reversed(palette.DROUGHT_CLASSES.items()):
        bands.append((say(name), colour, stacked[name], 0))
    for axes, count in ((whole, len(shares)), (recent, max(_RECENT_MONTHS // step, 1))):
        ends = shares.index.to_numpy()[-count:]
        edges = np.r_[ends[0] - step, ends] / 12
        for name, colour, percents, base in bands:
            style = {"color": colour, "lw": 0, "label": name, "rasterized": axes is whole}
            steps = np.repeat(edges, 2)[1:-1], np.repeat(percents.iloc[-count:], 2)
            axes.fill_between(*steps, base, **style)
        axes.set(xlim=edges[[0, -1]], ylim=(0, 100), yticks=[0, 50, 100])
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter("{x:.0f}")
    recent.xaxis.set_major_formatter(lambda year, _: f"{year:.0f}-01")
    whole.set_title(say("Share of the area in drought (%)"), y=1)
    recent.set_title(say("The latest months"), y=1)
    recent.legend(loc="center left", bbox_to_anchor=(1, 0.5), **_LEGEND_STYLE)


def _legend(axes: Any, title: str, scale: Scale) -> None:
    swatches = [Patch(fc=colour, ec=GREY, lw=0.3) for colour in scale.colours]
    axes.legend(
        swatches[::-1],
        scale.labels()[::-1],
        title=title if scale.limits else "\n".join([title, say("no clear pattern")]),
        alignment="left",
        loc="upper left",
        bbox_to_anchor=(1, 1),
        borderaxespad=0.2,
        **_LEGEND_STYLE,
    )


def _finished(figure: Figure, share: float = 0.85, gap: float = 0.28) -> Figure:
    """Add the credit, and keep room for the legends, which the layout misjudges beside a map."""
    for axes in figure.axes:
        if legend := axes.get_legend():
            legend.set_in_layout(False)
    figure.text(
        0.998, 0.5, coast_credit(), rotation=90, ha="right", va="center", color=GREY, fontsize=5
    )
    figure.set_layout_engine("constrained", rect=(0, 0, share, 1), wspace=gap)
    return figure


def polygon_path(polygons: shapely.Geometry) -> Path:
    """The polygons, with their holes, as Matplotlib draws them."""
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))
