"""Join the shards' tables, and rate the observed droughts."""

from pathlib import Path

from droughtatlas.config.analysis import Drought
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.levels import gather_levels


def run(
    *,
    shards: list[Path],
    screened: Path,
    regionalized: Path,
    drought: Drought,
    distribution: str,
    stale_after_months: int,
    levels: Path,
    **tables: Path,
) -> list[str]:
    parts = [part for shard in shards for part in load(shard)]
    stage = gather_levels(
        parts, load(screened), load(regionalized), drought, distribution, stale_after_months
    )
    save(stage, levels)
    publish(stage.tables, tables)
    return stage.notices
