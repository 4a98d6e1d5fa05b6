"""What differs between two runs: the one result that looks at an earlier run."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from droughtatlas.study.stage import Stage, Tables
from droughtatlas.wording import counted, listed

COLUMNS = ["change", "station_id", "region", "subject", "before", "after"]
NOTABLE_MOVE = 0.05
_OF_GAUGES = {
    "gauge added": "Added to the analysis: {}.",
    "gauge lost": "Lost from the analysis: {}.",
    "region changed": "In another region: {}.",
    "drought began": "A drought began at {}.",
    "drought deepened": "The drought deepened at {}.",
    "drought ended": "The drought ended at {}.",
    "drought revised": "Changed readings or settings have revised the present drought at {}.",
}
_WITHOUT_LEVELS = {
    (False, True): "This run has SPI return levels, and the run before had none.",
    (True, False): "The run before had SPI return levels, and this run has none.",
    (False, False): "Neither run has SPI return levels, and dry totals are not compared.",
}


def compare_runs(before: Tables | None, after: Tables) -> Stage:
    """The table `changes`, with a summary in sentences as the notices. `before` is None at first.

    Each run is given by its tables rainfall, stations, events, now, return_levels and
    station_return_levels.
    """
    if before is None:
        return Stage({"changes": pd.DataFrame(columns=COLUMNS)}, [])
    parts = [
        *_readings(before["rainfall"], after["rainfall"]),
        *_gauges(before["stations"], after["stations"]),
        *_droughts(before["now"], after["now"], after["events"]),
        *_levels(before["return_levels"], after["return_levels"], "region"),
        *_levels(before["station_return_levels"], after["station_return_levels"], "station_id"),
    ]
    table = pd.concat(parts, ignore_index=True)
    regions = after["stations"].set_index("station_id")["region"].astype("str")
    table["region"] = table["region"].fillna(
        regions.reindex(table["station_id"]).set_axis(table.index)
    )
    had_levels, has_levels = (not run["return_levels"].empty for run in (before, after))
    return Stage({"changes": table}, list(_summary(table, had_levels, has_levels)))


def _rows(change: str, found: pd.DataFrame, **columns: object) -> pd.DataFrame:
    """The rows of one kind of change, as text."""
    table = found.assign(change=change, **columns).reindex(columns=COLUMNS)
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
    before: pd.DataFrame, after: pd.DataFrame, events: pd.DataFrame
) -> Iterator[pd.DataFrame]:
    both = before.merge(after, on="station_id", suffixes=("_then", ""))
    both = both.assign(before=both["magnitude_then"], after=both["magnitude"])
    then, now = both["since_then"].notna(), both["since"].notna()
    is_later = both["as_of"] > both["as_of_then"]
    # A gap neither ends a drought nor begins one.
    is_known = both["in_drought"].notna() & ~both["after_gap"]
    goes_on = then & now & (both["since"].astype("str") <= both["as_of_then"])
    began = is_later & is_known & now & ~goes_on
    ended = is_later & is_known & then & ~goes_on
    deepened = is_later & goes_on & (both["after"] > both["before"])
    old, new = both["before"].fillna(0), both["after"].fillna(0)
    revised = (both["as_of"] == both["as_of_then"]) & ((new - old).abs() > NOTABLE_MOVE * old)

    def since(column: str) -> pd.Series:
        return "magnitude since " + both[column].astype("str")

    yield _rows("drought began", both.assign(subject=since("since"), before=np.nan)[began])
    yield _rows("drought deepened", both.assign(subject=since("since"))[deepened])
    yield _rows("drought ended", both.assign(subject=since("since_then"), after=np.nan)[ended])
    yield _rows("drought revised", both[revised], subject="magnitude so far")
    events = events.merge(both[["station_id", "as_of_then", "as_of"]])
    passing = events[(events["start"] > events["as_of_then"]) & (events["end"] < events["as_of"])]
    subject = "magnitude from " + passing["start"] + " to " + passing["end"]
    yield _rows("drought came and went", passing, subject=subject, after=passing["magnitude"])


def _levels(before: pd.DataFrame, after: pd.DataFrame, place: str) -> Iterator[pd.DataFrame]:
    key = [place, "variable", "return_period_years"]
    both = before.merge(after, on=key, suffixes=("_then", ""))
    for level in ("design", "estimate"):
        if level not in before:  # the results of an early release have no design levels
            continue
        table = both[key].assign(before=both[f"{level}_then"], after=both[level])
        moved = table[(table["after"] - table["before"]).abs() > NOTABLE_MOVE * table["before"]]
        periods = zip(moved["return_period_years"], moved["variable"], strict=True)
        subject = [f"{years:g}-year {variable}" for years, variable in periods]
        yield _rows(f"{level} moved", moved, subject=subject)


def _summary(table: pd.DataFrame, had_levels: bool, has_levels: bool) -> Iterator[str]:
    if table.empty and not has_levels:
        yield "No reading has changed. Dry totals are not compared."
        return
    if table.empty:
        yield "No reading, gauge or drought has changed, and no level by over 5%."
        return
    kinds = {str(change): rows for change, rows in table.groupby("change")}
    readings = [
        f"{len(rows):,} {adjective} ({_span(rows['subject'])})"
        for adjective in ("new", "revised", "removed")
        if (rows := kinds.get(f"{adjective} reading")) is not None
    ]
    readings += [
        counted(len(kinds[change]), change)
        for change in ("new record", "removed record")
        if change in kinds
    ]
    if readings:
        yield f"Readings: {listed(readings)}."
    for change, words in _OF_GAUGES.items():
        if change in kinds:
            ids = kinds[change]["station_id"]
            yield words.format(f"{counted(len(ids), 'gauge')} ({listed(ids, most=3)})")
    if "drought came and went" in kinds:
        yield f"{counted(len(kinds['drought came and went']), 'drought')} came and went in between."
    if not (had_levels and has_levels):
        yield _WITHOUT_LEVELS[had_levels, has_levels]
        return
    moves = [
        _moves(kinds[change], noun)
        for change, noun in (("design moved", "design level"), ("estimate moved", "estimate"))
        if change in kinds
    ]
    yield f"Moved by over 5%: {listed(moves)}." if moves else "No level moved by over 5%."


def _span(months: pd.Series) -> str:
    return " to ".join(dict.fromkeys([months.min(), months.max()]))


def _moves(rows: pd.DataFrame, noun: str) -> str:
    before, after = rows["before"].astype(float), rows["after"].astype(float)
    largest = ((after - before).abs() / before.where(before > 0)).max()
    return counted(len(rows), noun) + (f" (by up to {largest:.0%})" if largest > 0 else "")
