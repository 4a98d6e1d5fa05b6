"""Test and fit the regions of one shard."""

from pathlib import Path

from droughtatlas.config.analysis import Frequency
from droughtatlas.intake.study_files import read_distribution_table
from droughtatlas.steps.files.stages import load, save
from droughtatlas.study.levels import fit_regions


def run(
    *,
    screened: Path,
    regionalized: Path,
    frequency: Frequency,
    seed: int,
    shard: int,
    shards: int,
    encoding: str | None,
    threads: int,
    fits: Path,
) -> None:
    regions = load(regionalized)
    chosen = read_distribution_table(frequency.distribution_table, regions.given_names, encoding)
    found = fit_regions(load(screened), regions, frequency, chosen, seed, shard, shards, threads)
    save(found, fits)
