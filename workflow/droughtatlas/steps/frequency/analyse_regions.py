"""Test the regions of one shard, and estimate their return levels."""

from pathlib import Path

from droughtatlas.config.analysis import Frequency
from droughtatlas.steps.files.stages import load, save
from droughtatlas.study.levels import analyse_regions


def run(
    *,
    screened: Path,
    regionalized: Path,
    frequency: Frequency,
    seed: int,
    shard: int,
    shards: int,
    parts: Path,
) -> None:
    save(analyse_regions(load(screened), load(regionalized), frequency, seed, shard, shards), parts)
