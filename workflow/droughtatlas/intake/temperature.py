"""Air temperatures from any file that the reader of rain takes, as monthly means in °C."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from droughtatlas.config.file_format import FileFormat
from droughtatlas.config.temperature import Kind, Temperature
from droughtatlas.errors import InputError, located_at
from droughtatlas.intake.cells import degrees
from droughtatlas.intake.cells.ids import match_aliases, match_ids
from droughtatlas.intake.series.readings import (
    Block,
    Readings,
    as_frame,
    concatenated,
    on_common_sites,
    one_per_time,
    sites_of,
)
from droughtatlas.intake.temperature_files import Blocks, temperature_blocks
from droughtatlas.language import say
from droughtatlas.quality import temperature as checks
from droughtatlas.timesteps.completeness import sum_by_month
from droughtatlas.timesteps.dates import every_period
from droughtatlas.timesteps.spacing import place_in_periods
from droughtatlas.wording import listed, quoted

MISSING_DAYS = 5
"""A mean suffers less from a missing day than a total of rain does."""
_ROUNDING = 0.051


@dataclass(frozen=True)
class Temperatures:
    """Monthly means of the daily mean, maximum and minimum, as far as there are any."""

    celsius: dict[Kind, pd.DataFrame]
    """The frames have the same months, without a break, and a column per thermometer."""
    quality: pd.DataFrame
    sources: list[str]
    """How the files were understood."""
    notices: list[str]


def read_temperatures(settings: Temperature, stations: pd.DataFrame) -> Temperatures:
    """The temperatures at those `stations` that have coordinates, after screening."""
    blocks, notices = temperature_blocks(settings, {*stations["station_id"], *stations["name"]})
    placed = stations.dropna(subset=["lon", "lat"]).set_index("station_id")
    given = sites_of([block for of_kind in blocks.values() for block in of_kind])
    ids = match_aliases(given, placed.reset_index()) | match_ids(given, placed.index)
    if not ids:
        raise InputError(
            f"None of its ids ({quoted(given, 3)}) is a station with coordinates, such as "
            f"{quoted(placed.index, 3)}.",
            "Add the thermometers to 'rainfall.stations'; they need no rain. If these are "
            "variables and not ids, name the column under 'temperature.mean.column'.",
            file=next(iter(blocks.values()))[0].file,
        )
    if unknown := [name for name in given if name not in ids]:
        notices.append(
            say(
                "The temperatures at {names} are not used, because the station table has no "
                "coordinates for them.",
                names=quoted(unknown),
            )
        )
    blocks = {
        kind: [replace(block, ids=[ids.get(name, name) for name in block.ids]) for block in found]
        for kind, found in blocks.items()
    }
    read = _temperatures(blocks, settings.format)
    celsius, found = {}, [read.quality[read.quality["station_id"].isin(placed.index)]]
    for kind, frame in read.celsius.items():
        frame = frame[sorted(set(ids.values()))]
        celsius[kind], suspect = checks.screen(frame, kind, placed, settings.remove)
        found += suspect
    quality = pd.concat(found).sort_values(checks.COLUMNS[:5], ignore_index=True)
    return Temperatures(celsius, quality, read.sources, notices + checks.concerns(quality))


def read_monthly_temperature(
    sources: list[Path], layout: FileFormat
) -> tuple[pd.DataFrame, list[str]]:
    """The mean in °C, with a row for every month and a column per site; and notices.

    There is no station table here, so the sites are not screened against their neighbours.
    """
    blocks, notices = temperature_blocks(
        Temperature.model_construct(records=sources, format=layout), ()
    )
    read = _temperatures(blocks, layout)
    celsius = read.celsius
    mean = celsius["mean"] if "mean" in celsius else (celsius["maximum"] + celsius["minimum"]) / 2
    return mean, notices + read.notices


def temperatures_from_frames(
    frames: Mapping[Kind, pd.DataFrame], layout: FileFormat
) -> Temperatures:
    """From daily, ten-day or monthly °C, with a sorted DatetimeIndex and a column per site."""
    blocks = {}
    for kind, frame in frames.items():
        with located_at(place=kind):
            starts, step = place_in_periods(frame.index.to_numpy())
        readings = Readings.of_table(starts, frame.to_numpy())
        blocks[kind] = [Block(Path(kind), None, [*frame], ["C" for _ in frame], readings, step)]
    return _temperatures(blocks, layout)


def _temperatures(blocks: Blocks, layout: FileFormat) -> Temperatures:
    every = [block for of_kind in blocks.values() for block in of_kind]
    sites = sites_of(every)
    times = np.concatenate([block.readings.time.astype("M8[M]") for block in every])
    months = every_period(times.min().astype("M8[D]"), times.max().astype("M8[D]"), "month")
    frames, found = {}, []
    for kind, of_kind in blocks.items():
        frames[kind], missing = _monthly(of_kind, kind, sites, months, layout)
        found += missing
    with located_at(file=every[0].file):
        frames, crossed = checks.in_order(frames)
    quality = pd.concat(found + crossed, ignore_index=True)
    sources = [
        f"the {kind} temperature from {listed(sorted({b.file.name for b in of_kind}), 3)}: "
        f"{of_kind[0].shape}, by {of_kind[0].spacing}, in {of_kind[0].units[0] or 'C'}."
        for kind, of_kind in blocks.items()
    ]
    return Temperatures(frames, quality, sources, checks.concerns(quality))


def _monthly(
    blocks: list[Block], kind: Kind, sites: list[str], months: np.ndarray, layout: FileFormat
) -> tuple[pd.DataFrame, list[pd.DataFrame]]:
    """The means of one kind, and the rows of the quality table for the readings left out."""

    def frame(readings: Readings) -> pd.DataFrame:
        return as_frame(readings, months, sites, blocks)

    def rows(readings: Readings, check: str) -> pd.DataFrame:
        marked = frame(readings._replace(value=np.ones(len(readings.value)))).notna()
        return checks.rows_of(frame(readings), marked, kind, check, "missing")

    allowed = layout.max_missing_days
    allowed = allowed if "max_missing_days" in layout.model_fields_set else MISSING_DAYS
    by_spacing, beyond = defaultdict(list), []
    parts = on_common_sites(blocks, sites, dict.fromkeys(degrees.UNITS, 1.0))
    for block, part in zip(blocks, parts, strict=True):
        with located_at(file=block.file):
            celsius, is_impossible = _in_celsius(block, kind)
        beyond.append(part._replace(value=celsius).take(is_impossible))
        by_spacing[block.spacing].append(
            part._replace(value=np.where(is_impossible, np.nan, celsius))
        )
    means, found = [], [rows(concatenated(beyond), "impossible")]
    for spacing, alike in by_spacing.items():
        readings = one_per_time(concatenated(alike), blocks, sites, layout.duplicates)[0]
        site, time, value, _, _ = readings
        sums = sum_by_month(site, time, value * spacing.days_covered(time), spacing, allowed)
        mean = (sums.total / sums.days).round(6)
        means.append(readings.take(sums.first_reading)._replace(time=sums.month, value=mean))
        found.append(rows(means[-1].take(sums.is_partial & np.isnan(mean)), "incomplete"))
    table = frame(one_per_time(concatenated(means), blocks, sites, layout.duplicates, _ROUNDING)[0])
    if table.isna().all(axis=None):
        raise InputError(
            f"No month has a {kind} temperature for enough of its days.",
            "If they are monthly means, set 'format.step' to month. Else raise 'max_missing_days'.",
            file=blocks[0].file,
        )
    return table, found


def _in_celsius(block: Block, kind: Kind) -> tuple[np.ndarray, np.ndarray]:
    """The block's readings, and which of them are impossible."""
    if block.step == "year":
        raise InputError("The readings have a year but no month.", "Give monthly or finer values.")
    site, _, value, _, _ = block.readings
    size, zero = np.array([degrees.UNITS[unit or "C"] for unit in block.units]).T
    celsius = ((value - zero[site]) * size[site]).round(6)
    return celsius, checks.impossible(site, celsius, block.ids, kind, block.step != "month")
