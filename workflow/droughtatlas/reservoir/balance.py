"""The water balance of a system of reservoirs and weirs, under any rule of release.

A single reservoir is a system of one node. Many cases run side by side, as the elements of arrays:
the futures of an ensemble, the years of an outlook, or the designs to compare.

The nodes form a tree, so no linear program is needed. A demand can be met as far as its own node,
and each node below it, has water upstream that is not yet promised. What is left is stored as far
upstream as possible. So side flow is used first, then the nearest reservoir, and then the next.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

SLACK = 1e-8
"""A shortage below this share of the mean annual inflow is rounding, not a failure."""
_BATCH_VALUES = 2_000_000
_FEW_VALUES = 20_000
"""Up to so many nodes times cases times years, the years are run side by side too."""
_FLIP = (3, 1, 2, 0)
Case = TypeVar("Case")
Rule = Callable[[int, np.ndarray, np.ndarray], np.ndarray]
"""What each demand is to get, along a first axis. It is given the period of the year, and by year
and case the storages together and all the water that could be released."""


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

    def with_upstream(self, local: np.ndarray) -> np.ndarray:
        """For each node, its own value and those of all nodes upstream together."""
        totals = local.copy()
        for node, below in enumerate(self.downstream):
            totals[below] += totals[node]
        return totals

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
    held: np.ndarray | None = None,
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
        By case and period: what the storage gains in a gap that does not refill it, else NaN.
    """
    cases, nodes, steps = flows.shape
    periods = network.loss.shape[1]
    years = steps // periods
    if not years or steps % periods or nodes * cases * years > _FEW_VALUES:
        years = 1  # the whole run is one piece

    def by_year(values: np.ndarray) -> np.ndarray:
        """With the shape (period, node, year, case), in which each period's values lie together."""
        split = values.reshape(cases, -1, years, steps // years)
        return np.ascontiguousarray(split.transpose(_FLIP))

    river = _River(network, rule)
    gains = by_year(flows - network.loss[:, np.arange(steps) % periods])
    gaps = None if held is None else by_year(held)
    starts = np.broadcast_to(river.ceilings[0], gains.shape[1:]).copy()
    starts[:, 0] = starts[:, 0] if storage is None else storage.T
    storages, taken, outflows = river.run(starts, gains, gaps)
    # A step takes as long for many years as for one. So each year starts from a guess, and is run
    # again until that is what the year before left. It soon is, as lakes fill up or run empty.
    for _ in range(years - 1):
        again = 1 + np.flatnonzero((storages[0, :, 1:] != storages[-1, :, :-1]).any(axis=(0, 2)))
        if not len(again):
            break
        own_gaps = None if gaps is None else gaps[:, :, again]
        found = river.run(storages[-1][:, again - 1], gains[:, :, again], own_gaps)
        storages[:, :, again], taken[:, :, again], outflows[:, :, again] = found
    stored, taken, outflows = (
        np.ascontiguousarray(values.transpose(_FLIP)).reshape(cases, values.shape[1], steps)
        for values in (storages[:-1], taken, outflows)
    )
    return Course(network, flows, np.dstack([stored, storages[-1, :, -1].T]), taken, outflows)


class _River:
    """Shares out the water of each period. Arrays have the shape (node, year, case), and a node's
    row is the total for that node and all that lie upstream of it."""

    def __init__(self, network: Network, rule: Rule) -> None:
        self._network, self._rule, self._upstream = network, rule, network.upstream
        self._paths = [network.path(node) for node in network.intakes]
        by_case = network.ceilings.reshape(-1, *network.loss.shape)
        self.ceilings = np.ascontiguousarray(by_case.T)[:, :, None]

    def run(
        self, start: np.ndarray, gains: np.ndarray, held: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By period: the storages, what each demand takes, and the outflows."""
        network, ceilings, least = self._network, self.ceilings, self._network.minimum_flows
        half_rates = network.loss_rate.T[..., None, None] / 2
        # Each unit in store at the start loses half the rate, and each at the end costs more.
        remains, costs = 1 - half_rates, 1 + half_rates
        rooms = ceilings * costs
        storages, outflows = np.empty((len(gains) + 1, *start.shape)), np.empty(gains.shape)
        taken = np.empty((len(gains), len(self._paths), *start.shape[1:]))
        storages[0] = start
        for step, gain in enumerate(gains):
            period, start, end = step % len(ceilings), storages[step], storages[step + 1]
            free = water = self.gather(start * remains[period] + gain)
            if least is not None:
                for_river = np.minimum(water, least[:, period, None, None])
                free = water - for_river
            wanted = self._rule(period, start[0] if len(start) == 1 else start.sum(0), free[-1])
            self.serve(wanted, period, free, out=taken[step])
            kept = self.store(free, rooms[period])
            np.subtract(free, kept, out=outflows[step])
            if least is not None:
                outflows[step] += for_river
            np.fmin(self.own_share(kept) / costs[period], ceilings[period], out=end)
            if held is not None:
                gained = np.minimum(start + held[step], np.maximum(start, ceilings[period]))
                np.copyto(end, gained, where=~np.isnan(gained))
        return storages, taken, outflows

    def gather(self, water: np.ndarray) -> np.ndarray:
        """Add up the nodes' own water. What a node loses beyond its own comes from upstream."""
        for node, above in enumerate(self._upstream):
            row = water[node]
            for branch in above:
                row += water[branch]
            np.maximum(row, 0.0, out=row)
        return water

    def serve(self, wanted: np.ndarray, period: int, free: np.ndarray, out: np.ndarray) -> None:
        """Give each demand in turn what it can have, and take that from the `free` water."""
        losses, limits = self._network.canal_losses, self._network.canal_limits
        for demand, path in enumerate(self._paths):
            given = wanted[demand] if losses is None else wanted[demand] / (1 - losses[demand])
            if limits is not None:
                given = np.minimum(given, limits[demand, period])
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
    room = space.sum(axis=0)  # sediment may have taken all of it
    part = np.divide(total, room, out=np.zeros_like(total), where=room > 0)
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
