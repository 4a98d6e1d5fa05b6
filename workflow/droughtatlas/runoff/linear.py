"""Exact steps of dX = (F X + G u) dt + G dB, where u and the noise level hold through a step.

The independent noises B_i have variance 2 σ_i² per unit time, the convention of Lee, Chen and Tan.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

# Over a time in which the norm of F t is at most 1, both leave an error below rounding.
_SERIES_TERMS = 20
_GAUSS_POINTS = 8


@dataclass(frozen=True)
class Transition:
    """What one step does to the state. Series are arrays with a row per step."""

    decay: np.ndarray
    """exp(F t)."""
    gain: np.ndarray
    """States by inputs: the integral of exp(F s) G over the step."""
    scatter: np.ndarray
    """Inputs by states by rank: L_i, where L_i L_i' is the covariance that σ_i² = 1 adds."""

    @classmethod
    def over(
        cls, hours: float, drift: np.ndarray, inlet: np.ndarray, *, noise: bool = True
    ) -> Self:
        """Solve a short step by the series of exp(F t), then double it up to `hours`.

        No step divides by a difference of rates. ``scipy.linalg.expm`` does for a triangular F,
        and is then wrong in the fifth digit where two rates nearly agree. Without `noise`, the
        result serves `means` only, and takes half the time.
        """
        doublings = max(0, math.ceil(math.log2(np.linalg.norm(drift, 1) * hours)))
        short = hours / 2**doublings
        nodes, weights = _gauss_rule()
        term = decay = np.eye(len(drift))
        responses = np.multiply.outer(np.ones_like(nodes), inlet)
        for power in range(1, _SERIES_TERMS):
            term = term @ drift * (short / power)
            decay = decay + term
            responses += np.multiply.outer(nodes**power, term @ inlet)
        gain = np.tensordot(weights * short, responses, 1)
        scatter = responses.T * np.sqrt(2 * weights * short) if noise else np.empty(0)
        for _ in range(doublings):
            if noise:
                scatter = _thinned(np.concatenate([scatter, decay @ scatter], axis=2))
            gain = gain + decay @ gain
            decay = decay @ decay
        return cls(decay, gain, scatter)

    def means(self, start: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """The mean state at the end of each step."""
        return accumulate(self.decay, start, inputs @ self.gain.T)

    def covariances(self, noise: np.ndarray) -> Iterator[np.ndarray]:
        """The covariance at the end of each step from a known start. `noise` is σ² by input."""
        covariance = np.zeros_like(self.decay)
        for variances, is_new in zip(noise, _changes(noise), strict=True):
            if is_new:
                factor = self._factor(variances)
                added = factor @ factor.T
            covariance = self.decay @ covariance @ self.decay.T + added
            yield covariance

    def departures(
        self, noise: np.ndarray, count: int, rng: np.random.Generator
    ) -> Iterator[np.ndarray]:
        """How far `count` sample paths lie from the mean at the end of each step, by state."""
        states = np.zeros((len(self.decay), count))
        for variances, is_new in zip(noise, _changes(noise), strict=True):
            if is_new:
                factor = self._factor(variances)
            states = self.decay @ states + factor @ rng.standard_normal((factor.shape[1], count))
            yield states

    def _factor(self, variances: np.ndarray) -> np.ndarray:
        scaled = self.scatter * np.sqrt(variances)[:, None, None]
        return scaled.transpose(1, 0, 2).reshape(len(self.decay), -1)


def accumulate(decay: np.ndarray, start: np.ndarray, added: np.ndarray) -> np.ndarray:
    """x_t = decay x_(t-1) + added_t for every t, in log2(steps) products.

    `decay` is a matrix, or its diagonal where the states do not act on one another.
    """
    times = np.matmul if decay.ndim == 2 else np.multiply
    states = added.copy()
    states[0] += times(decay, start)
    reach = 1
    while reach < len(states):
        states[reach:] += times(states[:-reach], decay.T)
        decay, reach = times(decay, decay), 2 * reach
    return states


@cache
def _gauss_rule() -> tuple[np.ndarray, np.ndarray]:
    nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
    return (nodes + 1) / 2, weights / 2


def _thinned(factors: np.ndarray) -> np.ndarray:
    """Factors with the same L L' to rounding, and as few columns as that allows."""
    directions, sizes, _ = np.linalg.svd(factors, full_matrices=False)
    rank = (sizes > 1e-10 * sizes[:, :1]).sum(axis=1).max()
    return (directions * sizes[:, None, :])[:, :, :rank]


def _changes(rows: np.ndarray) -> np.ndarray:
    return np.append(True, (rows[1:] != rows[:-1]).any(axis=1))
