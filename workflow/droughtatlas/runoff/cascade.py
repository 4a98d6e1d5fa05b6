"""Sub-basins as linear reservoirs: dQ_i/dt = (P_i + Q_upstream - Q_i) / K_i, with noise on P_i."""

from collections.abc import Iterator, Sequence

import numpy as np

from droughtatlas.config.drainage import flow_paths
from droughtatlas.config.runoff import Subbasin
from droughtatlas.runoff.linear import Transition
from droughtatlas.runoff.losses import Soil
from droughtatlas.runoff.storm import M3S_PER_MM_H_KM2, Storm


class Cascade:
    """A watershed's response to one storm.

    Flows are in m3/s at the storm's times, with a column per sub-basin in the order given.
    """

    def __init__(self, subbasins: Sequence[Subbasin], storm: Storm) -> None:
        flow_paths(subbasins)
        self.subbasins, self.storm = subbasins, storm
        self.ids = [basin.id for basin in subbasins]
        hours = storm.step_hours
        drift, inlet = _equations(subbasins)
        self._step = Transition.over(hours, drift, inlet)

        soil = Soil(*map(self.values, ("runoff_coefficient", "retention_mm", "drying_hours")))
        initial = np.array([storm.initial_runoff.get(name, 0.0) for name in self.ids])
        rain = np.column_stack([storm.depths[name] for name in self.ids])
        self.effective_mm = soil.effective_rain(rain, hours, soil.steady_wetness(initial))

        intensity = self.effective_mm / hours
        to_m3s = self.values("area_km2") * M3S_PER_MM_H_KM2
        base_flow = self.values("base_flow_m3s")
        self._inflow = intensity * to_m3s + base_flow
        self._start = np.linalg.solve(drift, -inlet @ (initial * to_m3s + base_flow))
        growth = self.values("noise_growth_hours") * intensity**2
        self._noise = (self.values("noise_variance") + growth) * to_m3s**2

    def values(self, key: str) -> np.ndarray:
        """One setting of every sub-basin."""
        return np.array([getattr(basin, key) for basin in self.subbasins], dtype=float)

    def initial_flow(self) -> np.ndarray:
        """The outflows one step before the first time."""
        return self._start[: len(self.ids)]

    def mean(self) -> np.ndarray:
        return self._step.means(self._start, self._inflow)[:, : len(self.ids)]

    def covariances(self) -> Iterator[np.ndarray]:
        """The covariance matrix of the outflows at each time, one by one as they can be large."""
        size = len(self.ids)
        return (matrix[:size, :size] for matrix in self._step.covariances(self._noise))

    def variance(self) -> np.ndarray:
        return np.array([matrix.diagonal().copy() for matrix in self.covariances()])

    def paths(self, count: int, rng: np.random.Generator) -> np.ndarray:
        """Exact draws, as times by sub-basins by paths. They are Gaussian, so can be negative."""
        departures = self._step.departures(self._noise, count, rng)
        return self.mean()[:, :, None] + [states[: len(self.ids)] for states in departures]


def _equations(subbasins: Sequence[Subbasin]) -> tuple[np.ndarray, np.ndarray]:
    """F and G. The states are the sub-basins' outflows, then those of their slow stores."""
    index = {basin.id: i for i, basin in enumerate(subbasins)}
    slow = [basin for basin in subbasins if basin.base_share]
    rates = 1 / np.array([b.k_hours for b in subbasins] + [b.base_k_hours for b in slow])
    receives = np.zeros((len(rates), len(rates)))
    shares = np.zeros((len(rates), len(subbasins)))
    for i, basin in enumerate(subbasins):
        shares[i, i] = 1 - basin.base_share
        if basin.downstream is not None:
            receives[index[basin.downstream], i] = 1
    for store, basin in enumerate(slow, start=len(subbasins)):
        shares[store, index[basin.id]] = basin.base_share
        receives[index[basin.id], store] = 1
    return rates[:, None] * (receives - np.eye(len(rates))), rates[:, None] * shares
