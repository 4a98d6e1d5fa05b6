"""The first split of a network into regions."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.errors import InputError
from droughtatlas.regions.features import scaled_features
from droughtatlas.regions.partition import LEAST_SILHOUETTE, partition
from droughtatlas.regions.som import TrainedMap, train_map
from droughtatlas.seeds import stream
from droughtatlas.wording import counted


@dataclass(frozen=True)
class Split:
    """The map's regions, before any repair."""

    labels: np.ndarray
    notices: list[str]
    features: np.ndarray | None = None
    som: TrainedMap | None = None
    """None where there was nothing to split."""
    silhouettes: dict[int, float] = field(default_factory=dict)


def asked_count(gauges: int, regions: Regions) -> int | None:
    """The number of regions that the user asks for, if so many `gauges` can fill them."""
    if regions.count == "auto":
        return None
    most = max(gauges // regions.min_size, 1)
    if regions.count > most:
        raise InputError(
            f"{counted(gauges, 'gauge')} cannot fill {regions.count} regions "
            f"of {regions.min_size}.",
            f"Ask for at most {most}, or lower regions.min_size.",
            place="regions.count",
        )
    return regions.count


def split_network(
    gauges: pd.DataFrame, xy: np.ndarray, regions: Regions, seed: int, trial: int = 0
) -> Split:
    """Train a map of the gauges' features and cut it. Each `trial` trains from another seed."""
    count = asked_count(len(gauges), regions)
    whole = np.zeros(len(gauges), dtype=int)
    if count == 1:
        return Split(whole, [])
    if len(gauges) < 2 * regions.min_size:
        few = f"With {counted(len(gauges), 'gauge')} the network is too small to split"
        return Split(whole, [f"{few}, so it is one region."])
    table, notices = scaled_features(gauges, xy)
    if table.empty:
        return Split(whole, ["The gauges differ in no feature, so they are one region."])
    features = table.to_numpy()
    som = train_map(features, regions.map_size, regions.steps, stream(seed, "map", trial))
    labels, silhouettes = partition(som.prototypes(), features, count, regions.min_size)
    if not labels.any():
        notices.append(
            f"The map shows no distinct groups (no silhouette reaches {LEAST_SILHOUETTE}), "
            "so the network is split only where the tests call for it."
        )
    return Split(labels, notices, features, som, silhouettes)
