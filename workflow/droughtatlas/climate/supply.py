"""A reservoir or a system that catchments feed, and what it supplies in another climate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.climate.change import Change
from droughtatlas.config.reservoirs import Demand, Existing, ReservoirSettings
from droughtatlas.config.systems import SystemSettings
from droughtatlas.reservoir.demands import Target, seasons_of
from droughtatlas.reservoir.ensemble import record_storage
from droughtatlas.reservoir.existing import yields_and_indexes
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import Policy, policy_of, system_policy
from droughtatlas.reservoir.record import firm_yield
from droughtatlas.reservoir.shortage import yield_at_index
from droughtatlas.reservoir.study import reserved_storage
from droughtatlas.reservoir.supply import catchment_inflow, catchments_used, scaled_inflows


@dataclass(frozen=True)
class Supplier:
    """A system or a reservoir, with its rule curves and levels read, and its catchments."""

    name: str
    settings: ReservoirSettings | SystemSettings
    flows: Sequence[CatchmentFlow]

    @classmethod
    def of(
        cls, name: str, settings: ReservoirSettings | SystemSettings, flows: Sequence[CatchmentFlow]
    ) -> "Supplier":
        """With those of `flows` that feed it."""
        return cls(name, settings, catchments_used(flows, settings))

    @property
    def is_planned(self) -> bool:
        """Whether its size is that of a design, and not of what is built."""
        return isinstance(self.settings, ReservoirSettings) and not self.settings.existing

    @property
    def dry_year_biases(self) -> np.ndarray:
        """For each catchment, the share of too much flow that its model gave in dry years."""
        return np.array([flow.score("dry_years", "bias") for flow in self.flows])

    def policy(self) -> Policy | None:
        """How it is run. None for a planned reservoir whose settings state no size."""
        today = catchment_inflow(self.name, self.flows, self.settings).inflow
        assert today
        if isinstance(self.settings, SystemSettings):
            return system_policy(self.settings, today)
        sizing = self.settings.in_unit(today.unit)
        if not sizing.existing:
            if not (size := _planned_size(sizing, today)):
                return None
            built = Existing(capacity=size[0], demands=[Demand(name="yield", volume=size[1])])
            # Its lake's areas are found already, and its size may lie beyond the table of levels.
            sizing = sizing.model_copy(update={"existing": built, "levels": None})
        return policy_of(sizing, today)

    def under(self, policy: Policy, changes: Sequence[Change]) -> pd.DataFrame:
        """For each change: the `mean_inflow`, the `yield`, and the `shortage_index` of the demand.

        The yield is at the settings' shortage index, without rationing. `shortage_index` is that
        under its own rules. `rain_percent` and `warming_c` are the means on the catchments.
        `cautious_yield` is the yield if each catchment's model always gave as much too much flow
        as it did in dry years.
        """
        flows, count = self.flows, len(changes)
        weathers = [[change.of_weather(f.rain, f.pet) for f in flows] for change in changes]
        factors = [[f.change_under(*w) for f, w in zip(flows, ws, strict=True)] for ws in weathers]
        if (excess := np.maximum(self.dry_year_biases, 0)).any():
            factors += [[f / (1 + e) for f, e in zip(own, excess, strict=True)] for own in factors]
        inflows = scaled_inflows(flows, factors, self.settings)
        # A lake's evaporation is a small part of the balance. Rounded, many cases run together.
        has_lake = policy.network.loss.any() or policy.network.loss_rate.any()
        lakes = [round(change.evaporation.mean(), 2) if has_lake else 1 for change in changes]
        found = self._run(policy, inflows, np.resize(lakes, len(inflows)))
        areas = [flow.area_km2 for flow in flows]
        rain = np.dot([[rain.mean() for rain, _ in own] for own in weathers], areas)
        today = np.dot([flow.rain.mean() for flow in flows], areas)
        return pd.DataFrame(
            {
                "kind": self.settings.kind,
                "name": self.name,
                "rain_percent": np.round(100 * (rain / today - 1), 6),
                "warming_c": [change.warming_c.mean() for change in changes],
                "mean_inflow": [inflow.mean for inflow in inflows[:count]],
                "yield": found[:count, 0],
                "shortage_index": found[:count, 1],
                "cautious_yield": found[-count:, 0],
                "capacity": policy.capacity,
                "demand": policy.demands.sum(),
                "unit": inflows[0].unit,
            }
        )

    def _run(self, policy: Policy, inflows: list[Inflow], evaporation: np.ndarray) -> np.ndarray:
        found, today = np.empty((len(inflows), 2)), policy.network
        for factor in np.unique(evaporation):
            cases = np.flatnonzero(evaporation == factor)
            warmed = replace(today, loss=today.loss * factor, loss_rate=today.loss_rate * factor)
            own, index = [inflows[case] for case in cases], self.settings.shortage_index
            found[cases] = yields_and_indexes(replace(policy, system=warmed), own, index)
        return found


def _planned_size(sizing: ReservoirSettings, inflow: Inflow) -> tuple[float, float] | None:
    """The largest of its `capacities`, and the largest of its `yields` that this meets today.

    Where only one of the two is given, the other is what goes with it today.
    """
    seasons, reserved = seasons_of(sizing, inflow), reserved_storage(sizing)
    if not sizing.capacities:
        needs = ((record_storage(inflow, seasons, Target(y)), y) for y in reversed(sizing.yields))
        return next(((need + reserved, y) for need, y in needs if 0 < need < np.inf), None)
    capacity = sizing.capacities[-1]
    if not sizing.yields:
        firm = firm_yield(inflow, seasons, capacity - reserved)
        return (capacity, firm) if firm > 0 else None
    most = yield_at_index(inflow, seasons, capacity - reserved, sizing.shortage_index)
    return capacity, max((y for y in sizing.yields if y <= most), default=sizing.yields[0])
