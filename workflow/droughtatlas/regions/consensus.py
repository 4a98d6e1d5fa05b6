"""One set of regions from several maps. A single map puts border gauges wherever its seed falls."""

from collections.abc import Sequence

import numpy as np

from droughtatlas.regions.partition import WardTree, choose_count, settled

Cuts = tuple[dict[int, np.ndarray], dict[int, float]]
"""One map's labels and its mean silhouette width, each by the count of regions."""


def consensus(
    maps: Sequence[Cuts], features: np.ndarray, count: int | None, min_size: int
) -> tuple[np.ndarray, dict[int, float]]:
    """The labels that the maps agree on, and each count's silhouette, averaged over the maps.

    Gauges are near each other as far as the maps put them in one region (Fred and Jain 2005).
    Ward's linkage of that nearness is cut into `count` regions, or into the best count.
    """
    widths = {k: float(np.mean([of_map[k] for _, of_map in maps])) for k in maps[0][1]}
    count = count or choose_count(widths, len(features))
    if count == 1:
        return np.zeros(len(features), dtype=int), widths
    membership = np.hstack([np.eye(count)[cuts[count]] for cuts, _ in maps])
    return settled(WardTree(membership, min_size).cut(count), features, min_size), widths
