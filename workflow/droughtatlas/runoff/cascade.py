"""Sub-basins as linear reservoirs: dQ_i/dt = (P_i + Q_upstream - Q_i) / K_i, with noise on P_i."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from statistics import NormalDist

import numpy as np

from droughtatlas.config.runoff import Subbasin
from droughtatlas.errors import InputError
from droughtatlas.runoff.linear import Transition
from droughtatlas.runoff.response import ParameterSets, Response
from droughtatlas.runoff.storm import Storm


def is_exact(subbasins: Sequence[Subbasin]) -> bool:
    """Whether all stores are linear and without a lag, so that the moments have a closed form."""
    return all(basin.exponent == 1 and basin.lag_hours == 0 for basin in subbasins)


class Cascade(Response):
    """The response of linear stores without a lag. The noise is normal, and its moments exact."""

    def __init__(
        self, subbasins: Sequence[Subbasin], storm: Storm, parameter_sets: ParameterSets = ()
    ) -> None:
        if not is_exact(subbasins):
            raise InputError(
                "The exact cascade has no lag and no power store.",
                "Use cascade_for from droughtatlas.runoff.simulation.",
            )
        super().__init__(subbasins, storm, parameter_sets)
        self._drift, self._inlet = _equations(subbasins)

    @cached_property
    def _step(self) -> Transition:
        return Transition.over(self.storm.step_hours, self._drift, self._inlet)

    def mean(self) -> np.ndarray:
        # A calibration asks for thousands of means, and for no noise.
        step = Transition.over(self.storm.step_hours, self._drift, self._inlet, noise=False)
        start = np.linalg.solve(self._drift, -self._inlet @ self._forcing.initial_inflow)
        return step.means(start, self._forcing.inflow)[:, : len(self.ids)]

    def covariances(self) -> Iterator[np.ndarray]:
        size = len(self.ids)
        for time, of_states in enumerate(self._step.covariances(self._forcing.noise)):
            matrix = of_states[:size, :size]
            if self.parameter_sets:
                offsets = self._offsets[time]
                matrix = matrix + offsets @ offsets.T / len(self.parameter_sets)
            yield matrix

    def band(self, confidence: float) -> tuple[np.ndarray, np.ndarray]:
        """The limits of a normal distribution with this cascade's mean and variance."""
        mean = self.mean()
        half_width = NormalDist().inv_cdf((1 + confidence) / 2) * np.sqrt(self.variance())
        return mean - half_width, mean + half_width

    def _noisy_flows(self, count: int, rng: np.random.Generator) -> np.ndarray:
        departures = self._step.departures(self._forcing.noise, count, rng)
        return self.mean()[:, :, None] + [states[: len(self.ids)] for states in departures]

    def _flows_of_sets(self) -> np.ndarray:
        return np.dstack([Cascade(other, self.storm).mean() for other in self.parameter_sets])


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
