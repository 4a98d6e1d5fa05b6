"""The main results, marked for ``snakemake --report``."""

from collections.abc import Iterable
from pathlib import PurePosixPath
from typing import Any

from snakemake.io import report

from droughtatlas.launcher import TARGETS

# The report holds each file whole, so the long tables stay out.
_MAIN_TABLES = {
    "changes",
    "news",
    "now",
    "operation",
    "outlook",
    "record_droughts",
    "region_tests",
    "reliability",
    "return_levels",
    "review_summary",
    "station_return_levels",
    "stations",
    "storage_yield",
    "summary",
    "yield_for_storage",
}


def main_results(outputs: Iterable[str]) -> list[Any]:
    """The outputs, with the pages, figures and main tables among them marked for the report."""
    return [_marked(output) for output in outputs]


def _marked(output: str) -> Any:
    path = PurePosixPath(output).relative_to("<draft>")
    if path.suffix == ".html":
        return report(output, category="Atlas and report")
    section = path.parts[0]
    place = {"category": "Rainfall droughts"}
    if section in TARGETS and len(path.parts) > 2:
        place = {"category": section.capitalize(), "subcategory": path.parts[1]}
    if path.name == "figures":
        return report(output, patterns=["{figure}.svg", "{figure}.png"], **place)
    if path.suffix == ".csv" and path.stem in _MAIN_TABLES:
        return report(output, **place)
    return output
