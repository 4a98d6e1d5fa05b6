"""Split gauges into regions by Ward's linkage, and judge the split."""

import numpy as np
from scipy import sparse
from scipy.cluster import hierarchy
from scipy.spatial import KDTree, distance

MOST_AUTO_REGIONS = 30
# Kaufman and Rousseeuw (1990) read silhouettes as no, weak or clear structure at these limits.
LEAST_SILHOUETTE, CLEAR_SILHOUETTE = 0.25, 0.5
USEFUL_SIZE = 20
"""Hosking and Wallis find that a region gains little from more gauges than this."""
_MOST_POINTS = 2000  # linkage and silhouettes are quadratic, so a larger network is thinned


class WardTree:
    """Ward's tree of `points`, to be cut into regions of at least `min_size`."""

    def __init__(self, points: np.ndarray, min_size: int) -> None:
        self.points, self.min_size = points, min_size
        sample = _thinned(points)
        self._tree = hierarchy.ward(sample)
        self._stand_in = KDTree(sample).query(points)[1]
        self._cuts: dict[int, np.ndarray] = {}

    def cut(self, count: int) -> np.ndarray:
        """Labels from 0 for exactly `count` regions. There must be points enough for them.

        The tree is cut lower and lower until `count` branches are large enough; the outliers that
        came loose on the way then join the region with the nearest centre.
        """
        for branches in range(count, min(len(self._tree) + 1, 4 * count + 50) + 1):
            labels = self._branches(branches)
            large = np.flatnonzero(np.bincount(labels) >= self.min_size)
            if len(large) >= count:
                return self._gathered(labels, large[:count])
        return self._filled(self._branches(count), count)

    def _branches(self, count: int) -> np.ndarray:
        if count not in self._cuts:
            self._cuts[count] = hierarchy.fcluster(self._tree, count, criterion="maxclust") - 1
        return self._cuts[count][self._stand_in]

    def _gathered(self, labels: np.ndarray, large: np.ndarray) -> np.ndarray:
        centres = np.array([self.points[labels == label].mean(axis=0) for label in large])
        regions = distance.cdist(self.points, centres).argmin(axis=1)
        for region, label in enumerate(large):
            regions[labels == label] = region
        return regions

    def _filled(self, labels: np.ndarray, count: int) -> np.ndarray:
        """No cut has enough large branches: small regions take the nearest points to spare."""
        while (sizes := np.bincount(labels, minlength=count)).min() < self.min_size:
            needy = sizes.argmin()
            spare = np.flatnonzero(sizes[labels] > self.min_size)
            members = self.points[labels == needy] if sizes[needy] else self.points[spare[:1]]
            gaps = np.linalg.norm(self.points[spare] - members.mean(axis=0), axis=1)
            labels[spare[gaps.argmin()]] = needy
        return labels


def partition(
    prototypes: np.ndarray, features: np.ndarray, count: int | None, min_size: int
) -> tuple[np.ndarray, dict[int, float]]:
    """Labels from Ward's tree of `prototypes`, and the silhouette of each count that was tried."""
    cuts, widths = cuts_of(prototypes, features, count, min_size)
    best = count or choose_count(widths, len(features))
    return cuts.get(best, np.zeros(len(features), dtype=int)), widths


def cuts_of(
    prototypes: np.ndarray, features: np.ndarray, count: int | None, min_size: int
) -> tuple[dict[int, np.ndarray], dict[int, float]]:
    """For `count` regions, or for each count that is possible: the labels, and the silhouette."""
    tree = WardTree(prototypes, min_size)
    counts = [count] if count else range(2, min(len(features) // min_size, MOST_AUTO_REGIONS) + 1)
    cuts = {k: settled(tree.cut(k), features, min_size) for k in counts}
    distances = distance.squareform(distance.pdist(_thinned(features)))
    return cuts, {k: silhouette(distances, _thinned(labels)) for k, labels in cuts.items()}


def choose_count(silhouettes: dict[int, float], gauges: int) -> int:
    """The count with the greatest mean silhouette width.

    Where climate changes gradually no count stands out, and the fewest regions would win by a
    hair. So without clear structure only counts compete whose regions average at most
    `USEFUL_SIZE` gauges; a single region competes with `LEAST_SILHOUETTE`.
    """
    widths = {1: LEAST_SILHOUETTE} | silhouettes
    if max(widths.values()) < CLEAR_SILHOUETTE:
        fewest = min(gauges / USEFUL_SIZE, max(widths))
        widths = {count: width for count, width in widths.items() if count >= fewest}
    return max(widths, key=widths.__getitem__)


def settled(labels: np.ndarray, features: np.ndarray, min_size: int) -> np.ndarray:
    """K-means steps, as Hosking and Wallis follow Ward with, until a region would be too small.

    They undo the accidents of one map at the borders, so that seeds agree more often.
    """
    count = labels.max() + 1
    for _ in range(100):
        nearest = _to_centres(features, features, labels).argmin(axis=1)
        if (nearest == labels).all() or np.bincount(nearest, minlength=count).min() < min_size:
            break
        labels = nearest
    return labels


def silhouette(distances: np.ndarray, labels: np.ndarray) -> float:
    """Rousseeuw's mean silhouette width: near 1 for regions far apart, near 0 for none."""
    member = labels[:, None] == np.unique(labels)
    sizes = member.sum(axis=0)
    if len(sizes) < 2:
        return 0.0
    sums = (sparse.csr_array(member.T, dtype=float) @ distances).T
    others = member @ sizes - 1
    within = sums[member] / np.maximum(others, 1)
    between = np.where(member, np.inf, sums / sizes).min(axis=1)
    widths = (between - within) / np.maximum(np.maximum(within, between), 1e-12)
    return float(np.where(others > 0, widths, 0).mean())


def north_to_south(
    labels: np.ndarray, xy: np.ndarray, weights: np.ndarray | None = None
) -> np.ndarray:
    """Region numbers from 1 by the place of their centres, with gauges counting by `weights`."""
    _, labels = np.unique(labels, return_inverse=True)
    weights = np.ones(len(labels)) if weights is None else weights
    x, y = (np.bincount(labels, weights * axis) / np.bincount(labels, weights) for axis in xy.T)
    return np.argsort(np.lexsort((x, -y)))[labels] + 1


def core_weights(labels: np.ndarray, features: np.ndarray) -> np.ndarray:
    """How deep each gauge lies in its region: about 0 on a border, where it may change sides.

    With these weights, a gauge that crosses a border does not move the centre of either region.
    """
    _, labels = np.unique(labels, return_inverse=True)
    distances = _to_centres(features, features, labels)
    is_own = labels[:, None] == np.arange(distances.shape[1])
    nearest_other = np.where(is_own, distances.max(), distances).min(axis=1)
    return np.maximum(nearest_other - distances[is_own], 1e-6) ** 2


def most_alike(newcomers: np.ndarray, features: np.ndarray, regions: np.ndarray) -> np.ndarray:
    """For each row of `newcomers`, the one of `regions` whose mean `features` are nearest."""
    names, labels = np.unique(regions, return_inverse=True)
    return names[_to_centres(newcomers, features, labels).argmin(axis=1)]


def _to_centres(points: np.ndarray, features: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """The distance from each of `points` to the mean `features` of each label."""
    sums = np.column_stack([np.bincount(labels, feature) for feature in features.T])
    return distance.cdist(points, sums / np.bincount(labels)[:, None])


def _thinned(rows: np.ndarray) -> np.ndarray:
    return rows[:: -(-len(rows) // _MOST_POINTS)]
