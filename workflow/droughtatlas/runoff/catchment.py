"""What one flow gauge can tell about the sub-basins above it.

One gauge cannot tell apart the sub-basins that only it measures. They get the same fitted
values, except that their K and their lags keep the ratios they were given.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import POWER_PARAMETERS, Subbasin
from droughtatlas.runoff.cascade import Cascade, is_exact
from droughtatlas.runoff.network import gauged_groups
from droughtatlas.runoff.response import ParameterSets
from droughtatlas.runoff.simulation import SUBSTEPS, simulate
from droughtatlas.runoff.storm import Storm


class Range(NamedTuple):
    """Where a key is searched: evenly in log(value + offset), from position 0 to 1."""

    low: float
    high: float
    offset: float = 0

    def value(self, position: float) -> float:
        """The value at a position."""
        low, high = self.low + self.offset, self.high + self.offset
        return float(min(max(low * (high / low) ** position - self.offset, self.low), self.high))

    def position(self, value: float) -> float:
        """The position of a value."""
        low, high = self.low + self.offset, self.high + self.offset
        return float(np.clip(np.log((value + self.offset) / low) / np.log(high / low), 0, 1))


# With shorter times, a fit uses the drying soil and the slow store to delay the flood peak.
RANGES = {
    "k_hours": Range(0.02, 1000),
    "runoff_coefficient": Range(0.02, 1, offset=1),
    "retention_mm": Range(0, 2000, offset=10),
    "drying_hours": Range(48, 5000),
    "base_share": Range(0, 0.95, offset=1),
    "base_k_hours": Range(12, 5000),
    "lag_hours": Range(0, 48, offset=1),
    "exponent": Range(1, 4),
}
_ROUTING_KEYS = ("k_hours", "lag_hours", "exponent")
_KEYS_IN_RATIO = ("k_hours", "lag_hours")
_ROUGH_SUBSTEPS = 2


@dataclass(frozen=True)
class Catchment:
    """All that drains to one gauge. Its series join the observed times of its storms."""

    gauge: str
    above: list[str]
    """The ids of the sub-basins upstream of the gauge's own."""
    group: dict[str, Subbasin]
    """Those that are fitted at this gauge, as they were given."""
    fit: Collection[str]
    storms: list[Storm]
    is_simulated: bool

    @cached_property
    def keys(self) -> list[str]:
        """The fitted keys that shape the flow without noise. A point has a position for each."""
        return [key for key in RANGES if key in self.fit]

    @cached_property
    def seen(self) -> list[np.ndarray]:
        """For each storm, whether each time has an observation."""
        return [storm.flow[self.gauge].notna().to_numpy() for storm in self.storms]

    @cached_property
    def observed(self) -> np.ndarray:
        """The observed flow in m3/s."""
        return self.joined([storm.flow[self.gauge].to_numpy() for storm in self.storms])

    @cached_property
    def scale(self) -> np.ndarray:
        """What errors are divided by, so that a small storm counts as much as a large one."""
        sizes = [np.linalg.norm(storm.flow[self.gauge].dropna()) for storm in self.storms]
        return np.repeat(sizes, [seen.sum() for seen in self.seen])

    def joined(self, series: Sequence[np.ndarray]) -> np.ndarray:
        """The rows of each storm's series that have an observation, one storm after another."""
        return np.concatenate([rows[seen] for rows, seen in zip(series, self.seen, strict=True)])

    def values(self, point: np.ndarray) -> dict[str, float]:
        """The values of `keys` at a point of the search."""
        return {key: RANGES[key].value(at) for key, at in zip(self.keys, point, strict=True)}

    def point(self, subbasins: Sequence[Subbasin]) -> np.ndarray:
        """The point of the search at which the group has the values it has in `subbasins`."""
        group = [basin for basin in subbasins if basin.id in self.group]
        largest = {key: max(getattr(basin, key) for basin in group) for key in self.keys}
        return np.array([RANGES[key].position(value) for key, value in largest.items()])

    def with_values(
        self, subbasins: Sequence[Subbasin], values: Mapping[str, float]
    ) -> list[Subbasin]:
        """`subbasins` with `values` in the group. A K or a lag is that of the group's longest."""
        updates = {name: dict(values) for name in self.group}
        for key in values.keys() & _KEYS_IN_RATIO:
            if longest := max(getattr(given, key) for given in self.group.values()):
                for name, given in self.group.items():
                    updates[name][key] = getattr(given, key) * (values[key] / longest)
        return [
            basin.model_copy(update=updates[basin.id]) if basin.id in updates else basin
            for basin in subbasins
        ]

    def flows(self, parameter_sets: ParameterSets, *, rough: bool = False) -> np.ndarray:
        """The flow at the gauge in m3/s, a row per set. `rough` takes longer solver steps."""
        drained = [self._drained(subbasins) for subbasins in parameter_sets]
        if self.is_simulated:
            substeps = _ROUGH_SUBSTEPS if rough else SUBSTEPS
            runs = [simulate(drained, storm, substeps=substeps)[:, -1] for storm in self.storms]
        else:
            runs = [
                np.column_stack([Cascade(subbasins, storm).mean()[:, -1] for subbasins in drained])
                for storm in self.storms
            ]
        return self.joined(runs).T

    def variance(self, subbasins: Sequence[Subbasin]) -> np.ndarray:
        """That of the flow at the gauge in the exact cascade, in (m3/s)²."""
        drained = self._drained(subbasins)
        return self.joined([Cascade(drained, storm).variance()[:, -1] for storm in self.storms])

    def paths(
        self, subbasins: Sequence[Subbasin], count: int, rng: np.random.Generator
    ) -> np.ndarray:
        """Simulated flows with noise at the gauge in m3/s, a column each."""
        copies = [self._drained(subbasins)] * count
        return self.joined([simulate(copies, storm, rng)[:, -1] for storm in self.storms])

    def _drained(self, subbasins: Sequence[Subbasin]) -> list[Subbasin]:
        """The catchment as a watershed of its own, with the gauge's sub-basin last."""
        by_id = {basin.id: basin for basin in subbasins}
        outlet = by_id[self.gauge].model_copy(update={"downstream": None})
        return [*(by_id[name] for name in self.above), outlet]


def catchments(
    subbasins: Sequence[Subbasin], storms: Sequence[Storm], fit: Collection[str]
) -> list[Catchment]:
    """One for each gauge that any of the storms has, from the headwaters down."""
    routes, by_id = flow_paths(subbasins), {basin.id: basin for basin in subbasins}
    gauges = {gauge for storm in storms for gauge in storm.flow}
    found = []
    for gauge, group in gauged_groups(subbasins, gauges).items():
        # A reach without area has no rain to lose or to blur.
        has_area = any(by_id[name].area_km2 for name in group)
        catchment = Catchment(
            gauge=gauge,
            above=sorted(name for name, route in routes.items() if gauge in route[1:]),
            group={name: by_id[name] for name in group},
            fit=[key for key in fit if has_area or key in _ROUTING_KEYS],
            storms=[storm for storm in storms if gauge in storm.flow],
            is_simulated=needs_simulation(subbasins, fit),
        )
        found.append(catchment)
    return found


def needs_simulation(subbasins: Sequence[Subbasin], fit: Collection[str]) -> bool:
    """Whether a lag or a power store is given, or may come out of fitting the keys `fit`."""
    return not is_exact(subbasins) or any(key in fit for key in POWER_PARAMETERS)
