"""What differs between two runs: the one result that looks at an earlier run."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.language import phrase, say, say_count
from droughtatlas.study.moves import NOTABLE_MOVE, moved_figures
from droughtatlas.study.stage import Stage, Tables, gauge_names
from droughtatlas.wording import counted, listed

Settings = Mapping[str, Any]
"""Sections of the config, as plain values."""

COLUMNS = [
    *("change", "station_id", "region", "subject", "before", "after"),
    *("layer", "area", "reservoir"),
]
_DEFINING = ("drought.", "rainfall.period")
"""With another of these settings, a drought is another thing."""
_LONGEST_VALUE = 30
_OF_READINGS = {
    "new reading": phrase("{n:,} new ({months})"),
    "revised reading": phrase("{n:,} revised ({months})"),
    "removed reading": phrase("{n:,} removed ({months})"),
}
_OF_GAUGES = {
    "gauge added": phrase("Added to the analysis: {gauges} ({names})."),
    "gauge lost": phrase("Lost from the analysis: {gauges} ({names})."),
    "region changed": phrase("In another region: {gauges} ({names})."),
    "drought began": phrase("A drought began at {gauges} ({names})."),
    "drought deepened": phrase("The drought went on at {gauges} ({names})."),
    "drought ended": phrase("The drought ended at {gauges} ({names})."),
    "drought revised": phrase(
        "Changed readings or settings have revised the drought at {gauges} ({names})."
    ),
}


def compare_runs(
    before: Tables | None, after: Tables, settings: tuple[Settings, Settings] | None = None
) -> Stage:
    """The table `changes`, with a summary in sentences as the notices. `before` is None at first.

    Each run is given by its tables rainfall, stations, events, now, return_levels and
    station_return_levels. It may also have low_rainfall, areas, area_low_rainfall, and tables such
    as reservoirs/NAME/operation. `settings` are those of the two runs, where both are known.
    """
    if before is None:
        return Stage({"changes": pd.DataFrame(columns=COLUMNS)}, [])
    old, new = map(_flat, settings or ({}, {}))
    changed = [key for key in old | new if old.get(key) != new.get(key)]
    droughts = _droughts(
        before["now"],
        after["now"],
        after["events"],
        is_redefined=any(key.startswith(_DEFINING) for key in changed),
        mckee=new.get("drought.events") == "mckee",
    )
    moves, of_moves = moved_figures(before, after)
    values = [(key, old.get(key), new.get(key)) for key in changed]
    parts = [
        _rows("setting changed", pd.DataFrame(values, columns=["subject", "before", "after"])),
        *_readings(before["rainfall"], after["rainfall"]),
        *_gauges(before["stations"], after["stations"]),
        *droughts,
        *map(_as_text, moves),
    ]
    table = pd.concat(parts, ignore_index=True)
    gauges = pd.concat([after["stations"], before["stations"]]).drop_duplicates("station_id")
    regions = after["stations"].set_index("station_id")["region"].astype("str")
    table["region"] = table["region"].fillna(
        regions.reindex(table["station_id"]).set_axis(table.index)
    )
    summary = _summary(table, gauge_names(gauges.set_index("station_id")))
    of_levels = _levels_gained_or_lost(before["return_levels"], after["return_levels"])
    return Stage({"changes": table}, [*summary, *of_moves, *of_levels])


def _flat(settings: Settings, prefix: str = "") -> dict[str, str]:
    """As in ``{"drought.scale": "3"}``."""
    flat: dict[str, str] = {}
    for key, value in settings.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[prefix + key] = str(value)
    return flat


def _rows(change: str, found: pd.DataFrame, **columns: object) -> pd.DataFrame:
    """The rows of one kind of change."""
    return _as_text(found.assign(change=change, **columns))


def _as_text(found: pd.DataFrame) -> pd.DataFrame:
    table = found.reindex(columns=COLUMNS)
    for name in ("before", "after"):
        if pd.api.types.is_float_dtype(table[name]):
            table[name] = table[name].map("{:.6g}".format, na_action="ignore")
    return table.astype("str")


def _readings(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """A record that is new or gone as a whole takes one row, and not one for each month."""
    key = ["station_id", "year", "month"]
    old, new = (table.dropna(subset="precip_mm")[[*key, "precip_mm"]] for table in (before, after))
    # Without `unique`, pandas converts the id of every row: over a minute for 10,000 gauges.
    is_kept = old["station_id"].isin(new["station_id"].unique())
    is_added = ~new["station_id"].isin(old["station_id"].unique())
    both = old[is_kept].merge(new[~is_added], how="outer", on=key)
    both.columns = [*key, "before", "after"]
    both = both[both["before"] != both["after"]]
    both["subject"] = [
        f"{year:04}-{month:02}" for year, month in both[["year", "month"]].to_numpy()
    ]
    yield _rows("new reading", both[both["before"].isna()])
    yield _rows("revised reading", both.dropna(subset=["before", "after"]))
    yield _rows("removed reading", both[both["after"].isna()])
    for change, rows, side in (
        ("new record", new[is_added], "after"),
        ("removed record", old[~is_kept], "before"),
    ):
        months = rows.groupby("station_id").size().rename(side).reset_index()
        yield _rows(change, months, subject="months with a reading")


def _gauges(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[pd.DataFrame]:
    regions = {"before": before, "after": after}
    both = pd.DataFrame({side: t.set_index("station_id")["region"] for side, t in regions.items()})
    reason = after.set_index("station_id")["reason"].astype("str").reindex(both.index)
    both = both.assign(reason=reason.fillna("It is no longer in the files.")).reset_index()
    was, is_now = both["before"].notna(), both["after"].notna()
    yield _rows("gauge added", both[~was & is_now], subject="region")
    yield _rows("gauge lost", both[was & ~is_now].rename(columns={"reason": "subject"}))
    moved = was & is_now & (both["before"] != both["after"])
    yield _rows("region changed", both[moved], subject="region")


def _droughts(
    before: pd.DataFrame,
    after: pd.DataFrame,
    events: pd.DataFrame,
    *,
    is_redefined: bool,
    mckee: bool,
) -> Iterator[pd.DataFrame]:
    """Weather is what came after the earlier run's month, where both runs agree on that month."""
    both = before.merge(after, on="station_id", suffixes=("_then", ""))
    both = both[both["station_id"].isin(events["station_id"].unique())]
    both = both.astype(dict.fromkeys(["since", "since_then", "as_of", "as_of_then"], "str"))
    both = both.assign(before=both["magnitude_then"], after=both["magnitude"])
    events = events.astype({"start": "str", "end": "str"})
    events = events.merge(both[["station_id", "as_of_then", "as_of"]])
    earlier = events[events["as_of_then"].between(events["start"], events["end"])]
    then, now = both["since_then"].notna(), both["since"].notna()
    was_dry = both["station_id"].isin(earlier["station_id"])
    # By McKee's rule, a dry spell is known to be a drought only once it has reached -1.
    is_agreed = ((then == was_dry) | (mckee & was_dry)) & (not is_redefined)
    is_later = both["as_of"] > both["as_of_then"]
    is_weather = is_later & is_agreed
    # A gap neither ends a drought nor begins one.
    is_known = both["in_drought"].notna() & ~both["after_gap"].astype(bool)
    goes_on = then & now & (both["since"] <= both["as_of_then"])
    began = is_weather & is_known & now & ~goes_on
    ended = is_weather & is_known & then & ~goes_on
    deepened = is_weather & goes_on & (both["after"] > both["before"])
    old, new = both["before"].fillna(0), both["after"].fillna(0)
    is_comparable = (both["as_of"] == both["as_of_then"]) | (is_later & is_redefined)
    revised = is_comparable & ((new - old).abs() > NOTABLE_MOVE * old)
    revised |= is_later & (then != was_dry) & ~is_agreed

    def since(column: str) -> pd.Series:
        return "magnitude since " + both[column]

    yield _rows("drought began", both.assign(subject=since("since"), before=np.nan)[began])
    yield _rows("drought deepened", both.assign(subject=since("since"))[deepened])
    yield _rows("drought ended", both.assign(subject=since("since_then"), after=np.nan)[ended])
    yield _rows("drought revised", both[revised], subject="magnitude so far")
    is_between = (events["start"] > events["as_of_then"]) & (events["end"] < events["as_of"])
    passing = events[is_between & (not is_redefined)]
    subject = "magnitude from " + passing["start"] + " to " + passing["end"]
    yield _rows("drought came and went", passing, subject=subject, after=passing["magnitude"])


def _summary(table: pd.DataFrame, names: pd.Series) -> Iterator[str]:
    kinds = {str(change): rows for change, rows in table.groupby("change")}
    if "setting changed" in kinds:
        changed = kinds["setting changed"][["subject", "before", "after"]].to_numpy()
        yield say("Settings changed: {settings}.", settings=listed(_setting(*s) for s in changed))
    readings = [
        say(text, n=len(kinds[change]), months=_span(kinds[change]["subject"]))
        for change, text in _OF_READINGS.items()
        if change in kinds
    ]
    if "new record" in kinds:
        readings.append(counted(len(kinds["new record"]), "new record"))
    if "removed record" in kinds:
        readings.append(counted(len(kinds["removed record"]), "removed record"))
    if readings:
        yield say("Readings: {readings}.", readings=listed(readings))
    else:
        yield say("No reading of rain has changed.")
    for change, text in _OF_GAUGES.items():
        if change in kinds:
            own = names[kinds[change]["station_id"]]
            yield say(text, gauges=counted(len(own), "gauge"), names=listed(own, most=3))
    if "drought came and went" in kinds:
        yield say_count(
            "{n:,} drought came and went in between.",
            "{n:,} droughts came and went in between.",
            len(kinds["drought came and went"]),
        )


def _setting(key: str, *values: str | float) -> str:
    before, after = (value if isinstance(value, str) else say("not set") for value in values)
    if max(len(before), len(after)) > _LONGEST_VALUE:
        return key
    return say("{key} (from {before} to {after})", key=key, before=before, after=after)


def _span(months: pd.Series) -> str:
    first, last = months.min(), months.max()
    return first if first == last else say("{first} to {last}", first=first, last=last)


def _levels_gained_or_lost(before: pd.DataFrame, after: pd.DataFrame) -> Iterator[str]:
    if before.empty and not after.empty:
        yield say("This run has SPI return levels, and the run before had none.")
    if after.empty and not before.empty:
        yield say("The run before had SPI return levels, and this run has none.")
