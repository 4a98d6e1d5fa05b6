"""The first split of a network into regions."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Regions
from droughtatlas.errors import InputError
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.regions.consensus import consensus
from droughtatlas.regions.features import scaled_features
from droughtatlas.regions.partition import LEAST_SILHOUETTE, cuts_of
from droughtatlas.regions.som import TrainedMap, train_map
from droughtatlas.regions.stability import adjusted_rand
from droughtatlas.seeds import stream
from droughtatlas.wording import counted


@dataclass(frozen=True)
class Split:
    """The maps' regions, before any repair."""

    labels: np.ndarray
    notices: list[str]
    features: np.ndarray | None = None
    som: TrainedMap | None = None
    """The map that agrees best with the consensus. None where there was nothing to split."""
    silhouettes: dict[int, float] = field(default_factory=dict)
    trials: list[np.ndarray] = field(default_factory=list)
    """The labels that other draws of the maps give."""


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
    """Cut several maps of the gauges' features, and take the consensus. A `trial` is a seed."""
    count = asked_count(len(gauges), regions)
    whole = np.zeros(len(gauges), dtype=int)
    if count == 1:
        return Split(whole, [])
    if len(gauges) < 2 * regions.min_size:
        few = say(
            "With {gauges} the network is too small to split, so it is one region.",
            gauges=counted(len(gauges), "gauge"),
        )
        return Split(whole, [Note(few)])
    table, notices = scaled_features(gauges, xy)
    if table.empty:
        return Split(whole, [Note(say("The gauges differ in no feature, so they are one region."))])
    features = table.to_numpy()
    maps = [
        train_map(features, regions.map_size, regions.steps, stream(seed, "map", trial, number))
        for number in progress(range(regions.maps), "Maps trained")
    ]
    cuts = [cuts_of(som.prototypes(), features, count, regions.min_size) for som in maps]
    labels, silhouettes = consensus(cuts, features, count, regions.min_size)
    if not labels.any():
        text = say(
            "The maps show no distinct groups (no silhouette reaches {least}), "
            "so the network is split only where the tests call for it.",
            least=LEAST_SILHOUETTE,
        )
        notices.append(Note(text))
    draws = stream(seed, "stability", trial).integers(
        len(maps), size=(regions.stability_seeds, len(maps))
    )
    trials = [
        consensus([cuts[number] for number in drawn], features, count, regions.min_size)[0]
        for drawn in draws
    ]
    agreement = [adjusted_rand(labels, own.get(labels.max() + 1, whole)) for own, _ in cuts]
    return Split(labels, notices, features, maps[np.argmax(agreement)], silhouettes, trials)
