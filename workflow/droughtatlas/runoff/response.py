"""What the exact and the simulated cascade share: their input, and the doubt about parameters."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.losses import Soil
from droughtatlas.runoff.storm import M3S_PER_MM_H_KM2, Storm

ParameterSets = Sequence[Sequence[Subbasin]]
"""Versions of one watershed: the same sub-basins in the same order, with other values."""


def values_of(subbasins: Sequence[Subbasin], key: str) -> np.ndarray:
    """One setting of every sub-basin."""
    return np.array([getattr(basin, key) for basin in subbasins], dtype=float)


@dataclass(frozen=True)
class Forcing:
    """What enters sub-basins from their own area, with a row per step and a column for each."""

    effective_mm: np.ndarray
    inflow: np.ndarray
    """Effective rain and constant base flow, in m3/s."""
    initial_inflow: np.ndarray
    """The steady inflow before the storm, in m3/s. It has one row."""
    noise: np.ndarray
    """σ² of the noise on the inflow, in (m3/s)² h."""

    @classmethod
    def of(cls, subbasins: Sequence[Subbasin], storm: Storm) -> Self:
        """The forcing under `storm`. The columns may also be versions of one sub-basin."""
        soil_keys = ("runoff_coefficient", "retention_mm", "drying_hours")
        soil = Soil(*(values_of(subbasins, key) for key in soil_keys))
        initial = np.array([storm.initial_runoff.get(basin.id, 0.0) for basin in subbasins])
        rain = np.column_stack([storm.depths[basin.id] for basin in subbasins])
        effective = soil.effective_rain(rain, storm.step_hours, soil.steady_wetness(initial))
        intensity = effective / storm.step_hours
        to_m3s = values_of(subbasins, "area_km2") * M3S_PER_MM_H_KM2
        base_flow = values_of(subbasins, "base_flow_m3s")
        growth = values_of(subbasins, "noise_growth_hours") * intensity**2
        return cls(
            effective_mm=effective,
            inflow=intensity * to_m3s + base_flow,
            initial_inflow=initial * to_m3s + base_flow,
            noise=(values_of(subbasins, "noise_variance") + growth) * to_m3s**2,
        )


class Response(ABC):
    """A watershed's response to one storm.

    Flows are in m3/s at the storm's times, with a column per sub-basin in the order given.
    `parameter_sets` are other values that the sub-basins may have. How far their flows lie from
    `mean` is added to the noise in the paths, the covariances and the band.
    """

    def __init__(
        self, subbasins: Sequence[Subbasin], storm: Storm, parameter_sets: ParameterSets = ()
    ) -> None:
        self._routes = flow_paths(subbasins)
        self.subbasins, self.storm, self.parameter_sets = subbasins, storm, parameter_sets
        self.ids = [basin.id for basin in subbasins]
        self._forcing = Forcing.of(subbasins, storm)
        self.effective_mm = self._forcing.effective_mm

    @abstractmethod
    def mean(self) -> np.ndarray:
        """The flow without noise."""

    @abstractmethod
    def covariances(self) -> Iterator[np.ndarray]:
        """The covariance matrix of the outflows about `mean` at each time, one by one."""

    @abstractmethod
    def band(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The lower and upper limit that hold the flow with this probability at each time."""

    @abstractmethod
    def _noisy_flows(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Times by sub-basins by paths, with noise alone."""

    @abstractmethod
    def _flows_of_sets(self) -> np.ndarray:
        """Times by sub-basins by parameter sets, without noise."""

    def values(self, key: str) -> np.ndarray:
        """One setting of every sub-basin."""
        return values_of(self.subbasins, key)

    def initial_flow(self) -> np.ndarray:
        """The outflows one step before the first time."""
        outflows = dict.fromkeys(self.ids, 0.0)
        for name, inflow in zip(self.ids, self._forcing.initial_inflow, strict=True):
            for passed in self._routes[name]:
                outflows[passed] += inflow
        return np.array(list(outflows.values()))

    def variance(self) -> np.ndarray:
        """The mean squared distance of the flow from `mean`."""
        return np.array([matrix.diagonal().copy() for matrix in self.covariances()])

    def paths(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Random draws, as times by sub-basins by paths. Noise can make them negative."""
        flows = self._noisy_flows(count, rng)
        if self.parameter_sets:
            flows += self._offsets[:, :, np.arange(count) % len(self.parameter_sets)]
        return flows

    @cached_property
    def _offsets(self) -> np.ndarray:
        return self._flows_of_sets() - self.mean()[:, :, None]
