"""The rules by which an existing reservoir is run: its zones, its demands and its flood space."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.config.reservoirs import Existing, Sizing
from droughtatlas.errors import InputError, located_at
from droughtatlas.reservoir.balance import SLACK, Course, Network, run_network
from droughtatlas.reservoir.demands import Seasons, seasons_of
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
        limits, allowed = self._limits.T[..., None], self._allowed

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
    existing = sizing.existing
    assert existing
    curves = existing.rule_curves or {}
    if not isinstance(curves, Mapping):
        raise TypeError("Read the file of rule curves first, with intake.rule_curves.")
    flood = existing.flood_storage or [sizing.flood_storage]
    if inflow.step == "year" and (curves or existing.storage_now or len(flood) > 1):
        raise InputError(
            "Rule curves, seasonal flood space and the outlook need more than annual inflow.",
            "Give monthly or finer inflow, or leave them out.",
            place="existing",
        )
    with located_at(place="existing.rule_curves"):
        _check_curves(curves, sizing.dead_storage, existing.capacity, inflow.unit)
    patterns = [demand.pattern or sizing.demand for demand in existing.demands]
    demands = np.array(
        [
            demand.volume * inflow.spread(pattern) / sum(pattern)
            for demand, pattern in zip(existing.demands, patterns, strict=True)
        ]
    )
    opening_days = first_periods("day", inflow.step)
    levels = [inflow.from_january(_daily_curve(curve)[opening_days]) for curve in curves.values()]
    most_flood = np.maximum.reduceat(np.repeat(flood, period_lengths(len(flood))), opening_days)
    return Policy(
        demand_names=[demand.name for demand in existing.demands],
        demands=demands,
        supply=_supply(existing, len(curves)),
        curve_names=list(curves),
        curves=np.reshape(levels, (len(curves), len(opening_days))) - sizing.dead_storage,
        ceilings=existing.capacity - inflow.from_january(most_flood) - sizing.dead_storage,
        dead_storage=sizing.dead_storage,
        seasons=replace(seasons_of(sizing, inflow), demand=demands.sum(axis=0) / demands.sum()),
    )


def _daily_curve(storages: list[float]) -> np.ndarray:
    """A straight line from the start of each period to that of the next."""
    days = period_lengths(len(storages))
    return np.interp(np.arange(365), np.cumsum(days) - days, storages, period=365)


def _check_curves(
    curves: Mapping[str, list[float]], dead: float, capacity: float, unit: str
) -> None:
    above_name, above = "", np.full(365, np.inf)
    for name, storages in curves.items():
        outside = [storage for storage in storages if not dead <= storage <= capacity]
        if outside:
            raise InputError(
                f"The curve '{name}' has the value {outside[0]:g}, but the reservoir holds from "
                f"{dead:g} to {capacity:g}.",
                f"Give storages in {unit} with the dead storage included, not water levels.",
            )
        daily = _daily_curve(storages)
        crossing = (daily > above + SLACK * capacity)[first_periods("day", "dekad")]
        if crossing.any():
            worst = int(np.argmax((daily - above)[first_periods("day", "dekad")]))
            raise InputError(
                f"The curve '{name}' lies above '{above_name}' in {period_name(worst // 3, 12)}.",
                "List the highest curve first. Curves may touch, but not cross.",
            )
        above_name, above = name, daily


def _supply(existing: Existing, curves: int) -> np.ndarray:
    """Without curves there is only the top zone, and a notice says so."""
    for demand in existing.demands:
        if curves and demand.supply and len(demand.supply) != curves + 1:
            raise InputError(
                f"The demand '{demand.name}' has {counted(len(demand.supply), 'share')} in "
                f"'supply', but there are {curves + 1} zones.",
                "Give one share for above the highest rule curve, and one for below each curve.",
                place="existing.demands",
            )
    shares = [demand.supply[: curves + 1] or [1.0] * (curves + 1) for demand in existing.demands]
    return np.array(shares).T
