"""A reservoir or a system that catchments feed, and what it supplies in another climate."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from droughtatlas.catchment.record import CatchmentFlow, trimmed
from droughtatlas.climate.change import Change
from droughtatlas.config.base import found_in
from droughtatlas.config.reservoirs import Demand, Evaporation, Existing, ReservoirSettings
from droughtatlas.config.systems import SystemSettings
from droughtatlas.reservoir.changed import supply_under
from droughtatlas.reservoir.study import reserved_storage
from droughtatlas.reservoir.supply import sites_used

_FIGURES = {"mean_inflow": "mean_inflow", "at_shortage_index": "yield"}
_FIGURES["shortage_index"] = "shortage_index"


@dataclass(frozen=True)
class Supplier:
    """A system, or a reservoir with a capacity and a demand."""

    name: str
    settings: ReservoirSettings | SystemSettings
    flows: Sequence[CatchmentFlow]

    @classmethod
    def of(
        cls, name: str, settings: ReservoirSettings | SystemSettings, flows: Sequence[CatchmentFlow]
    ) -> Self:
        """With those of `flows` that feed it."""
        used = sites_used([flow.name for flow in flows], settings)
        return cls(name, settings, [flow for flow in flows if flow.name in used])

    @property
    def kind(self) -> str:
        """`reservoir` or `system`."""
        return "system" if isinstance(self.settings, SystemSettings) else "reservoir"

    @property
    def dry_year_bias(self) -> float:
        """The share of too much flow that the worst of its catchments' models gave in dry years."""
        return max(flow.score("dry_years", "bias") for flow in self.flows)

    def as_built(self) -> Self | None:
        """A planned reservoir as if it were built. None if its settings state no size.

        It has the largest of its `capacities`, and the largest of its `yields` that this meets
        today. Where only one of the two is given, the other is what goes with it today.
        """
        settings = self.settings
        if isinstance(settings, SystemSettings):
            return self
        sizes: dict[str, object] = {"capacities": [], "two_yields": [], "yields": [1.0]}
        if not settings.existing:
            if not (design := self._design(settings)):
                return None
            demand = Demand(name="yield", volume=design[1])
            sizes["existing"] = Existing(capacity=design[0], demands=[demand])
        return replace(self, settings=settings.model_copy(update=sizes))

    def under(self, changes: Sequence[Change], *, cautious: bool = False) -> pd.DataFrame:
        """For each change: the `mean_inflow`, the `yield`, and the `shortage_index` of the demand.

        The yield is at the settings' shortage index, without rationing. `shortage_index` is that
        under its own rules. `rain_percent` and `warming_c` are the means on the catchments.
        With `cautious`, `cautious_yield` is the yield if each catchment's model always gave as
        much too much flow as it did in dry years.
        """
        changed = [
            [flow.under(*change.of_weather(flow.rain, flow.pet)) for flow in self.flows]
            for change in changes
        ]
        inflows = [_inflow(flows) for flows in changed]
        # A lake's evaporation is a small part of the balance. Rounded, many cases run together.
        has_lake = bool(found_in(self.settings, Evaporation))
        lakes = [round(change.evaporation.mean(), 2) if has_lake else 1 for change in changes]
        excess = np.array([max(flow.score("dry_years", "bias"), 0) for flow in self.flows])
        if cautious and excess.any():
            inflows, lakes = inflows + [inflow / (1 + excess) for inflow in inflows], lakes * 2
        found = self._run(inflows, lakes)
        table = found.iloc[: len(changes)].assign(
            rain_percent=[100 * (_rain(flows) / _rain(self.flows) - 1) for flows in changed],
            warming_c=[change.warming_c.mean() for change in changes],
        )
        if cautious:
            table["cautious_yield"] = found["yield"].to_numpy()[-len(changes) :]
        return table.round({"rain_percent": 6}).assign(kind=self.kind, name=self.name)

    def _run(self, inflows: list[pd.DataFrame], evaporation: list[float]) -> pd.DataFrame:
        parts = []
        for factor in set(evaporation):
            cases = np.flatnonzero(np.equal(evaporation, factor))
            found = supply_under(self.settings, [inflows[case] for case in cases], factor)
            found = found[found["quantity"].isin(list(_FIGURES))]
            part = found.pivot(index="case", columns="quantity", values="value").set_axis(cases)
            parts.append(part.assign(**found.dropna().iloc[0][["capacity", "demand", "unit"]]))
        return pd.concat(parts).sort_index().rename(columns=_FIGURES).rename_axis(columns=None)

    def _design(self, settings: ReservoirSettings) -> tuple[float, float] | None:
        """The capacity and the demand."""
        found = supply_under(settings, [_inflow(self.flows)])
        storages = found[found["quantity"] == "storage"].set_index("demand")["value"]
        if settings.capacities:
            capacity = found["capacity"].max()
            yields = found[found["capacity"] == capacity].set_index("quantity")["value"]
            if not settings.yields:
                return (capacity, yields["firm_yield"]) if yields["firm_yield"] > 0 else None
            met = storages.index[storages.index <= yields["at_shortage_index"]]
            return capacity, max(met, default=storages.index.min())
        possible = storages[np.isfinite(storages) & (storages > 0)]
        if not (settings.yields and len(possible)):
            return None
        reserved = reserved_storage(settings.in_unit(found["unit"].iloc[0]))
        return possible.max() + reserved, possible.index.max()


def _inflow(flows: Sequence[CatchmentFlow]) -> pd.DataFrame:
    return pd.DataFrame({flow.name: trimmed(flow.flow) for flow in flows})


def _rain(flows: Sequence[CatchmentFlow]) -> float:
    return sum(flow.rain.mean() * flow.area_km2 for flow in flows)
