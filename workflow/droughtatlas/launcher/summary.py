"""The few lines for a person with which a run ends."""

import csv
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from droughtatlas.launcher import TARGETS
from droughtatlas.notices import Note, ranked
from droughtatlas.steps.jobs import DRAFT, read_json
from droughtatlas.wording import counted

_PAGES = ("report.html", "atlas.html", "bulletin.html")
_SHORTFALLS = "tables/shortfall_return_periods.csv"
_WIDTH = 100
# With the lines around them, these fill a screen of 24 rows.
_ROWS_FOR_CHANGES_AND_WARNINGS = 16
_MOST_ROWS_FOR_CHANGES = 8


def gauge_line(used: int, left_out: int) -> str:
    if not used:
        return f"Gauges: {left_out:,}, and none has SPI return levels."
    return f"Gauges: {used:,} used, {left_out:,} left out."


def warning_lines(notices: Iterable[str]) -> list[str]:
    """Every warning, and then every note."""
    distinct = ranked(notices)
    warnings = [_item(text) for text in distinct if not isinstance(text, Note)]
    notes = [_item(text) for text in distinct if isinstance(text, Note)]
    lines = [f"Warnings: {len(warnings) or 'none.'}", *warnings]
    if notes:
        lines += [f"Notes on the method: {len(notes)}", *notes]
    return lines


def run_summary(results: Path, record: dict[str, Any], in_full: bool = False) -> str:
    """From the files that the record lists, so that nothing left from another config is told."""
    files = record["files"]
    lines = _gauge_lines(results / DRAFT, record) if "tables/stations.csv" in files else []
    if in_full:
        lines += [textwrap.fill(sentence, _WIDTH) for sentence in record["changes"]]
        lines += warning_lines(record["warnings"])
    else:
        lines += _short_notices(record, "report.html" if "report.html" in files else "run.json")
    folders = [name for name in TARGETS if any(file.startswith(f"{name}/") for file in files)]
    to_open = [page for page in _PAGES if page in files] or folders
    return "\n".join(["", *lines, *(f"Open {results / name}" for name in to_open)])


def last_summary(results: Path) -> str:
    """For a run with nothing to do, whose warnings still hold."""
    record = read_json(results / "run.json")
    is_ours = (results / DRAFT).is_dir() and record.get("current")
    return "\n" + run_summary(results, record) if is_ours else ""


def _gauge_lines(results: Path, record: dict[str, Any]) -> list[str]:
    regions = [region for (region,) in _cells(results / "tables/stations.csv", "region")]
    left_out = regions.count("")
    first = gauge_line(len(regions) - left_out, left_out)
    if left_out:
        first += " The reasons are in tables/stations.csv."
    if record["config"]["rainfall"]["synthetic"]:
        first += " The rainfall is synthetic."
    names = set(regions) - {""}
    second = [f"They form {counted(len(names), 'region')}."] if names else []
    if left_out and _SHORTFALLS in record["files"]:
        windows = set(_cells(results / _SHORTFALLS, "station_id", "months", "end_month"))
        count = len({gauge for gauge, _, _ in windows})
        annual = sum(window[1:] == ("12", "12") for window in windows)
        if count > len(regions) - left_out:
            why = " need shorter records, and" if names else ""
            second.append(f"Dry totals in mm{why} cover {counted(count, 'gauge')}.")
            if 0 < annual < count:
                second.append(f"Those of the calendar year cover {annual:,}.")
    return [first, textwrap.fill(" ".join(second), _WIDTH)] if second else [first]


def _cells(table: Path, *columns: str) -> list[tuple[str, ...]]:
    """Read without pandas, whose import would slow down a run with nothing to do."""
    with table.open(encoding="utf-8-sig", newline="") as file:
        return [tuple(row[name] for name in columns) for row in csv.DictReader(file)]


def _short_notices(record: dict[str, Any], home: str) -> list[str]:
    """The changes and the first warnings. The file `home` has them all."""
    changes = [textwrap.fill(sentence, _WIDTH) for sentence in record["changes"]]
    lines = _first_that_fit(changes, _MOST_ROWS_FOR_CHANGES)
    if len(lines) < len(changes):
        lines.append("More changes are in tables/changes.csv.")
    warnings = [_item(text) for text in record["warnings"] if text not in record["notes"]]
    shown = _first_that_fit(warnings, _ROWS_FOR_CHANGES_AND_WARNINGS - _rows(lines))
    lines += [f"Warnings: {len(warnings) or 'none.'}", *shown]
    rest = []
    if len(shown) < len(warnings):
        rest.append(counted(len(warnings) - len(shown), "more warning"))
    if record["notes"]:
        rest.append(f"{counted(len(record['notes']), 'note')} on the method")
    if rest:
        lines.append(f"See {home} for {' and '.join(rest)}.")
    return lines


def _first_that_fit(items: list[str], rows: int) -> list[str]:
    """At least one item, and as many more as have room."""
    count = 1
    while count < len(items) and _rows(items[: count + 1]) <= rows:
        count += 1
    return items[:count]


def _rows(items: list[str]) -> int:
    return sum(item.count("\n") + 1 for item in items)


def _item(text: str) -> str:
    # A path or an id must stay in one piece, to be copied or searched for.
    return textwrap.fill(
        text,
        _WIDTH,
        initial_indent="  - ",
        subsequent_indent="    ",
        break_on_hyphens=False,
        break_long_words=False,
    )
