"""Gather the study's results for the steps that draw them."""

from pathlib import Path

import pandas as pd

from droughtatlas.report.results import Results
from droughtatlas.steps.files.stages import load


def read_results(
    synthetic: bool, *, screened: Path, regionalized: Path, shapes: Path, **stages: Path
) -> Results:
    regions = load(regionalized)
    tables = dict(regions.tables)
    for path in stages.values():
        tables |= load(path).tables
    record = load(screened).index.of(regions.gauges.index).record
    tables = {name: _blank_as_missing(table) for name, table in tables.items()}
    return Results(record, load(shapes), synthetic, regions.som, tables)


def _blank_as_missing(table: pd.DataFrame) -> pd.DataFrame:
    texts = table.select_dtypes("str")
    return table.assign(**texts.mask(texts == ""))
