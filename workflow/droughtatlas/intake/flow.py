"""Flow records, and their means or totals over longer steps."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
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
from droughtatlas.timesteps.dates import STEPS, Step, every_period, period_days, period_start
from droughtatlas.units import RATE_IN_M3S, VOLUME_IN_M3, FlowUnit


@dataclass(frozen=True)
class FlowRecord:
    """`values` has a row for the start of every period, a column per site, and NaN for missing."""

    values: pd.DataFrame
    step: Step
    unit: FlowUnit | None
    notices: list[str] = field(default_factory=list)
    max_missing_days: int = 0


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
    if step == "month" and not layout.step and _is_yearly(np.unique(time)):
        step, time = "year", period_start(time, "year")
    starts = every_period(time.min(), time.max(), step)
    refuse_oversize(blocks, len(sites), len(starts))
    table = np.full((len(starts), len(sites)), np.nan)
    table[np.searchsorted(starts, time), readings.site] = readings.value
    values = pd.DataFrame(table, index=_index(starts), columns=sites)
    return FlowRecord(values, step, common, notices, layout.max_missing_days)


def _index(starts: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(starts.astype("M8[us]"))


def _is_yearly(months: np.ndarray) -> bool:
    return len(months) > 1 and not (np.diff(months.astype("M8[M]")).astype(int) % 12).any()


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


def coarsen(record: FlowRecord, step: Step, year_start: int = 1) -> FlowRecord:
    """Rates are averaged by days and volumes are summed; an unknown unit is taken to be a rate.

    A month that lacks more than `max_missing_days` is missing, as is a dekad that lacks more than
    a third of that and a year that lacks a month. The days that may be lacking are taken to be
    like the rest. A year that starts in the month `year_start` is stamped 1 January of that year.
    """
    if step == record.step:
        return record
    if STEPS.index(step) < STEPS.index(record.step):
        raise InputError(
            f"The record has a value per {record.step}, and one per {step} is needed.",
            "Give a finer record, or choose a model for this step.",
        )
    if step == "year" and record.step != "month":
        record = coarsen(record, "month")
    starts = record.values.index.to_numpy().astype("M8[D]")
    days = period_days(starts, record.step)[:, None]
    if step == "year":
        shift = year_start - 1
        periods = period_start(starts.astype("M8[M]") - shift, "year")
        firsts = np.unique(periods).astype("M8[M]") + shift
        length = ((firsts + 12).astype("M8[D]") - firsts.astype("M8[D]")).astype(int)[:, None]
    else:
        periods = period_start(starts, step)
        length = period_days(np.unique(periods), step)[:, None]
    is_volume = record.unit in VOLUME_IN_M3
    total = (record.values * (1 if is_volume else days)).groupby(periods).sum()
    covered = (record.values.notna() * days).groupby(periods).sum()
    allowed = {"dekad": record.max_missing_days // 3, "month": record.max_missing_days}.get(step, 0)
    usable = (length - covered <= allowed) & (covered > 0)
    values = (total * (length / covered) if is_volume else total / covered).where(usable)
    notices = list(record.notices)
    if estimated := (usable & (covered < length)).sum(axis=None):
        notices.append(f"The flow of {estimated:,} {step}s is estimated from most of their days.")
    if step != "year" and (lost := (~usable & (covered > 0)).iloc[1:-1].sum(axis=None)):
        notices.append(
            f"{lost:,} {step}s of flow count as missing because some of their days are; "
            "see 'format.max_missing_days'."
        )
    values = values.set_axis(_index(np.unique(periods)))
    return replace(record, values=values, step=step, notices=notices)
