"""The past for the atlas: SPI in every month at each scale, and the trends."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from droughtatlas.drought.trends import SEASONS
from droughtatlas.language import say
from droughtatlas.report import palette
from droughtatlas.report.atlas import plain
from droughtatlas.report.phrases import season
from droughtatlas.report.results import Results
from droughtatlas.report.scales import trend_classes

_NO_SPI = -(2**15)
_MOST_VALUES = 2_000_000
"""A network with more months of SPI shows only the study's own scale, to keep the page small."""
_TREND_COLUMNS = [
    *("first_year", "last_year", "mm_per_decade", "lower_mm", "upper_mm", "percent_per_decade"),
    *("trend", "class"),
]


class SpiHistory:
    """The steps of the atlas's slider, and what it shows in them."""

    def __init__(self, results: Results) -> None:
        self._results, own = results, results.all_spi
        self._records = {results.scale: own}
        if not own.paper and np.isfinite(own.index).sum() <= _MOST_VALUES:
            self._records = results.spi_at_scales() | self._records
        self.scales = sorted(self._records)
        any_index = [np.isfinite(record.index).any(axis=0) for record in self._records.values()]
        steps = np.flatnonzero(np.any(any_index, axis=0))
        if len(steps):
            steps = np.arange(steps[0] - steps[0] % own.steps_per_year, steps[-1] + 1)
        self._steps, self.months = steps, pd.Index(own.month_label(steps))

    def of_gauges(self) -> dict[str, dict[str, Any]]:
        """By id, each gauge's SPI as `_packed`."""
        return {
            gauge: _packed({n: own.index[row, self._steps] for n, own in self._records.items()})
            for row, gauge in enumerate(self._results.all_spi.ids.tolist())
        }

    def of_table(self, table: pd.DataFrame, index: str) -> dict[str, dict[str, Any]]:
        """The same from a table with `station_id`, `year`, `month` and `index` at some scales."""
        scales = [scale for scale in self.scales if f"{index}_{scale}" in table]
        own = self._results.all_spi
        if own.paper or not scales or not len(self._steps):
            return {}
        steps = 12 * (table["year"] - own.first_year) + table["month"] - 1 - self._steps[0]
        inside = steps.between(0, len(self._steps) - 1)
        rows, ids = pd.factorize(table.loc[inside, "station_id"])
        values = np.full((len(ids), len(self._steps), len(scales)), np.nan)
        values[rows, steps[inside]] = table.loc[inside, [f"{index}_{scale}" for scale in scales]]
        return {
            key: _packed(dict(zip(scales, series.T, strict=True)))
            for key, series in zip(ids, values, strict=True)
        }

    def drought_classes(self) -> dict[int, Any]:
        """For each scale, the percent of the area that reports and that is in each class."""
        tables = dict(list(self._results.drought_classes_by_scale.groupby("scale")))
        tables[self._results.scale] = self._results.drought_classes
        no_rows = self._results.drought_classes.iloc[:0]
        return {scale: self._classes(tables.get(scale, no_rows)) for scale in self.scales}

    def _by_step(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with `year` and `month`, with a row for each step."""
        labels = [f"{year:04d}-{month:02d}" for year, month in table[["year", "month"]].to_numpy()]
        return table.set_axis(labels).reindex(self.months)

    def _classes(self, table: pd.DataFrame) -> dict[str, Any]:
        percents = 100 * self._by_step(table)
        return {
            "reporting": plain.numbers(percents["reporting_share"].to_numpy(), 0),
            "classes": [
                {"colour": colour, "percent": plain.numbers(percents[name].to_numpy(), 0)}
                for name, colour in palette.DROUGHT_CLASSES.items()
            ],
        }


def _packed(series: Mapping[int, np.ndarray]) -> dict[str, Any]:
    """One place's index by scale, from its first step to its last: hundredths, two bytes each."""
    steps = np.flatnonzero(np.isfinite(list(series.values())).any(axis=0))
    if not len(steps):
        return {}
    texts = {}
    for scale, spi in series.items():
        hundredths = np.nan_to_num(100 * spi[steps[0] : steps[-1] + 1], nan=_NO_SPI).round()
        texts[scale] = base64.b64encode(hundredths.astype(">i2").tobytes()).decode()
    return {"from": int(steps[0]), "byScale": texts}


def trend_content(results: Results) -> dict[str, Any] | None:
    """The seasons, the map's classes and the area's own trends."""
    if results.trends.empty:
        return None
    area = results.trends.query("scope == 'study area'").assign(station_id="")
    return {
        "seasons": [{"months": n, "end": end, "season": season(n, end)} for n, end in SEASONS],
        "classes": [{"label": say(name), "colour": own} for name, own in palette.TRENDS.items()],
        "ofArea": _by_season(area).get(""),
    }


def gauge_trends(results: Results) -> dict[str, list]:
    """By gauge, an entry for each season; None where the years are too few."""
    return _by_season(results.trends.query("scope == 'gauge'"))


def _by_season(trends: pd.DataFrame) -> dict[str, list]:
    found: dict[str, list] = {key: [None] * len(SEASONS) for key in trends["station_id"]}
    rows = plain.rows(trends.assign(**{"class": trend_classes(trends)})[_TREND_COLUMNS], 1)
    keys = trends[["station_id", "months", "end_month"]].to_numpy()
    for (key, months, end_month), row in zip(keys, rows, strict=True):
        found[key][SEASONS.index((months, end_month))] = row
    return found
