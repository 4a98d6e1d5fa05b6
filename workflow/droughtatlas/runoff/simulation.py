"""Sub-basins with a lag or a power store. Their moments have no closed form, so paths give them."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff.cascade import Cascade, is_exact
from droughtatlas.runoff.response import Forcing, ParameterSets, Response, values_of
from droughtatlas.runoff.stores import delayed, linear_store, power_store
from droughtatlas.runoff.storm import M3S_PER_MM_H_KM2, MOST_VALUES, Storm

SUBSTEPS = 4
"""Steps of the solver in one step of the rain."""
_BAND_PATHS, _LEAST_BAND_PATHS = 1000, 200
_VALUES_AT_ONCE = 4_000_000


def cascade_for(
    subbasins: Sequence[Subbasin],
    storm: Storm,
    rng: np.random.Generator,
    parameter_sets: ParameterSets = (),
) -> Response:
    """The exact cascade where the sub-basins allow it, and otherwise the simulated one."""
    if all(map(is_exact, [subbasins, *parameter_sets])):
        return Cascade(subbasins, storm, parameter_sets)
    return SimulatedCascade(subbasins, storm, rng, parameter_sets)


def band_paths(storm: Storm) -> int:
    """How many sample paths a band is taken from. Raises `InputError` where too few would fit."""
    count = min(_BAND_PATHS, MOST_VALUES // storm.rain.size)
    if count < _LEAST_BAND_PATHS:
        raise InputError(
            f"With a lag or a power store, steps times sub-basins may be at most "
            f"{MOST_VALUES // _LEAST_BAND_PATHS:,}, and they are {storm.rain.size:,}.",
            "Use a shorter 'period' or fewer sub-basins.",
        )
    return count


class SimulatedCascade(Response):
    """A response whose band and covariances come from sample paths, which `rng` draws once."""

    def __init__(
        self,
        subbasins: Sequence[Subbasin],
        storm: Storm,
        rng: np.random.Generator,
        parameter_sets: ParameterSets = (),
    ) -> None:
        super().__init__(subbasins, storm, parameter_sets)
        self._mean = simulate([subbasins], storm)[:, :, 0]
        self._rng = rng

    def mean(self) -> np.ndarray:
        """The flow without noise. With a power store, the mean of the paths differs from it."""
        return self._mean

    def covariances(self) -> Iterator[np.ndarray]:
        return (spread @ spread.T / spread.shape[1] for spread in self._departures)

    def band(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """Quantiles of the paths, widened to `mean` where that lies outside them."""
        tail = (1 - confidence) / 2
        below, above = np.quantile(self._departures, [tail, 1 - tail], axis=2)
        return self._mean + np.minimum(below, 0), self._mean + np.maximum(above, 0)

    @cached_property
    def _departures(self) -> np.ndarray:
        return self.paths(band_paths(self.storm), self._rng) - self._mean[:, :, None]

    def _noisy_flows(self, count: int, rng: np.random.Generator) -> np.ndarray:
        if not count or not self._forcing.noise.any():
            return np.repeat(self._mean[:, :, None], count, axis=2)
        return simulate([self.subbasins] * count, self.storm, rng)

    def _flows_of_sets(self) -> np.ndarray:
        return simulate(self.parameter_sets, self.storm)


def simulate(
    parameter_sets: ParameterSets,
    storm: Storm,
    rng: np.random.Generator | None = None,
    substeps: int = SUBSTEPS,
) -> np.ndarray:
    """Outflows in m3/s, as times by sub-basins by parameter sets. With `rng` they have noise.

    Many sets take little more time than one, since they are stepped together.
    """
    flows = np.empty((len(storm.rain), len(parameter_sets[0]), len(parameter_sets)))
    at_once = max(1, _VALUES_AT_ONCE // (len(storm.rain) * substeps))
    for first in range(0, len(parameter_sets), at_once):
        batch = slice(first, first + at_once)
        for position, outflow in _outflows(parameter_sets[batch], storm, rng, substeps):
            flows[:, position, batch] = outflow[substeps - 1 :: substeps]
    # Rounding can leave a river without noise just below zero.
    return np.maximum(flows, 0) if rng is None else flows


def _outflows(
    parameter_sets: ParameterSets, storm: Storm, rng: np.random.Generator | None, substeps: int
) -> Iterator[tuple[int, np.ndarray]]:
    """Each sub-basin's position and its outflow at the end of each substep, from upstream down."""
    subbasins = parameter_sets[0]
    routes = flow_paths(subbasins)
    positions = {basin.id: position for position, basin in enumerate(subbasins)}
    drained_km2 = {basin.id: basin.area_km2 for basin in subbasins}
    hours = storm.step_hours / substeps
    arriving: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {name: [] for name in routes}
    # The ids break ties, so that the order in the config does not change the random numbers.
    for name in sorted(routes, key=lambda name: (-len(routes[name]), name)):
        versions = [watershed[positions[name]] for watershed in parameter_sets]
        if all(version is versions[0] for version in versions):
            versions = versions[:1]
        forcing = Forcing.of(versions, storm)
        inflow, before = forcing.inflow.repeat(substeps, axis=0), forcing.initial_inflow
        if rng is not None:
            sd = np.sqrt(2 * forcing.noise / hours).repeat(substeps, axis=0)
            inflow = inflow + sd * rng.standard_normal((len(inflow), len(parameter_sets)))
        if (share := values_of(versions, "base_share")).any():
            k_steps = values_of(versions, "base_k_hours") / hours
            slow = linear_store(inflow, np.broadcast_to(before, inflow.shape[1:]), k_steps)
            inflow = inflow + share * (slow - inflow)
        for upstream, upstream_before in arriving.pop(name):
            inflow, before = inflow + upstream, before + upstream_before
        before = np.broadcast_to(before, inflow.shape[1:])
        # To delay what enters a store is the same as to delay what leaves it.
        inflow = delayed(inflow, before, values_of(versions, "lag_hours") / hours)
        # K holds at 1 mm/h on the area drained. Where no area drains, it holds at 1 m3/s.
        unit = drained_km2[name] * M3S_PER_MM_H_KM2 or 1.0
        k_steps, exponent = values_of(versions, "k_hours") / hours, values_of(versions, "exponent")
        outflow = power_store(inflow / unit, before / unit, k_steps, exponent)
        if (receiver := versions[0].downstream) is not None:
            arriving[receiver].append((outflow.mean * unit, before))
            drained_km2[receiver] += drained_km2[name]
        yield positions[name], outflow.at_end * unit
