"""The rules by which an existing reservoir or a system is run: zones, demands and flood space."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.config.reservoirs import Demand, Sizing
from droughtatlas.config.systems import Layout
from droughtatlas.config.volumes import Scale
from droughtatlas.errors import InputError, located_at
from droughtatlas.reservoir.balance import SLACK, Course, Network, run_network
from droughtatlas.reservoir.demands import Seasons, evaporation_of, seasons_of
from droughtatlas.reservoir.inflow import Inflow, period_lengths
from droughtatlas.reservoir.retired import Period
from droughtatlas.timesteps.year import first_periods, period_name
from droughtatlas.wording import counted

RATIONING, NO_RATIONING = "rationing", "no rationing"


@dataclass(frozen=True)
class Policy:
    """An existing reservoir or a system, by the periods of the water year.

    Its storages are active storages, and for a system those of all reservoirs together.
    Zone 0 lies at or above the highest curve, and zone k is the k-th stage of rationing.
    """

    demand_names: list[str]
    demands: np.ndarray
    """The volumes asked for, by demand and period."""
    supply: np.ndarray
    """The shares that are served, by zone and demand."""
    curve_names: list[str]
    curves: np.ndarray
    """The storages at the start of each period, by curve and period. The highest is first."""
    ceilings: np.ndarray
    """By period: the capacity less the flood space."""
    dead_storage: float
    seasons: Seasons
    """Evaporation, and the season of all demands together."""
    system: Network | None = None
    sediment: np.ndarray | None = None
    """By node: the capacity that is lost in a year."""
    capacity: float = np.nan
    """Dead and flood storage included."""

    @property
    def network(self) -> Network:
        """The system, or the reservoir as a system of one node."""
        loss, rate = self.seasons.loss[None], self.seasons.loss_rate[None]
        return self.system or Network(self.ceilings[None], loss, rate, (0,) * len(self.demands))

    def by_rule(self) -> dict[str, "Policy"]:
        """The policy as it is, if it rations at all, and with every demand served in full."""
        in_full = {NO_RATIONING: replace(self, supply=np.ones_like(self.supply))}
        return {RATIONING: self} | in_full if (self.supply < 1).any() else in_full

    def zones(self, storages: np.ndarray, periods: np.ndarray) -> np.ndarray:
        """The zone of each storage, at the start of the period that goes with it."""
        return (storages[..., None] < self._limits.T[periods]).sum(axis=-1)

    def run(self, flows: np.ndarray, storage: np.ndarray | None = None) -> Course:
        """`run_network` by these rules. The storage at the start of a period decides its zone."""
        limits, allowed = self._limits.T[..., None, None], self._allowed

        def rule(period: int, stored: np.ndarray, _: np.ndarray) -> np.ndarray:
            return allowed[period].take((stored < limits[period]).sum(axis=0), axis=1)

        return run_network(self.network, flows, rule, storage)

    def outcome(self, course: Course) -> tuple[np.ndarray, np.ndarray]:
        """By case and period: the zone, and whether water lacked for what that zone calls for."""
        network, storages = self.network, course.storages[..., :-1].sum(axis=1)
        periods = np.arange(storages.shape[1]) % len(self.ceilings)
        zones, wanted = self.zones(storages, periods), self._allowed / network.efficiencies[:, None]
        if network.canal_limits is not None:
            wanted = np.minimum(wanted, network.canal_limits.T[..., None])
        lacking = wanted.sum(axis=1)[periods, zones] - course.taken.sum(axis=1)
        return zones, lacking > SLACK * self.demands.sum()

    def from_within(self, period: int, share_left: float) -> "Policy":
        """The policy for a year that starts with the last share of one period."""
        periods = np.roll(np.arange(len(self.ceilings)), -period)
        shares = np.r_[share_left, np.ones(len(periods) - 1)]
        # Curves are drawn through the starts of the periods.
        curves, following = self.curves[:, periods], self.curves[:, np.roll(periods, -1)]
        return replace(
            self,
            demands=self.demands[:, periods] * shares,
            curves=curves + (1 - shares) * (following - curves),
            ceilings=self.ceilings[periods],
            system=self.network.during(periods, shares),
        )

    def period(self, number: int, share: float = 1.0) -> Period:
        """A period of the year for `retired.balance`, or only its last `share`."""
        own = self.from_within(number, share)
        releases, lake = own._allowed[0].sum(axis=0), own.network
        return Period(
            lambda storage, _: releases[(storage < own._limits[:, 0]).sum()],
            *(lake.loss[0, 0], lake.loss_rate[0, 0] / 2, own.ceilings[0]),
        )

    @property
    def _allowed(self) -> np.ndarray:
        """What is to be served, by period, demand and zone."""
        return self.demands.T[..., None] * self.supply.T

    @property
    def _limits(self) -> np.ndarray:
        """A storage that is on a curve, but for rounding, is in the zone above it."""
        return self.curves - SLACK * self.ceilings.max()


def policy_of(sizing: Sizing, inflow: Inflow) -> Policy:
    """The policy of `sizing.existing`, in the periods of the inflow."""
    sizing = sizing.in_unit(inflow.unit)
    existing, dead = sizing.existing, sizing.dead_storage
    assert existing
    flood = existing.flood_storage or [sizing.flood_storage]
    demands = _by_period(existing.demands, sizing.demand, inflow)
    with located_at(place="existing"):
        _require_seasons(inflow, existing.rule_curves or existing.storage_now or len(flood) > 1)
        curves = _curves(existing.rule_curves, Scale(inflow.unit, None, dead, existing.capacity))
        supply = _supply(existing.demands, len(curves))
    return Policy(
        demand_names=[demand.name for demand in existing.demands],
        demands=demands,
        supply=supply,
        curve_names=list(curves),
        curves=_at_period_starts(curves, inflow) - dead,
        ceilings=_below_flood_space(existing.capacity, flood, inflow) - dead,
        dead_storage=dead,
        seasons=replace(seasons_of(sizing, inflow), demand=demands.sum(axis=0) / demands.sum()),
        sediment=np.array([existing.sediment]) if existing.sediment else None,
        capacity=existing.capacity,
    )


def system_policy(layout: Layout, inflow: Inflow) -> Policy:
    """The policy of a system, in the periods of the inflow. Its nodes are listed from upstream."""
    lakes = list(layout.lakes(inflow.unit).values())
    has_flood_seasons = any(len(lake.flood_storage) > 1 for lake in lakes)
    _require_seasons(inflow, layout.rule_curves or layout.storage_now or has_flood_seasons)
    dead, reservoirs = sum(lake.dead_storage for lake in lakes), [k for k in lakes if k.capacity]
    scale = Scale(inflow.unit, None, dead, sum(lake.capacity or 0 for lake in lakes))
    if len(reservoirs) == 1:  # several lakes have no common water level
        scale = reservoirs[0].scale_in(inflow.unit)
    curves, network = _curves(layout.rule_curves, scale), _network(layout, inflow)
    demands = _by_period(layout.demands, [1], inflow)
    sediment = np.array([lake.sediment for lake in lakes])
    season = demands.sum(axis=0) / demands.sum()
    return Policy(
        demand_names=[demand.name for demand in layout.demands],
        demands=demands,
        supply=_supply(layout.demands, len(curves)),
        curve_names=list(curves),
        curves=_at_period_starts(curves, inflow) - dead,
        ceilings=network.ceilings.sum(axis=0),
        dead_storage=dead,
        seasons=Seasons(season, network.loss.sum(axis=0), network.loss_rate.mean(axis=0)),
        system=network,
        sediment=sediment if sediment.any() else None,
        capacity=scale.full,
    )


def _network(layout: Layout, inflow: Inflow) -> Network:
    def volumes(rates: list[float] | None) -> np.ndarray:
        if rates is None:
            return np.full(len(inflow.days), np.inf)
        a_year = np.array(Scale(inflow.unit).plain(rates))
        return inflow.spread(a_year * period_lengths(len(rates)) / 365)

    nodes, demands, lakes = layout.from_upstream, layout.demands, layout.lakes(inflow.unit)
    ids, ceilings, evaporation = list(lakes), [], []
    for name, lake in lakes.items():
        top = _below_flood_space(lake.capacity or 0, lake.flood_storage, inflow)
        ceilings.append(top - lake.dead_storage)
        with located_at(place=f"nodes.{name}"):
            evaporation.append(evaporation_of(lake, inflow))
    loss, loss_rate = np.swapaxes(evaporation, 0, 1)
    least = np.array([volumes(node.minimum_flow) for node in nodes])
    limits = np.array([volumes(demand.limit) for demand in demands])
    losses = np.array([demand.loss_percent / 100 for demand in demands])
    return Network(
        np.array(ceilings),
        loss,
        loss_rate,
        intakes=tuple(ids.index(demand.at) for demand in demands),
        downstream=tuple(ids.index(node.downstream) for node in nodes if node.downstream),
        minimum_flows=least if least.any() else None,
        canal_limits=limits if np.isfinite(limits).any() else None,
        canal_losses=losses if losses.any() else None,
    )


def _require_seasons(inflow: Inflow, are_needed: object) -> None:
    if inflow.step == "year" and are_needed:
        raise InputError(
            "Rule curves, seasonal flood space and the outlook need more than annual inflow.",
            "Give monthly or finer inflow, or leave them out.",
        )


def _by_period(demands: Sequence[Demand], usual: list[float], inflow: Inflow) -> np.ndarray:
    scale, rows = Scale(inflow.unit), []
    for demand in demands:
        pattern = demand.pattern or usual
        rows.append(scale.volume(demand.volume) * inflow.spread(pattern) / sum(pattern))
    return np.array(rows)


def _below_flood_space(capacity: float, flood: list[float], inflow: Inflow) -> np.ndarray:
    """Each period keeps the largest flood space of its days."""
    daily = np.repeat(flood, period_lengths(len(flood)))
    most = np.maximum.reduceat(daily, first_periods("day", inflow.step))
    return capacity - inflow.from_january(most)


def _curves(given: object, scale: Scale) -> dict[str, list[float]]:
    """The curves as storages. They must lie within the reservoir, and must not cross."""
    if not isinstance(given, Mapping | None):
        raise TypeError("Read the file of rule curves first, with intake.rule_curves.")
    with located_at(place="rule_curves"):
        curves = scale.plain(given or {})
        _check_curves(curves, scale.empty, scale.full, scale.unit)
    return curves


def _at_period_starts(curves: Mapping[str, list[float]], inflow: Inflow) -> np.ndarray:
    days = inflow.from_january(first_periods("day", inflow.step))
    return np.reshape([_daily_curve(curve)[days] for curve in curves.values()], (-1, len(days)))


def _daily_curve(storages: list[float]) -> np.ndarray:
    """A straight line from the start of each period to that of the next."""
    days = period_lengths(len(storages))
    return np.interp(np.arange(365), np.cumsum(days) - days, storages, period=365)


def _check_curves(
    curves: Mapping[str, list[float]], dead: float, capacity: float, unit: str
) -> None:
    above_name, above, slack = "", np.full(365, np.inf), SLACK * capacity
    for name, storages in curves.items():
        outside = [
            storage
            for storage in storages
            if not -slack <= storage - dead <= capacity - dead + slack
        ]
        if outside:
            raise InputError(
                f"The curve '{name}' has the value {outside[0]:g}, but the reservoir holds from "
                f"{dead:g} to {capacity:g}.",
                f"Without a unit, these are storages in {unit} with the dead storage included, "
                "not water levels. If they are in another unit, or in m or %, state it.",
            )
        daily = _daily_curve(storages)
        crossing = (daily > above + slack)[first_periods("day", "dekad")]
        if crossing.any():
            worst = int(np.argmax((daily - above)[first_periods("day", "dekad")]))
            raise InputError(
                f"The curve '{name}' lies above '{above_name}' in {period_name(worst // 3, 12)}.",
                "List the highest curve first. Curves may touch, but not cross.",
            )
        above_name, above = name, daily


def _supply(demands: Sequence[Demand], curves: int) -> np.ndarray:
    """Without curves there is only the top zone, and a notice says so."""
    for demand in demands:
        if curves and demand.supply and len(demand.supply) != curves + 1:
            raise InputError(
                f"The demand '{demand.name}' has {counted(len(demand.supply), 'share')} in "
                f"'supply', but there are {curves + 1} zones.",
                "Give one share for above the highest rule curve, and one for below each curve.",
                place="demands",
            )
    shares = [demand.supply[: curves + 1] or [1.0] * (curves + 1) for demand in demands]
    return np.array(shares).T
