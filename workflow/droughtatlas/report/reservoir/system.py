"""A system's reservoirs, weirs and demands, as a diagram and as a table."""

import itertools

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from droughtatlas.language import say
from droughtatlas.report.figures import BLUE, GREY, INK, ORANGE, FigureFolder, new_figure
from droughtatlas.report.phrases import rounded
from droughtatlas.report.reservoir.tables import AS_GIVEN, ESTIMATE, plain_table
from droughtatlas.report.section import Block, Table
from droughtatlas.reservoir.balance import Network
from droughtatlas.reservoir.study import roughly
from droughtatlas.reservoir.system import SystemResults


def diagram_block(results: SystemResults, folder: FigureFolder) -> Block:
    """The `diagram`, which is saved in `folder`."""
    caption = say(
        "The river flows from left to right. Capacities are in {unit}, and mean inflows and "
        "demands in {unit} a year.",
        unit=results.basis.unit,
    )
    return folder.save(diagram(results), "diagram", caption)


def _own_rules(results: SystemResults) -> pd.DataFrame:
    """The table of nodes starts with a row for each, under the rules in force."""
    return results.tables["nodes"][: len(results.settings.nodes)]


def node_table(results: SystemResults) -> Table:
    """Each reservoir and weir."""
    rows = _own_rules(results)
    is_weir = rows.capacity == 0
    rows = rows.assign(
        capacity=rows.capacity.mask(is_weir), mean_storage=rows.mean_storage.mask(is_weir)
    )
    columns = {
        "node": (say("Node"), ""),
        "capacity": (say("Capacity"), AS_GIVEN),
        "mean_storage": (say("Mean storage"), ESTIMATE),
        "share_empty": (say("Time empty"), ".1%"),
        "release": (say("Taken a year"), ESTIMATE),
        "outflow": (say("Flows on a year"), ESTIMATE),
        "minimum_flow_met": (say("Time with its minimum flow"), ".1%"),
    }
    return plain_table(rows, columns, say("Each reservoir and weir, under the system's own rules."))


def diagram(results: SystemResults) -> Figure:
    """Reservoirs are triangles and weirs are bars. Inflows come from above, demands go below."""
    policy, rows = results.policy, _own_rules(results)
    network, places = policy.network, _places(policy.network)
    most_demands = np.bincount(network.intakes).max()
    branches = places[:, 1].max() + 1
    figure, ax = new_figure(height=(1.35 + 0.13 * most_demands) * branches)
    for node, below in enumerate(network.downstream):
        (x, y), (next_x, next_y) = places[node], places[below]
        ax.plot([x, next_x - 0.5, next_x - 0.2, next_x], [y, y, next_y, next_y], color=BLUE, lw=2)
    outlet = places[-1]
    ax.annotate("", (outlet[0] + 0.6, outlet[1]), tuple(outlet), arrowprops=_arrow(BLUE, lw=2))
    for node, (place, row) in enumerate(zip(places, rows.itertuples(), strict=True)):
        shape = (
            {"marker": "<", "ms": 20, "mfc": BLUE} if row.capacity else {"marker": "|", "ms": 16}
        )
        ax.plot(*place, color=INK, mew=1 if row.capacity else 4, zorder=3, **shape)
        title = str(row.node)
        title += f"\n{roughly(row.capacity)}" if row.capacity else ""
        ax.annotate(title, tuple(place), (14, 5), textcoords="offset points", weight="bold")
        if row.local_inflow:
            text = say("Inflow {volume}", volume=rounded(row.local_inflow))
            _beside(ax, place, text, 36, _arrow(GREY))
        demands = [
            f"{name} {roughly(volumes.sum())}"
            for n, (name, volumes) in enumerate(
                zip(policy.demand_names, policy.demands, strict=True)
            )
            if network.intakes[n] == node
        ]
        if demands:
            _beside(ax, place, "\n".join(demands), -34, _arrow(ORANGE) | {"arrowstyle": "<|-"})
    ax.set(xlim=(places[:, 0].min() - 0.5, 0.7), ylim=(branches - 0.45, -0.45))
    ax.set_axis_off()
    return figure


def _places(network: Network) -> np.ndarray:
    """By node: minus its steps to the outlet, and a row. Each source has a row of its own."""
    places, sources = np.zeros((len(network.upstream), 2)), itertools.count()

    def place(node: int) -> float:
        above = [place(branch) for branch in network.upstream[node]]
        places[node] = 1 - len(network.path(node)), np.mean(above) if above else next(sources)
        return places[node, 1]

    place(len(places) - 1)
    return places


def _arrow(colour: str, lw: float = 1.2) -> dict[str, object]:
    return {"arrowstyle": "-|>", "color": colour, "lw": lw, "shrinkA": 1}


def _beside(ax: Axes, place: np.ndarray, text: str, up: int, arrow: dict[str, object]) -> None:
    ax.annotate(
        text,
        (place[0], place[1]),
        (0, up),
        textcoords="offset points",
        ha="center",
        va="bottom" if up > 0 else "top",
        arrowprops=arrow | {"shrinkB": 10},
    )
