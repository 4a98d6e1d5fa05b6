"""Figures of the frequency analysis."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator

from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.curves import CANDIDATES
from droughtatlas.language import say
from droughtatlas.report import palette
from droughtatlas.report.figures import BLUE, COLOURS, INK, new_figure
from droughtatlas.report.rainfall.network_figures import region_label
from droughtatlas.report.rainfall.tables import period_heading
from droughtatlas.report.results import Results
from droughtatlas.wording import say_cell

_DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
_MOST_SITES = 600


def ratio_figure(
    results: Results, sites: pd.DataFrame, regional: pd.DataFrame, lines: pd.DataFrame
) -> Figure:
    """The L-moment ratios of the gauges and the regions, over the `lines` of the distributions."""
    figure, panels = new_figure(1, 3, height=2.9)
    colours = palette.region_colours(results.regions)
    for axes, variable in zip(panels, VARIABLES, strict=True):
        gauges, regions = (table[table["variable"] == variable] for table in (sites, regional))
        gauges = gauges.iloc[:: -(-len(gauges) // _MOST_SITES)]
        dots = {"s": 7, "lw": 0, "alpha": 0.7, "label": say("gauge")}
        axes.scatter(gauges["t_3"], gauges["t_4"], c=gauges["region"].map(colours), **dots)
        marks = {
            "s": 26,
            "marker": "D",
            "edgecolor": INK,
            "lw": 0.7,
            "label": say("region"),
            "zorder": 3,
        }
        axes.scatter(regions["t_3"], regions["t_4"], c=regions["region"].map(colours), **marks)
        for values, limit in ((gauges["t_3"], axes.set_xlim), (gauges["t_4"], axes.set_ylim)):
            limit(values.min() - 0.04, values.max() + 0.04)
        for name, dashes in zip(CANDIDATES, _DASHES, strict=True):
            axes.plot(lines["t_3"], lines[name], ls=dashes, c=INK, lw=0.7, label=name.upper())
        axes.set(title=say(variable).capitalize(), xlabel=say("L-skewness"))
    panels[0].set_ylabel(say("L-kurtosis"))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=7)
    return figure


def growth_figure(results: Results, observed: pd.DataFrame, variable: str) -> Figure:
    """A panel for each region."""
    count = len(results.regions)
    columns = count if count <= 5 else 3 if count == 6 else 4 if count <= 8 else 5
    rows = -(-count // columns)
    figure, panels = new_figure(
        rows,
        columns,
        height=0.7 + {1: 2, 2: 1.5, 3: 1.5}.get(rows, 1.25) * rows,
        squeeze=False,
        sharey=count <= 8,
    )
    curves, tests, observed = (
        table[table["variable"] == variable].set_index("region")
        for table in (results.return_curves, results.region_tests, observed)
    )
    for axes, name in zip(panels.flat, results.regions, strict=False):
        curve, points = curves.loc[[name]], observed.loc[[name]]
        years = curve["return_period_years"]
        points = points[points["return_period_years"].between(1, years.max())]
        axes.fill_between(years, curve["lower"], curve["upper"], color=BLUE, alpha=0.2, lw=0)
        axes.plot(points["return_period_years"], points["level"], ".", color=INK, markersize=2.5)
        axes.plot(years, curve["estimate"], color=BLUE, linewidth=0.8, linestyle="--")
        axes.plot(years, curve["design"], color=BLUE, linewidth=1.2)
        fitted = str(tests.loc[name, "distribution"]).upper()
        axes.set(xscale="log", xlim=(1, years.max()))
        axes.set_title(f"{region_label(results, name)}: {fitted}", y=1)
        axes.set_xticks([1, 10, 100], ["1", "10", "100"])
        axes.xaxis.set_minor_locator(NullLocator())
    for axes in panels.flat[count:]:
        axes.remove()
    for axes in figure.axes:
        axes.set_ylim(0, axes.get_ylim()[1])
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    panels[-1, 0].set_xlabel(say("Return period (years)"))
    unit = say_cell(results.record.units[variable])
    figure.supylabel(f"{say(variable).capitalize()} ({unit})", fontsize=8)
    return figure


def severity_area_figure(curves: pd.DataFrame) -> Figure:
    """A curve for each return period."""
    figure, axes = new_figure(height=2.9)
    periods = list(curves.dropna(subset="severity").groupby("return_period_years"))
    for place, (years, curve) in enumerate(reversed(periods)):
        style = {
            "color": COLOURS[place % 6],
            "ls": _DASHES[place % 5],
            "label": period_heading(years),
        }
        axes.plot(100 * curve["area_share"], curve["severity"], **style)
    km2, unit = curves["area_km2"].max(), say_cell(curves["unit"].iloc[0])
    axes.set(xlabel=say("Worst-hit share of the study area (% of {km2:,.0f} km²)", km2=km2))
    axes.set(ylabel=say("Mean magnitude ({unit})", unit=unit), xlim=(0, 100), ylim=(0, None))
    figure.legend(title=say("Return period"), loc="outside right upper")
    return figure
