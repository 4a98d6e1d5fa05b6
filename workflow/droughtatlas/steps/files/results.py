"""Gather the study's results for the steps that draw them."""

from functools import partial
from pathlib import Path

import pandas as pd

from droughtatlas.drought.status import index_at_scales
from droughtatlas.report.results import Results
from droughtatlas.steps.files.stages import load


def read_results(
    synthetic: bool, *, screened: Path, regionalized: Path, dry: Path, shapes: Path, **stages: Path
) -> Results:
    """From the files of the stages. Of the further `stages`, only the tables are used."""
    network, regions, totals = load(screened), load(regionalized), load(dry)
    spi = network.spi
    tables = regions.tables | totals.tables
    for path in stages.values():
        tables |= load(path).tables
    return Results(
        record=spi.of(regions.gauges.index).record,
        shapes=load(shapes),
        synthetic=synthetic,
        som=regions.som,
        tables={name: _blank_as_missing(table) for name, table in tables.items()},
        scale=spi.scale,
        main_windows=totals.main_windows,
        all_spi=spi.record,
        spi_at_scales=partial(index_at_scales, spi.rain, spi.record.calibrated, spi.zeros),
        suspect_zeros=network.suspect_zeros + totals.suspect_zeros,
    )


def _blank_as_missing(table: pd.DataFrame) -> pd.DataFrame:
    texts = table.select_dtypes("str")
    return table.assign(**texts.mask(texts == ""))
