"""Independent random streams, named by what they are for."""

import hashlib

import numpy as np


def stream(seed: int, *labels: str | int) -> np.random.Generator:
    """The generator for one piece of work, such as ``stream(1, "tests", region, variable)``.

    It depends on the seed and the labels alone, so the order of the work, the number of cores
    and the number of shards cannot change a result.
    """
    digest = hashlib.sha256("\x1f".join(map(str, labels)).encode()).digest()
    key = np.frombuffer(digest[:16], dtype="<u4").tolist()
    return np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=key)))
