"""Readings of rain at any step, to one total per gauge and month.

Those dated after today are a wrong date, an unfinished month, or a projection. Today's date has no
other way into the analysis, so records without such readings give the same results on any day.
"""

import datetime
from collections.abc import Sequence

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.series.carried import with_carried_rain
from droughtatlas.intake.series.clock import on_a_steady_clock
from droughtatlas.intake.series.readings import Block, Readings, concatenated, one_per_time
from droughtatlas.intake.series.scaling import depths_in_mm
from droughtatlas.quality.findings import Action, findings
from droughtatlas.timesteps.completeness import sum_by_month
from droughtatlas.timesteps.dates import Step, period_days
from droughtatlas.timesteps.running import differences, refuse_running_totals
from droughtatlas.timesteps.spacing import Spacing
from droughtatlas.units import SECONDS_PER_DAY

DAILY_RECORD_MM = 1825
"""The most ever measured in 24 hours."""
_ROUNDING_MM = 0.051
PROJECTION_MONTHS = 60


def monthly_totals(
    blocks: Sequence[Block],
    sites: Sequence[str],
    layout: FileFormat,
    today: datetime.date | None = None,
) -> tuple[Readings, list[pd.DataFrame]]:
    """The totals in mm, sorted by site and month, and what was found on the way.

    With `today`, readings that are dated after it are left out, unless they are a projection.
    """
    if annual := next((block for block in blocks if block.step == "year"), None):
        raise InputError(
            "The readings have a year but no month.",
            "Give monthly or finer values, or name the column under 'format.columns.month'.",
            file=annual.file,
        )
    _refuse_longer_totals(blocks)
    parts = depths_in_mm(blocks, sites)
    found: list[pd.DataFrame] = []
    if today and layout.future != "keep":
        parts, found = _without_future(parts, blocks, today, layout.future == "drop")
    totals = []
    for spacing in sorted({block.spacing for block in blocks}, key=str):
        alike = concatenated(
            [p for p, b in zip(parts, blocks, strict=True) if b.spacing == spacing]
        )
        if not len(alike.value):
            continue
        if spacing.seconds and not layout.cumulative:
            alike, doubled = on_a_steady_clock(alike, spacing.seconds)
            found.append(_each(doubled, "clock_change", "kept", blocks))
        readings, repeated, overruled = one_per_time(alike, blocks, sites, layout.duplicates)
        found += _duplicates(repeated, overruled, blocks)
        if layout.cumulative:
            readings = _from_running_totals(readings, spacing)
        elif layout.cumulative is None:
            with located_at(file=blocks[readings.origin[0]].file):
                refuse_running_totals(readings.site, readings.time, readings.value, sites)
        readings = with_carried_rain(readings, spacing)
        negative = readings.value < 0
        found.append(_each(readings.take(negative), "negative", "missing", blocks))
        readings = readings._replace(value=np.where(negative, np.nan, readings.value))
        if spacing.step == "day":
            beyond = readings.take(readings.value > DAILY_RECORD_MM)
            found.append(_each(beyond, "implausible", "kept", blocks))
        if spacing.step != "month":
            readings, incomplete = _summed(readings, spacing, layout)
            found += incomplete
        totals.append(readings)
    if not totals:
        remedy = "Correct the dates, or set 'format.future' to keep."
        raise InputError("Every reading is dated in the future.", remedy, file=blocks[0].file)
    merged, repeated, overruled = one_per_time(
        concatenated(totals), blocks, sites, layout.duplicates, _ROUNDING_MM
    )
    return merged, found + _duplicates(repeated, overruled, blocks)


def _from_running_totals(readings: Readings, spacing: Spacing) -> Readings:
    site, time, value, _, _ = readings
    apart = np.diff(time).astype("m8[s]").astype(int) / SECONDS_PER_DAY
    follows = np.r_[False, apart < 1.5 * spacing.days_covered(time[:-1])]
    rain = differences(site, time, np.where(np.isfinite(value), value, np.nan), follows)
    # A first total at midnight closes the day before, unless the totals start anew with it.
    is_opening = np.r_[True, site[1:] != site[:-1]] & (time == time.astype("M8[D]"))
    at_midnight = (time == time.astype("M8[D]")) & (value > 0)
    closes_days = spacing.seconds and (rain[at_midnight] != value[at_midnight]).any()
    return readings._replace(value=rain).take(~(is_opening & bool(closes_days)))


def _refuse_longer_totals(blocks: Sequence[Block]) -> None:
    """The total of a year or a season may be dated by its first or last day, like a month's."""
    if not all(block.step == "month" and block.step_from_dates for block in blocks):
        return
    months = np.unique(np.concatenate([block.readings.time for block in blocks]))
    if len(months) > 3 and (gap := int(np.diff(months.astype("M8[M]")).astype(int).min())) > 1:
        raise InputError(
            f"The readings are at least {gap} months apart, so they seem to be totals of seasons "
            "or years.",
            "Give monthly or finer values. If each is the total of one month, set 'format.step' "
            "to month.",
            file=blocks[0].file,
        )


def _without_future(
    parts: list[Readings], blocks: Sequence[Block], today: datetime.date, always: bool
) -> tuple[list[Readings], list[pd.DataFrame]]:
    """One finding for each gauge and month, at its first value that lies ahead.

    The blanks beside such a value go with it. Blanks alone stay, whatever the day.
    """
    masks = [lies_ahead(p, block.step, today) for p, block in zip(parts, blocks, strict=True)]
    ahead = concatenated([part.take(mask) for part, mask in zip(parts, masks, strict=True)])
    ahead = ahead.take(np.isfinite(ahead.value))
    if not len(ahead.value) or (not always and is_projection(parts, today)):
        return parts, []
    ahead = ahead.take(np.argsort(ahead.time, kind="stable"))
    gauge_months = np.c_[ahead.site, ahead.time.astype("M8[M]").astype(int)]
    _, firsts = np.unique(gauge_months, axis=0, return_index=True)
    kept = [part.take(~mask) for part, mask in zip(parts, masks, strict=True)]
    return kept, [_each(ahead.take(firsts), "future", "missing", blocks)]


def _summed(
    readings: Readings, spacing: Spacing, layout: FileFormat
) -> tuple[Readings, list[pd.DataFrame]]:
    site, time, value, _, _ = readings
    sums = sum_by_month(site, time, value, spacing, layout.max_missing_days, layout.stamp)
    months = readings.take(sums.first_reading)._replace(time=sums.month, value=sums.total)

    def report(which: np.ndarray, action: Action) -> pd.DataFrame:
        counts = zip(np.floor(100 * sums.days_read[which]) / 100, sums.days[which], strict=True)
        detail = [f"{read:g} of {days} days have a reading." for read, days in counts]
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
    if not (len(repeated.value) or len(overruled.value)):
        return []
    site, first, count = np.unique(repeated.site, return_index=True, return_counts=True)
    months = repeated.time.astype("M8[M]").astype(int)
    span = months[first + count - 1] - months[first] + 1
    detail = [f"{n:,} readings are given again, with the same value." for n in count]
    conflicts = _each(overruled, "conflict", "kept", blocks)
    return [
        findings("duplicate", "kept", site, months[first], detail, months=span),
        conflicts.assign(detail="Overruled: " + conflicts.detail, precip_mm=np.nan),
    ]


def lies_ahead(readings: Readings, step: Step, today: datetime.date) -> np.ndarray:
    """Which readings are of a period whose last day is yet to come.

    It may be tomorrow where the gauge stands.
    """
    last_day = (
        readings.time if step == "day" else readings.time + period_days(readings.time, step) - 1
    )
    return last_day >= np.datetime64(today) + 2


def is_projection(parts: Sequence[Readings], today: datetime.date) -> bool:
    """Whether the record lies wholly ahead, or has readings in each of the next 60 months."""
    with_values = [part.time[np.isfinite(part.value)].astype("M8[M]") for part in parts]
    months_ahead = (np.unique(np.concatenate(with_values)) - np.datetime64(today, "M")).astype(int)
    runs_on = np.isin(np.arange(1, PROJECTION_MONTHS + 1), months_ahead).all()
    return bool(runs_on or months_ahead.min() > 0)
