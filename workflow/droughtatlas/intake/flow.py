"""Flow files to one record, in its own step and unit."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.records import read_blocks, record_files
from droughtatlas.intake.series.readings import (
    Block,
    Readings,
    as_frame,
    concatenated,
    on_common_sites,
    one_per_time,
    sites_of,
)
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.quality.flow import screened
from droughtatlas.timesteps.coarsening import FlowRecord, coarsen
from droughtatlas.timesteps.completeness import sum_by_month
from droughtatlas.timesteps.dates import Step, every_period, period_start
from droughtatlas.timesteps.spacing import Spacing, is_yearly
from droughtatlas.units import RATE_IN_M3S, VOLUME_IN_M3, FlowUnit
from droughtatlas.wording import quoted, sentences

__all__ = ["FlowRecord", "coarsen", "read_flow"]

_TWINS = phrase(
    "{one} and {other} have other flows for the same dates under {sites}, as if they were two "
    "sites."
)
_NAME_BY_FILE = phrase(
    "To name each site for its file, set 'format.station_pattern' to '{station}'."
)
_NAME_BY_FILE_AND_COLUMN = phrase(
    "To name each site for its file, set 'format.station_pattern' to '{station}' and choose one "
    "column under 'format.columns.value'."
)


def read_flow(
    sources: Sequence[Path],
    layout: FileFormat,
    unit: FlowUnit | None = None,
    wanted_sites: Sequence[str] = (),
) -> FlowRecord:
    """The record in its own step and unit: `unit`, else the format's, else what the files state.

    Suspect flows are named in its notices, and kept unless `layout.remove` lists their check:
    naturalized records have negative flows. Codes like -999.9 are missing.
    A column that `wanted_sites` names is a site, even if its header reads like a variable.
    """
    if layout.cumulative:
        raise InputError("'format.cumulative' is for rain.", "Give the flow of each time step.")
    layout = layout.model_copy(update={"unit": unit or layout.unit})
    blocks, notices = _blocks_with(wanted_sites, record_files(sources), layout)
    step, (common, factors) = _common_step(blocks), _common_unit(blocks)
    sites = list(dict.fromkeys(name for block in blocks for name in block.ids))
    parts = on_common_sites(blocks, sites, factors)
    notices += _about_twin_files(blocks, parts, layout)
    readings, _, overruled = one_per_time(concatenated(parts), blocks, sites, layout.duplicates)
    if len(overruled.value):
        count = len(overruled.value)
        notices.append(
            say("{n:,} flows differ between files; those of the last file are used.", n=count)
            if layout.duplicates == "last"
            else say("{n:,} flows differ between files; those of the first file are used.", n=count)
        )
    if step == "day" and blocks[0].calendar:
        step, readings = "month", _by_month(readings, blocks[0].spacing, common, layout)
        name = blocks[0].calendar
        notices.append(Note(say("The days of a {name} calendar are joined to months.", name=name)))
    time = readings.time
    if step == "month" and not layout.step and is_yearly(np.unique(time)):
        step, time = "year", period_start(time, "year")
    starts = every_period(time.min(), time.max(), step)
    values = as_frame(readings._replace(time=time), starts, sites, blocks)
    if empty := [site for site in sites if values[site].isna().all()]:
        notices.append(
            say("There are no flows for {sites}, which is left out.", sites=quoted(empty))
        )
    record = FlowRecord(values.drop(columns=empty), step, common, notices, layout.max_missing_days)
    return screened(record, layout.remove, wanted_sites)


def _blocks_with(
    sites: Sequence[str], files: list[Path], layout: FileFormat
) -> tuple[list[Block], list[str]]:
    found = read_blocks(files, "flow", layout)
    if layout.columns.value or set(sites) <= set(sites_of(found[0])):
        return found
    columns = layout.columns.model_copy(update={"value": list(sites)})
    try:
        return read_blocks(files, "flow", layout.model_copy(update={"columns": columns}))
    except InputError:
        return found  # they are no columns either, and the caller lists the sites that there are


def _about_twin_files(blocks: list[Block], parts: list[Readings], layout: FileFormat) -> list[str]:
    """Two files with one header, the same dates and other flows are more likely two sites."""
    first_with: dict[tuple[str, ...], int] = {}
    for position, block in enumerate(blocks):
        first = first_with.setdefault(tuple(block.ids), position)
        other = blocks[first]
        is_twin = block.ids_are_headers and block.file != other.file
        if not (is_twin and _mostly_disagree(parts[first], parts[position])):
            continue
        names = {"one": other.file.name, "other": block.file.name, "sites": quoted(block.ids)}
        remedy = _NAME_BY_FILE_AND_COLUMN if len(block.ids) > 1 else _NAME_BY_FILE
        if layout.duplicates == "error":
            remedy += " If one file replaces the other, leave the old one out."
            raise InputError(_TWINS.format(**names), remedy, file=block.file)
        return [sentences(say(_TWINS, **names), say("They are read as one."), say(remedy))]
    return []


def _mostly_disagree(one: Readings, other: Readings) -> bool:
    """Corrections are few beside the record, so they disagree with only a small part of it."""
    one, other = (part.take(np.isfinite(part.value) & (part.value != 0)) for part in (one, other))
    frames = [pd.DataFrame({"site": p.site, "time": p.time, "flow": p.value}) for p in (one, other)]
    both = frames[0].merge(frames[1], on=["site", "time"])
    differing = (both.flow_x != both.flow_y).sum()
    return bool(differing > max(11, len(both) / 2, max(len(one.value), len(other.value)) / 10))


def _by_month(
    readings: Readings, spacing: Spacing, unit: FlowUnit | None, layout: FileFormat
) -> Readings:
    """A model's days do not fit the real calendar, but its months do."""
    site, time, value, _, _ = readings
    sums = sum_by_month(site, time, value, spacing, layout.max_missing_days)
    flows = sums.total if unit in VOLUME_IN_M3 else sums.total / sums.days
    return readings.take(sums.first_reading)._replace(time=sums.month, value=flows)


def _common_step(blocks: list[Block]) -> Step:
    first = blocks[0]
    if other := next((block for block in blocks if block.spacing != first.spacing), None):
        raise InputError(
            f"It has a value per {other.spacing}, but {first.file.name} one per {first.spacing}.",
            "Give all flow files one step. If they have one, set 'format.step'.",
            file=other.file,
        )
    return first.step


def _common_unit(blocks: list[Block]) -> tuple[FlowUnit | None, dict[str, float]]:
    """The first unit that is stated, and the factors that bring the others to it."""
    first = blocks[0].units[0]
    families = (RATE_IN_M3S, VOLUME_IN_M3, {"mm/day": 1.0})
    family = next((units for units in families if first in units), {})
    odd = [(u, block) for block in blocks for u in block.units if u != first and u not in family]
    if odd:
        unit, block = odd[0]
        raise InputError(
            f"Some flows are in {first or unit} and some are not.",
            "Choose columns with 'format.columns.value'. If all have one unit, set 'format.unit'.",
            file=block.file,
        )
    factors = {unit: size / family[str(first)] for unit, size in family.items()}
    return cast(FlowUnit | None, first), factors
