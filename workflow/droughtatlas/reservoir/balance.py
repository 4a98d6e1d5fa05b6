"""The water balance of a system of reservoirs and weirs, under any rule of release.

A single reservoir is a system of one node. Many cases run side by side, as the elements of arrays:
the futures of an ensemble, the years of an outlook, or the designs to compare.

The nodes form a tree, so no linear program is needed. A demand can be met as far as its own node,
and each node below it, has water upstream that is not yet promised. What is left is stored as far
upstream as possible. So side flow is used first, then the nearest reservoir, and then the next.
"""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

SLACK = 1e-8
"""A shortage below this share of the mean annual inflow is rounding, not a failure."""
_BATCH_VALUES = 2_000_000
Case = TypeVar("Case")
Rule = Callable[[int, np.ndarray, np.ndarray], np.ndarray]
"""What each demand is to get, as an array (demand, case). It is given the period of the year, and
by case the storages together and all the water that could be released."""


@dataclass(frozen=True)
class Network:
    """Nodes from upstream to the outlet, by the periods of a year. Storages are active storages."""

    ceilings: np.ndarray
    """By node and period: the most that may be in store at the end, which is 0 for a weir.
    Where the cases differ in this, they lie along a first axis."""
    loss: np.ndarray
    loss_rate: np.ndarray
    """By node and period. Evaporation is `loss` + `loss_rate` x the period's mean storage."""
    intakes: tuple[int, ...] = (0,)
    """The node of each demand. The demands are served in this order."""
    downstream: tuple[int, ...] = ()
    """For each node but the last: the later node that it flows into."""
    minimum_flows: np.ndarray | None = None
    """By node and period: what must flow on from the node, before any demand is served."""
    canal_limits: np.ndarray | None = None
    """By demand and period: the most that its canal can take in."""
    canal_losses: np.ndarray | None = None
    """By demand: the share of that intake which is lost on the way."""

    @cached_property
    def upstream(self) -> list[list[int]]:
        """For each node, those that flow straight into it."""
        nodes = range(len(self.loss))
        return [[i for i, below in enumerate(self.downstream) if below == node] for node in nodes]

    def path(self, node: int) -> list[int]:
        """The node, and each one below it."""
        return [node, *self.path(self.downstream[node])] if node < len(self.downstream) else [node]

    @property
    def efficiencies(self) -> np.ndarray:
        """By demand: the share of its intake that arrives."""
        return np.ones(len(self.intakes)) if self.canal_losses is None else 1 - self.canal_losses

    def during(self, periods: np.ndarray, shares: np.ndarray) -> "Network":
        """The network in these periods of the year, of each of which only a share is run."""
        volumes = {
            name: values[:, periods] * shares
            for name in ("loss", "loss_rate", "minimum_flows", "canal_limits")
            if (values := getattr(self, name)) is not None
        }
        return replace(self, ceilings=self.ceilings[..., periods], **volumes)


class Run(NamedTuple):
    """Volumes in every period of the record, NaN in its gaps."""

    storage: np.ndarray
    """At the start of the period."""
    inflow: np.ndarray
    """A negative inflow takes no more than is there."""
    release: np.ndarray
    evaporation: np.ndarray
    spill: np.ndarray
    """What flows on down the river."""
    end_storage: np.ndarray

    @classmethod
    def of(cls, rows: Sequence[Sequence[float]]) -> "Run":
        """The run that has these rows, one for each period."""
        return cls(*np.array(rows, dtype=float).T)


@dataclass(frozen=True)
class Course:
    """What happened, in arrays of shape (case, node or demand, period from the start)."""

    network: Network
    flows: np.ndarray
    storages: np.ndarray
    """At the start of each period, and then at the end of the last."""
    taken: np.ndarray
    """What each demand's canal took from the river."""
    outflows: np.ndarray

    @property
    def delivered(self) -> np.ndarray:
        """What reached each demand."""
        return self.taken * self.network.efficiencies[:, None]

    def by_node(self) -> Run:
        """The balance of each node. Its inflow includes what comes from the nodes upstream."""
        network, start, end = self.network, self.storages[..., :-1], self.storages[..., 1:]
        inflow, release = self.flows.copy(), np.zeros_like(self.flows)
        for node, below in enumerate(network.downstream):
            inflow[:, below] += self.outflows[:, node]
        for demand, node in enumerate(network.intakes):
            release[:, node] += self.taken[:, demand]
        inflow = np.maximum(inflow, 0.0 - start)
        periods = np.arange(start.shape[-1]) % network.loss.shape[1]
        from_lake = network.loss[:, periods] + network.loss_rate[:, periods] / 2 * (start + end)
        run = Run(start, inflow, release, np.minimum(from_lake, start + inflow), self.outflows, end)
        return Run(*(np.where(np.isnan(self.flows), np.nan, values) for values in run))

    def total(self) -> Run:
        """The balance of the whole system, by case and period. Its spill leaves the outlet."""
        nodes = self.by_node()
        total = Run(*(values.sum(axis=1) for values in nodes))
        passed_on = nodes.spill[:, :-1].sum(axis=1)
        return total._replace(inflow=total.inflow - passed_on, spill=nodes.spill[:, -1])


def run_network(
    network: Network,
    flows: np.ndarray,
    rule: Rule,
    storage: np.ndarray | None = None,
    held: Container[int] = (),
) -> Course:
    """Run every case through its flows.

    Parameters
    ----------
    network
        Its periods repeat, year after year.
    flows
        The local inflow, as volumes by case, node and period. NaN, at all nodes alike, is a gap,
        after which the reservoirs are full.
    rule
        What the demands are to get. They get less where the water or a canal is not enough.
    storage
        By case and node, at the start. Without it, the reservoirs start full.
    held
        The indexes of gaps across which the storage stays as it is.
    """
    cases, nodes, steps = flows.shape
    periods = network.loss.shape[1]
    # In this loop, arrays have the shape (period, node, case), so that each row lies together.
    ceilings = np.ascontiguousarray(network.ceilings.reshape(-1, nodes, periods).T)
    half_rates = network.loss_rate.T[..., None] / 2
    # Each unit in store at the start loses half the rate, and each at the end costs that much more.
    remains, costs = 1 - half_rates, 1 + half_rates
    rooms = ceilings * costs
    gains = np.subtract(flows.T, network.loss.T[np.arange(steps) % periods, :, None], order="C")
    storages, outflows = np.empty((steps + 1, nodes, cases)), np.empty((steps, nodes, cases))
    taken = np.empty((steps, len(network.intakes), cases))
    storages[0] = ceilings[0] if storage is None else storage.T
    river = _River(network)
    for step in range(steps):
        period, start = step % periods, storages[step]
        water = river.gather(start * remains[period] + gains[step])
        free = river.less_minimum_flows(water, period)
        wanted = rule(period, start[0] if nodes == 1 else start.sum(axis=0), free[-1])
        river.serve(river.at_intakes(wanted, period), free, out=taken[step])
        kept = river.store(free, rooms[period])
        np.subtract(free, kept, out=outflows[step])
        if free is not water:
            outflows[step] += np.minimum(water, river.minimum_flows[period])
        np.fmin(river.own_share(kept) / costs[period], ceilings[period], out=storages[step + 1])
        if step in held:
            storages[step + 1] = start
    by_case = (np.ascontiguousarray(values.T) for values in (storages, taken, outflows))
    return Course(network, flows, *by_case)


class _River:
    """Shares out the water of one period. Arrays have the shape (node, case), and a node's row is
    the total for that node and all that lie upstream of it."""

    def __init__(self, network: Network) -> None:
        self._network, self._upstream = network, network.upstream
        self._paths = [network.path(node) for node in network.intakes]
        self._efficiencies = network.efficiencies[:, None]
        least = network.minimum_flows
        self.minimum_flows = np.empty(0) if least is None else least.T[..., None]

    def gather(self, water: np.ndarray) -> np.ndarray:
        """Add up the nodes' own water. What a node loses beyond its own comes from upstream."""
        for node, above in enumerate(self._upstream):
            row = water[node]
            for branch in above:
                row += water[branch]
            np.maximum(row, 0.0, out=row)
        return water

    def less_minimum_flows(self, water: np.ndarray, period: int) -> np.ndarray:
        if not self.minimum_flows.size:
            return water
        return np.maximum(water - self.minimum_flows[period], 0.0)

    def at_intakes(self, wanted: np.ndarray, period: int) -> np.ndarray:
        if self._network.canal_losses is not None:
            wanted = wanted / self._efficiencies
        if self._network.canal_limits is not None:
            wanted = np.minimum(wanted, self._network.canal_limits[:, period, None])
        return wanted

    def serve(self, wanted: np.ndarray, free: np.ndarray, out: np.ndarray) -> None:
        """Give each demand in turn what it can have, and take that from the `free` water."""
        for demand, path in enumerate(self._paths):
            given = wanted[demand]
            for node in path:
                given = np.minimum(given, free[node])
            for node in path:
                free[node] -= given
            out[demand] = given

    def store(self, free: np.ndarray, rooms: np.ndarray) -> np.ndarray:
        """The water that stays in store: as much as possible, and as far upstream."""
        if len(free) == 1:
            return np.minimum(free, rooms)
        kept, space = free.copy(), rooms.copy()
        for node, above in enumerate(self._upstream):
            space[node] += sum(space[branch] for branch in above)
            kept[node] = np.minimum(free[node], sum((kept[b] for b in above), rooms[node]))
        for node, above in reversed(list(enumerate(self._upstream))):
            lakes = [branch for branch in above if space[branch].any()]
            if len(lakes) == 1:
                kept[lakes[0]] = np.minimum(kept[lakes[0]], kept[node])
            elif lakes:
                kept[lakes] = _equally_full(kept[node], kept[lakes], space[lakes])
        return kept

    def own_share(self, totals: np.ndarray) -> np.ndarray:
        """From the totals, what each node itself holds."""
        if len(totals) == 1:
            return totals
        own = totals.copy()
        for node, below in enumerate(self._network.downstream):
            own[below] -= totals[node]
        return np.maximum(own, 0.0)


def _equally_full(total: np.ndarray, most: np.ndarray, space: np.ndarray) -> np.ndarray:
    """Share `total` among branches, so that each has the same part of its space filled.

    A branch that cannot reach that part keeps the `most` that it can, and the others fill further.
    """
    part = total / space.sum(axis=0)
    for _ in range(len(most) - 1):
        short = most < part * space
        rest, other_space = total - (most * short).sum(axis=0), (space * ~short).sum(axis=0)
        np.divide(rest, other_space, out=part, where=other_space > 0)
    return np.minimum(most, part * space)


def batches(cases: Iterable[Case], values_each: int) -> Iterator[list[Case]]:
    """The cases in groups that are large enough to run quickly, and small enough for the memory."""
    rest = iter(cases)
    while batch := list(islice(rest, max(1, _BATCH_VALUES // values_each))):
        yield batch
