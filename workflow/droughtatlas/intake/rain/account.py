"""What the reading of a gauge network has to tell its user."""

from collections import Counter
from typing import get_args

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.rainfall import SuspectCheck
from droughtatlas.errors import InputError
from droughtatlas.intake.records import regular_gap
from droughtatlas.intake.series.readings import Block, Readings, sites_in_unit
from droughtatlas.intake.series.scaling import WETTEST_CLIMATE_MM
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.timesteps.spacing import spacing_in_words
from droughtatlas.units import DEPTH_IN_MM, RAIN_RATE_IN_MM_PER_DAY
from droughtatlas.wording import counted, listed, quoted, sentences

DRY_YEAR_MM, WET_YEAR_MM = 100, 5000
"""Few networks have a typical gauge with less or more rain than this."""
WET_IN_WHOLE_NUMBERS_MM = 3000
"""No longer used, since an assumed unit is now doubted in every climate."""
_IN_TABLE = phrase("tables/quality.csv has")


def mismatches(stations: pd.DataFrame) -> list[str]:
    """A notice for each reason for which gauges cannot be used."""
    unusable = stations[stations.problem != ""].groupby("problem").station_id
    return [
        say("{why}, and so left out: {ids}.", why=say(str(problem)).rstrip(".。"), ids=quoted(ids))
        for problem, ids in unusable
    ]


def about_totals(
    totals: Readings, blocks: list[Block], sites: list[str], layout: FileFormat
) -> list[str]:
    """Notices on the record as a whole: its unit, its span and its clock."""
    notices = _doubt_of_assumed_unit(totals, blocks, sites)
    if not (layout.unit or layout.scale):
        notices += _doubt_of_stated_units(totals, blocks, sites)
    notices += _holes(totals)
    if not layout.stamp and any(block.seconds for block in blocks):
        notices.append(
            Note(
                say(
                    "The time of a reading is taken for the end of its interval, unless the "
                    "gauge's record begins at midnight. If that is wrong, set 'format.stamp'."
                )
            )
        )
    return notices


def _typical_year(totals: Readings, sites: list[str], gauges: list[str], months: int = 12) -> float:
    """The median of the gauges' mean annual rain; NaN if none has that many `months`."""
    of_gauge = np.isin(sites, gauges)[totals.site]
    by_gauge = pd.Series(totals.value[of_gauge]).groupby(totals.site[of_gauge])
    return float((12 * by_gauge.mean()[by_gauge.count() >= months]).median())


def _doubt_of_stated_units(totals: Readings, blocks: list[Block], sites: list[str]) -> list[str]:
    """A file may be wrong about its unit: ERA5's monthly means say "m", for metres a day."""
    notices = []
    for unit in sorted({unit for block in blocks for unit in block.units if unit}):
        typical = _typical_year(totals, sites, sites_in_unit(unit, blocks))
        if typical > WETTEST_CLIMATE_MM:
            advice = say("Set 'format.unit' to what the readings are in.")
        elif unit == "m" and typical < WET_YEAR_MM / 30:
            advice = say(
                "If the readings are metres a day, set 'format.unit' to mm/day and 'format.scale' "
                "to 1000. If they are totals, set 'format.unit' to m to end this warning."
            )
        else:
            continue
        doubt = say(
            "The unit is stated as {unit}, in which the typical gauge would have {mm:,.0f} mm a "
            "year.",
            unit=unit,
            mm=typical,
        )
        notices.append(sentences(doubt, advice))
    return notices


def _doubt_of_assumed_unit(totals: Readings, blocks: list[Block], sites: list[str]) -> list[str]:
    """A whole network in a wrong unit agrees with itself. Only a person who knows it can tell."""
    gauges = sites_in_unit(None, blocks)
    typical = _typical_year(totals, sites, gauges)
    if np.isnan(typical) and np.isnan(typical := _typical_year(totals, sites, gauges, months=1)):
        return []
    unstated = [block for block in blocks if None in block.units]
    likely = [
        f"'{unit}' ({typical * factor:,.0f} mm)"
        for unit, factor in _possible_units(unstated).items()
        if DRY_YEAR_MM / 2 <= typical * factor <= WET_YEAR_MM
    ]
    files = [unstated[0].file.name]
    if len(unstated) > 1:
        files.append(counted(len(unstated) - 1, "more table"))
    unknown = say(
        "No unit of rain is stated in {files}. In mm, the typical gauge has {mm:,.0f} mm a year.",
        files=listed(files),
        mm=typical,
    )
    others = say("These other units give a likely climate: {units}.", units=listed(likely))
    remedy = say("Set 'format.unit' to mm to end this warning, or to the true unit.")
    return [sentences(unknown, others if likely else "", remedy)]


def _possible_units(blocks: list[Block]) -> dict[str, float]:
    """The units that the readings may be in, and by how much each would multiply the totals."""
    # Tenths of a mm and hundredths of an inch are whole numbers.
    is_whole = not any((np.nan_to_num(b.readings.value, neginf=0) % 1).any() for b in blocks)
    days = blocks[0].spacing.days_covered(blocks[0].readings.time).mean()
    rates = {unit: size * days for unit, size in RAIN_RATE_IN_MM_PER_DAY.items()}
    return {
        unit: factor
        for unit, factor in (rates | DEPTH_IN_MM).items()
        if not np.isclose(factor, 1) and (is_whole or not unit[0].isdigit())
    }


def no_whole_month(blocks: list[Block]) -> InputError:
    """The error for records that give no monthly total at all."""
    gap = regular_gap(blocks)
    negative = np.concatenate([b.readings.value[b.readings.value < 0] for b in blocks])
    if gap is None and len(codes := np.unique(negative[np.isfinite(negative)])):
        cause = (
            f"Every month lacks days, since {listed(f'{c:g}' for c in codes)} counts as missing."
        )
        remedy = "If that is a code for a trace or a dry day, list it under 'format.trace'."
    elif gap is None:
        cause = "No month has a reading for each of its days."
        remedy = (
            "List the dry days too, with 0. If a blank means a dry day, set 'format.trace' to "
            "['']. If only a few days are missing, see 'format.max_missing_days'."
        )
    elif 28 <= gap <= 31:
        cause = "The dates are a month apart, but not at the start, middle or end of months."
        remedy = "If each reading is the total of its calendar month, set 'format.step' to month."
    else:
        cause = f"The readings are {spacing_in_words(gap, 'day')}, and do not add up to months."
        remedy = "Give daily, ten-day or monthly totals."
    return InputError(cause, remedy, file=blocks[0].file)


def _holes(totals: Readings) -> list[str]:
    years = np.unique(totals.time[np.isfinite(totals.value)].astype("M8[Y]"))
    return [
        say(
            "No gauge has a reading between {first} and {last}. Is a year mistyped?",
            first=years[i],
            last=years[i + 1],
        )
        for i in np.flatnonzero(np.diff(years).astype(int) > 20)
    ]


def concerns(quality: pd.DataFrame, where: str = _IN_TABLE) -> list[str]:
    """A notice for each kind of finding, with its count. `where` are the words before that."""
    suspect = quality.check.isin(get_args(SuspectCheck))
    check, action = quality.check, quality.action
    kinds = {
        say("Suspect rainfall is kept, unless 'rainfall.remove' lists its check"): suspect
        & (action == "kept"),
        say("Suspect rainfall is removed, as configured"): action == "removed",
        say(
            "Readings dated in the future, and totals of a month that has not ended, are left out. "
            "Correct any wrong date, or for a projection set 'format.future' to keep"
        ): check == "future",
        say("Negative rainfall counts as missing"): check == "negative",
        say("Files differ, and the configured one wins"): check == "conflict",
        say("Months that lack a few days are scaled up from the rest"): action == "estimated",
        say("Months that lack more days than 'format.max_missing_days' count as missing"): (
            (check == "incomplete") & (action == "missing")
        ),
        say("Rainfall is far off that of the neighbours, as if in another unit"): check == "scale",
        say(
            "Annual rainfall has a trend or a break, while return levels assume a steady climate"
        ): (check.isin(["trend", "break"])),
    }
    return [
        say(
            "{concern}: {where} {findings} at {gauges}.",
            concern=concern,
            where=say(where),
            findings=counted(rows.sum(), "finding"),
            gauges=counted(quality.station_id[rows].nunique(), "gauge"),
        )
        for concern, rows in kinds.items()
        if rows.any()
    ]


def sources(blocks: list[Block]) -> list[str]:
    """How the files were understood: a line for each kind."""

    def kind(block: Block) -> str:
        units = " and ".join(sorted({unit or "mm (no unit is stated)" for unit in block.units}))
        return f"{block.shape}, a value per {block.spacing}, in {units}"

    counts, examples = Counter(map(kind, blocks)), {kind(b): b.file.name for b in blocks[::-1]}
    return [
        f"{examples[text]}{f' and {count - 1:,} more' if count > 1 else ''}: {text}."
        for text, count in counts.items()
    ]
