"""A group of places in the bulletin's month: the areas of one layer, or the gauges."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.drought.network import LATE_MONTHS
from droughtatlas.language import phrase
from droughtatlas.report.bulletin.room import shortened
from droughtatlas.report.results import Results
from droughtatlas.study.stage import gauge_names
from droughtatlas.timesteps.dates import month_number

DRYNESS = (
    *(phrase("extremely dry"), phrase("severely dry")),
    *(phrase("moderately dry"), phrase("mildly dry")),
)
_DRYNESS_LIMITS = (-2, -1.5, -1)


@dataclass(frozen=True)
class Places:
    """The tables are indexed by a gauge's id or an area's name, and have the places' `name`."""

    layer: str | None
    """None for the gauges."""
    now: pd.DataFrame
    news: pd.DataFrame
    outlook: pd.DataFrame
    """For the headline number of months ahead."""
    left_out: tuple[str, ...] = ()
    """The names of the layer's areas that have no present state."""

    @cached_property
    def current(self) -> pd.DataFrame:
        """The places that have reported."""
        return self.now[~self.now["stale"].astype(bool)]

    @cached_property
    def known(self) -> pd.DataFrame:
        """Of those, the ones with an SPI."""
        return self.current.dropna(subset="in_drought")

    @cached_property
    def dry(self) -> pd.DataFrame:
        """The places in drought, with their `dryness` as a place in `DRYNESS`. The driest first."""
        dry = self.known[self.known["in_drought"].astype(bool)].sort_values("spi", kind="stable")
        return dry.assign(dryness=dryness(dry["spi"]))

    def late(self, month: str) -> pd.DataFrame:
        """The places that have no reading for `month`, and have not closed."""
        behind = month_number(month) - self.now["month"].map(month_number)
        return self.now[self.now["stale"].astype(bool) & (behind <= LATE_MONTHS)]


def dryness(spi: pd.Series) -> np.ndarray:
    """For each SPI below 0, its place in `DRYNESS`."""
    return np.searchsorted(_DRYNESS_LIMITS, spi.to_numpy(dtype=float))


def gauges_of(results: Results) -> Places:
    """The gauges. `is_doubtful` marks a break in the record, or suspect zeros in the drought."""
    now = results.with_suspect_zeros(results.now)
    has_break = now["station_id"].map(results.gauges["has_break"]).astype(bool)
    tables = (
        now.assign(is_doubtful=has_break | now["suspect_zeros"]),
        results.gauge_news,
        _headline(results.outlook, results),
    )
    names = gauge_names(results.gauges)
    now, news, outlook = (_named(table.set_index("station_id"), names) for table in tables)
    return Places(None, now, news, outlook)


def layers_of(results: Results) -> list[Places]:
    """Each layer that has an area with a present state."""
    tables = (
        results.area_now.assign(is_doubtful=False),
        results.area_news,
        _headline(results.area_outlook, results),
    )
    layers = []
    for layer in results.area_now["layer"].unique():
        now, news, outlook = (_named(t[t["layer"] == layer].set_index("area")) for t in tables)
        areas = results.areas.loc[results.areas["layer"] == layer, "area"]
        left_out = tuple(map(shortened, areas[~areas.isin(now.index)]))
        layers.append(Places(layer, now, news, outlook, left_out))
    return layers


def _headline(outlook: pd.DataFrame, results: Results) -> pd.DataFrame:
    return outlook[outlook["months_ahead"] == results.headline_ahead]


def _named(table: pd.DataFrame, names: pd.Series | None = None) -> pd.DataFrame:
    return table.assign(
        name=list(map(shortened, table.index if names is None else names[table.index]))
    )
