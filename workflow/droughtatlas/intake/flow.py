"""Flow files to one record, in its own step and unit."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.readings import (
    Block,
    concatenated,
    on_common_sites,
    one_per_time,
    refuse_oversize,
)
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen
from droughtatlas.timesteps.dates import Step, every_period, period_start
from droughtatlas.timesteps.spacing import is_yearly, time_index
from droughtatlas.units import RATE_IN_M3S, VOLUME_IN_M3, FlowUnit

__all__ = ["FlowRecord", "coarsen", "read_flow"]


def read_flow(
    sources: Sequence[Path], layout: FileFormat, unit: FlowUnit | None = None
) -> FlowRecord:
    """The record in its own step and unit: `unit`, else the format's, else what the files state.

    Negative flows are kept, since naturalized records have them; only codes like -999.9 are not.
    """
    layout = layout.model_copy(update={"unit": unit or layout.unit})
    blocks, notices = read_blocks(record_files(sources), "flow", layout)
    step, (common, factors) = _common_step(blocks), _common_unit(blocks)
    sites = list(dict.fromkeys(name for block in blocks for name in block.ids))
    readings = concatenated(on_common_sites(blocks, sites, factors))
    readings, _, overruled = one_per_time(readings, blocks, sites, layout.duplicates)
    if len(overruled.value):
        notices.append(
            f"{len(overruled.value):,} flows differ between files; "
            f"those of the {layout.duplicates} file are used."
        )
    time = readings.time
    if step == "month" and not layout.step and is_yearly(np.unique(time)):
        step, time = "year", period_start(time, "year")
    starts = every_period(time.min(), time.max(), step)
    refuse_oversize(blocks, len(sites), len(starts))
    table = np.full((len(starts), len(sites)), np.nan)
    table[np.searchsorted(starts, time), readings.site] = readings.value
    values = pd.DataFrame(table, index=time_index(starts), columns=sites)
    return FlowRecord(values, step, common, notices, layout.max_missing_days)


def _common_step(blocks: list[Block]) -> Step:
    for block in blocks:
        if block.step != blocks[0].step:
            raise InputError(
                f"It has a value per {block.step}, but {blocks[0].file.name} one per "
                f"{blocks[0].step}.",
                "Give all flow files one step, or set 'format.step' if they have.",
                file=block.file,
            )
    return blocks[0].step


def _common_unit(blocks: list[Block]) -> tuple[FlowUnit | None, dict[str, float]]:
    """The first unit that is stated, and the factors that bring the others to it."""
    stated = [(unit, block) for block in blocks for unit in block.units]
    first = stated[0][0]
    family = RATE_IN_M3S if first in RATE_IN_M3S else VOLUME_IN_M3 if first else {}
    for unit, block in stated:
        if unit != first and unit not in family:
            raise InputError(
                f"Some flows are in {first or unit} and some are not.",
                "Choose columns with 'format.columns.value', or set 'format.unit' for all.",
                file=block.file,
            )
    factors = {u: size / family[str(first)] for u, size in family.items()}
    return cast(FlowUnit | None, first), factors
