"""Set the regions beside each other for their levels, rate the droughts, and look ahead."""

from pathlib import Path

from droughtatlas.config.analysis import Drought, Frequency
from droughtatlas.steps.files.stages import load, publish, save
from droughtatlas.study.levels import gather_levels


def run(
    *,
    shards: list[Path],
    screened: Path,
    regionalized: Path,
    drought: Drought,
    frequency: Frequency,
    stale_after_months: int,
    month: str | None,
    levels: Path,
    **tables: Path,
) -> list[str]:
    fits = [fit for shard in shards for fit in load(shard)]
    stage = gather_levels(
        fits, load(screened), load(regionalized), drought, frequency, stale_after_months, month
    )
    save(stage, levels)
    publish(stage.tables, tables)
    return stage.notices
