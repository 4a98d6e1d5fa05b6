"""The few lines for a person with which a run ends."""

import csv
import json
import textwrap
from collections.abc import Iterable
from pathlib import Path

from droughtatlas.wording import counted

_PAGES = ("report.html", "atlas.html")
_FOLDERS = ("tables", "streamflow", "runoff", "reservoirs")


def gauge_line(used: int, left_out: int) -> str:
    return f"Gauges: {used:,} used, {left_out:,} left out."


def warning_lines(warnings: Iterable[str]) -> list[str]:
    wrapper = textwrap.TextWrapper(100, initial_indent="  - ", subsequent_indent="    ")
    lines = [wrapper.fill(warning) for warning in dict.fromkeys(warnings)]
    return [f"Warnings: {len(lines) or 'none.'}", *lines]


def run_summary(results: Path) -> str:
    """From the files that run.json lists, so that nothing left from another config is told."""
    run = json.loads((results / "run.json").read_bytes())
    files = run["files"]
    lines = []
    if "tables/stations.csv" in files:
        with (results / "tables/stations.csv").open(encoding="utf-8-sig", newline="") as file:
            regions = [gauge["region"] for gauge in csv.DictReader(file)]
        left_out = regions.count("")
        lines.append(
            gauge_line(len(regions) - left_out, left_out)
            + (" The reasons are in tables/stations.csv." if left_out else "")
            + (" The rainfall is synthetic." if run["config"]["rainfall"]["synthetic"] else "")
        )
        lines.append(f"They form {counted(len(set(regions) - {''}), 'region')}.")
    lines += warning_lines(run["warnings"])
    folders = [name for name in _FOLDERS if any(file.startswith(f"{name}/") for file in files)]
    to_open = [page for page in _PAGES if page in files] or folders
    return "\n".join(["", *lines, *(f"Open {results / name}" for name in to_open), ""])
