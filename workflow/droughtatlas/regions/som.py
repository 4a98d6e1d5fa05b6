"""The self-organizing map of the gauges' features."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from minisom import MiniSom


@dataclass(frozen=True)
class TrainedMap:
    """A square self-organizing map, and where the gauges lie on it."""

    weights: np.ndarray
    """Each neuron's features: row, column, feature."""
    winners: np.ndarray
    """Each gauge's neuron, numbered along the rows."""
    u_matrix: np.ndarray
    """Each neuron's mean distance from its neighbours, as a share of the greatest."""

    def for_gauges(self, rows: np.ndarray) -> "TrainedMap":
        """With `winners` for these rows of the features. A row of -1 is on no neuron, -1."""
        return replace(self, winners=np.where(rows < 0, -1, self.winners[rows]))

    def prototypes(self) -> np.ndarray:
        """The features of each gauge's neuron."""
        return self.weights.reshape(self.u_matrix.size, -1)[self.winners]

    def density(self) -> np.ndarray:
        """The gauges on each neuron."""
        counts = np.bincount(self.winners[self.winners >= 0], minlength=self.u_matrix.size)
        return counts.reshape(self.u_matrix.shape)


def train_map(features: np.ndarray, size: int, steps: int, rng: np.random.Generator) -> TrainedMap:
    """Train a `size` by `size` map with a Gaussian neighbourhood."""
    if np.isnan(features).any():
        raise ValueError("A NaN feature would put every gauge on one neuron.")
    som = MiniSom(
        size,
        size,
        features.shape[1],
        sigma=max(size / 4, 1),
        learning_rate=0.5,
        decay_function="linear_decay_to_zero",
        sigma_decay_function="linear_decay_to_one",
        activation_distance=_squared_distance,
        random_seed=int(rng.integers(2**32)),
    )
    som.neighborhood = _gaussian(size)
    ordered = features[np.lexsort(features.T)]  # MiniSom's result depends on the order of rows
    som.random_weights_init(ordered)
    som.train(ordered, steps, random_order=True)
    winners = [np.ravel_multi_index(som.winner(gauge), (size, size)) for gauge in features]
    return TrainedMap(som.get_weights(), np.array(winners), som.distance_map(scaling="mean"))


def _squared_distance(gauge: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """It picks the same winner as MiniSom's Euclidean distance, in half the time."""
    difference = weights - gauge
    return np.einsum("ijk,ijk->ij", difference, difference)


def _gaussian(size: int) -> Callable[[tuple[int, int], float], np.ndarray]:
    """MiniSom's Gaussian neighbourhood, with the distances between neurons worked out once."""
    steps = np.subtract.outer(np.arange(size), np.arange(size)) ** 2
    exponents = -(steps[:, None, :, None] + steps[None, :, None, :]) / 2
    return lambda winner, sigma: np.exp(exponents[winner] / sigma**2)
