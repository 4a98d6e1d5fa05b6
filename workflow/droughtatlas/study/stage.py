"""What the stages return. This module is quick to import, for the steps that only draw them."""

from dataclasses import dataclass

import pandas as pd

from droughtatlas.drought.network import NetworkIndex, event_table, index_table
from droughtatlas.regions.som import TrainedMap

Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Stage:
    """Tables by the names of their files, and what there is to say about them."""

    tables: Tables
    notices: list[str]


@dataclass(frozen=True)
class Screened:
    """A network after screening."""

    gauges: pd.DataFrame
    """Every gauge, indexed by id, with its climate, or with the `reason` why it is left out."""
    index: NetworkIndex
    """The SPI of the gauges that have no such reason."""
    notices: list[str]

    @property
    def usable(self) -> pd.DataFrame:
        """The rows of `gauges` that have an SPI, in the order of `index`."""
        return self.gauges.loc[self.index.record.ids]

    def tables(self) -> Tables:
        """The SPI and the drought events. They are large, and so made when asked for."""
        return {"spi": index_table(self.index), "events": event_table(self.index)}


@dataclass(frozen=True)
class Regionalized(Stage):
    """The tables are `stations` and `regions`, and those that tell how a map was split."""

    som: TrainedMap | None = None

    @property
    def gauges(self) -> pd.DataFrame:
        """The gauges that have a region, indexed by id."""
        table = self.tables["stations"].set_index("station_id")
        return table[table["status"] == "used"]
