"""Homogeneous regions drawn from one growth curve: the yardstick of H and Z."""

import numpy as np

from droughtatlas.frequency.curves import GrowthCurve
from droughtatlas.frequency.lmoments import order_weights

_LEVELS = 2**16
_BLOCK_VALUES = 2**16  # a block and its indices stay in the processor's cache
_BATCH = 1000


def simulate_regions(
    curve: GrowthCurve, sizes: np.ndarray, count: int, rng: np.random.Generator
) -> np.ndarray:
    """V1, V2, V3 and the regional t4, a row each, of `count` regions with sites of `sizes`."""
    # Looking up 16 random bits in a table of quantiles is several times faster than the quantile
    # function, and its steps are far finer than the simulation's own error.
    table = curve.quantile((np.arange(_LEVELS) + 0.5) / _LEVELS).astype(np.float32)
    sizes = np.sort(sizes)
    batches = []
    for done in range(0, count, _BATCH):
        draws = min(_BATCH, count - done)
        l1, l2, l3, l4 = np.stack([_site(table, n, draws, rng) for n in sizes.tolist()], axis=1)
        l2 = np.maximum(l2, 1e-12)
        batches.append(dispersion(np.array([l2 / l1, l3 / l2, l4 / l2], dtype=float), sizes))
    return np.hstack(batches)


def dispersion(ratios: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """V1, V2, V3 and the regional t4 for `ratios` with the axes (t, t3, t4), site, region."""
    weights = sizes / sizes.sum()
    regional = weights @ ratios
    t, t3, t4 = (ratios - regional[:, None]) ** 2
    return np.array(
        [np.sqrt(weights @ t), weights @ np.sqrt(t + t3), weights @ np.sqrt(t3 + t4), regional[2]]
    )


def _site(table: np.ndarray, n: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """l1 to l4, a row each, of `draws` samples of size `n`."""
    weights = order_weights(n)[:, :4].astype(np.float32)
    moments = np.empty((draws, 4), dtype=np.float32)
    rows = max(1, _BLOCK_VALUES // n)
    for first in range(0, draws, rows):
        block = moments[first : first + rows]
        size = len(block) * n
        bits = rng.bit_generator.random_raw(size // 4 + 1).view(np.uint16)[:size]
        samples = table.take(bits, mode="wrap").reshape(-1, n)
        samples.sort(axis=1)
        np.matmul(samples, weights, out=block)
    return moments.T
