"""Daily, ten-day and monthly readings of rain, to one total per gauge and month."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError
from droughtatlas.intake.findings import Action, findings
from droughtatlas.intake.readings import (
    Block,
    Readings,
    concatenated,
    on_common_sites,
    one_per_time,
)
from droughtatlas.intake.values import CARRIED, DEPTH_IN_MM
from droughtatlas.timesteps.completeness import sum_by_month
from droughtatlas.timesteps.dates import Step, period_days, period_start

DAILY_RECORD_MM = 1825
"""The most ever measured in 24 hours."""
_ROUNDING_MM = 0.051


def monthly_totals(
    blocks: Sequence[Block], sites: Sequence[str], layout: FileFormat
) -> tuple[Readings, list[pd.DataFrame]]:
    """The totals in mm, sorted by site and month, and what was found on the way."""
    for block in blocks:
        if block.step == "year":
            raise InputError(
                "The readings have a year but no month.",
                "Give monthly or finer values, or name the column under 'format.columns.month'.",
                file=block.file,
            )
    parts = on_common_sites(blocks, sites, DEPTH_IN_MM)
    totals, found = [], []
    for step in sorted({block.step for block in blocks}):
        of_step = concatenated([p for p, b in zip(parts, blocks, strict=True) if b.step == step])
        readings, repeated, overruled = one_per_time(of_step, blocks, sites, layout.duplicates)
        found += _duplicates(repeated, overruled, blocks)
        readings = _with_carried_rain(readings, step)
        negative = readings.value < 0
        found.append(_each(readings.take(negative), "negative", "missing", blocks))
        readings = readings._replace(value=np.where(negative, np.nan, readings.value))
        if step == "day":
            beyond = readings.take(readings.value > DAILY_RECORD_MM)
            found.append(_each(beyond, "implausible", "kept", blocks))
        if step != "month":
            readings, incomplete = _summed(readings, step, layout.max_missing_days)
            found += incomplete
        totals.append(readings)
    merged, repeated, overruled = one_per_time(
        concatenated(totals), blocks, sites, layout.duplicates, _ROUNDING_MM
    )
    return merged, found + _duplicates(repeated, overruled, blocks)


def _with_carried_rain(readings: Readings, step: Step) -> Readings:
    """Rain counted in a later reading leaves the month's total true only within that month."""
    site, time, value, _, _ = readings
    carried = np.flatnonzero(value == CARRIED)
    if not len(carried):
        return readings
    value = value.copy()
    for run in np.split(carried, np.flatnonzero(np.diff(carried) > 1) + 1):
        span = np.arange(run[0], min(run[-1] + 2, len(value)))
        follows = time[span[:-1]] + period_days(time[span[:-1]], step) == time[span[1:]]
        is_read = span[-1] > run[-1] and follows.all() and site[span[0]] == site[span[-1]]
        months = period_start(time[span], "month")
        is_true = is_read and value[span[-1]] >= 0 and months[0] == months[-1]
        value[run] = 0.0 if is_true else np.nan
        if not is_true and span[-1] > run[-1] and follows[-1] and site[span[-2]] == site[span[-1]]:
            value[span[-1]] = np.nan
    return readings._replace(value=value)


def _summed(readings: Readings, step: Step, allowed: int) -> tuple[Readings, list[pd.DataFrame]]:
    """A month with up to `allowed` days missing is scaled up from the rest; with more, missing."""
    covers = period_days(readings.time, step)
    sums = sum_by_month(readings.site, readings.time, readings.value, covers, allowed)
    months = readings.take(sums.first_reading)._replace(time=sums.month, value=sums.total)

    def report(which: np.ndarray, action: Action) -> pd.DataFrame:
        counts = zip(sums.days_read[which], sums.days[which], strict=True)
        detail = [f"{read:.4g} of {days} days have a reading." for read, days in counts]
        site, time, value, _, _ = months.take(which)
        return findings("incomplete", action, site, time.astype("M8[M]"), detail, value)

    has_total = np.isfinite(sums.total)
    return months, [
        report(sums.is_partial & has_total, "estimated"),
        report(sums.is_partial & ~has_total, "missing"),
    ]


def _each(readings: Readings, check: str, action: Action, blocks: Sequence[Block]) -> pd.DataFrame:
    site, time, value, row, origin = readings
    detail = [
        f"{mm:g} mm in {blocks[at].file.name}, {blocks[at].place(number)}."
        for mm, number, at in zip(value, row, origin, strict=True)
    ]
    return findings(check, action, site, time.astype("M8[M]"), detail, value)


def _duplicates(
    repeated: Readings, overruled: Readings, blocks: Sequence[Block]
) -> list[pd.DataFrame]:
    """Files that overlap repeat thousands of readings, so those get one row per gauge."""
    site, first, count = np.unique(repeated.site, return_index=True, return_counts=True)
    months = repeated.time.astype("M8[M]").astype(int)
    span = months[first + count - 1] - months[first] + 1
    detail = [f"{n:,} readings are given again, with the same value." for n in count]
    conflicts = _each(overruled, "conflict", "kept", blocks)
    return [
        findings("duplicate", "kept", site, months[first], detail, months=span),
        conflicts.assign(detail="Overruled: " + conflicts.detail, precip_mm=np.nan),
    ]
