"""What the stages return. This module is quick to import, for the steps that only draw them."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import pandas as pd

from droughtatlas.drought.month import checked_month, network_month
from droughtatlas.drought.network import NetworkIndex, event_table, index_table
from droughtatlas.drought.screening import usable_ids
from droughtatlas.drought.spells import Spell
from droughtatlas.lowrain.windows import Window
from droughtatlas.regions.som import TrainedMap

if TYPE_CHECKING:
    from droughtatlas.spatial.field import RainField

Tables = dict[str, pd.DataFrame]


def gauge_names(gauges: pd.DataFrame) -> pd.Series:
    """By id, what a reader calls each gauge: its name, with the id only where two share a name."""
    ids = gauges.index.to_series()
    names = gauges.get("name", ids).replace("", None).fillna(ids).astype("str")
    return names.mask(names.duplicated(keep=False), names + " (" + ids + ")")


@dataclass(frozen=True)
class Stage:
    """Tables by the names of their files, and what there is to say about them."""

    tables: Tables
    notices: list[str]


@dataclass(frozen=True)
class Screened:
    """A network after screening."""

    gauges: pd.DataFrame
    """Every gauge, indexed by id, with the `reason` if it is left out of the return levels."""
    spi: NetworkIndex
    """Of every gauge that has an SPI, if only in some seasons."""
    whole_years: NetworkIndex | None
    """Where the last year is under way: the SPI of the gauges that were usable before it began.
    Regions and tests rest on this, so that they can change only once a year."""
    notices: list[str]
    suspect_zeros: tuple[Spell, ...] = ()
    """The zeros that were kept, although the neighbours had rain."""

    @property
    def has_levels(self) -> bool:
        """Whether any gauge can have return levels. If not, the study has only dry totals."""
        return bool((self.gauges["reason"] == "").any())

    @property
    def usable(self) -> pd.DataFrame:
        """The gauges whose droughts can be analysed. It is an error if there are none."""
        return self.gauges.loc[usable_ids(self.gauges)]

    @property
    def index(self) -> NetworkIndex:
        """The SPI of the `usable` gauges."""
        return self.spi.of(usable_ids(self.gauges))

    @property
    def settled(self) -> NetworkIndex:
        """The SPI that regions and tests rest on."""
        return self.whole_years or self.index

    @property
    def partial(self) -> NetworkIndex | None:
        """The SPI of the other gauges, such as those with a rainless season."""
        others = self.gauges.query("has_spi and reason != ''").index
        return self.spi.of(others) if len(others) else None

    def month(self, asked: str | None = None) -> str | None:
        """The bulletin's month: the one `asked` for, or the latest that most gauges have reported.

        There is none if no gauge has an SPI.
        """
        if not len(self.spi.rain.ids):
            return None
        return checked_month(self.spi, asked) if asked else network_month(self.spi.rain)

    def tables(self) -> Tables:
        """The SPI and the drought events. They are large, and so made when asked for."""
        events = event_table(self.spi)
        # Where a season has no SPI, it would cut every drought short.
        is_usable = events["station_id"].isin(self.gauges.query("reason == ''").index)
        return {"spi": index_table(self.spi), "events": events[is_usable].reset_index(drop=True)}


@dataclass(frozen=True)
class Regionalized(Stage):
    """The tables are `stations` and `regions`, and those that tell how the maps were split."""

    som: TrainedMap | None = None
    given_names: frozenset[str] = frozenset()
    """The regions in the user's table, also those that have no usable gauge left."""

    @property
    def gauges(self) -> pd.DataFrame:
        """The gauges that have a region, indexed by id."""
        table = self.tables["stations"].set_index("station_id")
        return table[table["status"] == "used"]


@dataclass(frozen=True)
class Field(Stage):
    """The table is `gauge_means`."""

    rain: "RainField | None"
    """There is none if no gauge has a mean for each calendar month."""


@dataclass(frozen=True)
class DryTotals(Stage):
    """The tables of low-rainfall frequency."""

    gauges: pd.DataFrame
    """The gauges that take part, indexed by id."""
    main_windows: list[Window]
    suspect_zeros: tuple[Spell, ...] = ()
    """The windows without rain, at gauges whose other years are far from that."""

    @property
    def headline(self) -> Window:
        """The window that the atlas and the report open with."""
        return self.main_windows[0]
