"""The rules by which an existing reservoir is run: its zones, its demands and its flood space."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from droughtatlas.config.reservoirs import Existing, Sizing
from droughtatlas.errors import InputError, located_at
from droughtatlas.reservoir.balance import SLACK, Period
from droughtatlas.reservoir.demands import Seasons, seasons_of
from droughtatlas.reservoir.inflow import Inflow, period_lengths
from droughtatlas.timesteps.year import first_periods, period_name
from droughtatlas.wording import counted

RATIONING, NO_RATIONING = "rationing", "no rationing"


@dataclass(frozen=True)
class Policy:
    """An existing reservoir, by the periods of the water year. Its storages are active storages.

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

    def by_rule(self) -> dict[str, "Policy"]:
        """The policy as it is, if it rations at all, and with every demand served in full."""
        in_full = {NO_RATIONING: replace(self, supply=np.ones_like(self.supply))}
        return {RATIONING: self} | in_full if (self.supply < 1).any() else in_full

    def zones(self, storages: np.ndarray, periods: np.ndarray) -> np.ndarray:
        """The zone of each storage, at the start of the period that goes with it."""
        return (storages[..., None] < self._limits.T[periods]).sum(axis=-1)

    def period(self, number: int, share: float = 1.0) -> Period:
        """A period of the year for `balance`, or only its last `share`."""
        releases = (share * self.supply @ self.demands[:, number]).tolist()
        # Curves are drawn through the starts of the periods.
        following = self._limits[:, (number + 1) % len(self.ceilings)]
        limits = self._limits[:, number] + (1 - share) * (following - self._limits[:, number])
        zones = list(zip(limits.tolist(), releases, strict=False))

        def wanted(storage: float, _: float) -> float:
            for limit, release in zones:
                if storage >= limit:
                    return release
            return releases[-1]

        loss, rate = self.seasons.loss[number], self.seasons.loss_rate[number]
        ceiling = float(self.ceilings[number])
        return Period(wanted, float(share * loss), float(share * rate / 2), ceiling)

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
