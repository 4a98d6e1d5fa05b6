"""What comes next for a drought, if the months ahead are like those of some other year.

This is climatology, not a weather forecast. The skill lies in the rain that has already fallen,
and that stays in the SPI window for some months.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.drought.index import standardize
from droughtatlas.drought.network import NetworkIndex

MONTHS_AHEAD = 6
MIN_YEARS = 10
FAN = {"spi_05": 0.05, "spi_25": 0.25, "spi_50": 0.5, "spi_75": 0.75, "spi_95": 0.95}
_KEY = ["station_id", "as_of", "months_ahead"]
_COLUMNS = [*_KEY, "chance_ended", "rain_needed_mm", "usual_rain_mm", "years"]


@dataclass(frozen=True)
class Outlook:
    """The last axis runs over the months ahead, and the first over the gauges."""

    spi: np.ndarray
    """A continuation for each year of the record along the middle axis; NaN if it has a gap."""
    rain_needed_mm: np.ndarray
    """The rain still to fall in the SPI window that ends then, for its SPI to be 0."""
    usual_rain_mm: np.ndarray
    """The mean rain of those same months."""

    @property
    def years(self) -> np.ndarray:
        """The number of continuations at each gauge."""
        return (~np.isnan(self.spi[..., 0])).sum(axis=1)

    def chance_ended(self) -> np.ndarray:
        """The share of continuations in which SPI has reached 0 at least once by then."""
        ended = np.logical_or.accumulate(self.spi >= 0, axis=2).sum(axis=1)
        return ended / np.where(self.years >= MIN_YEARS, self.years, np.nan)[:, None]


def look_ahead(network: NetworkIndex, month: int) -> Outlook:
    """Continue the rain up to the column `month` with the following months of every other year."""
    mm, scale = network.rain.mm, network.scale
    ahead = np.arange(1, MONTHS_AHEAD + 1)
    starts = np.arange((month + 1) % 12, mm.shape[1] - MONTHS_AHEAD + 1, 12)
    following = mm[:, starts[starts != month + 1, None] + ahead - 1]
    following[np.isnan(following).any(axis=2)] = np.nan

    # A window that ends some months ahead holds months that have passed, and months to come.
    fallen = np.column_stack([mm[:, month + h - scale + 1 : month + 1].sum(axis=1) for h in ahead])
    to_come = np.stack([following[..., max(h - scale, 0) : h].sum(axis=2) for h in ahead], axis=2)
    fit = network.fit.select(seasons=(month + ahead) % 12)
    totals = (fallen[:, None] + to_come).reshape(len(mm), -1)
    spi = standardize(totals, fit, network.zeros).reshape(to_come.shape)
    years = np.maximum((~np.isnan(to_come)).sum(axis=1), 1)
    return Outlook(spi, np.maximum(fit.median() - fallen, 0), np.nansum(to_come, axis=1) / years)


def outlook_tables(network: NetworkIndex, now: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """`outlook` and `outlook_spi` for the gauges that `now` has in drought, and not stale.

    Under `method: paper` there are no monthly steps to look ahead by, and the tables are empty.
    """
    dry = now[now["in_drought"].fillna(False) & ~now["stale"]]
    if network.record.paper:
        dry = dry.iloc[:0]
    parts = [
        _rows(network.of(gauges["station_id"]), str(as_of))
        for as_of, gauges in dry.groupby("as_of")
    ]
    table = pd.concat(parts) if parts else pd.DataFrame(columns=[*_COLUMNS, *FAN])
    table = table.sort_values(_KEY, ignore_index=True)
    return {"outlook": table[_COLUMNS], "outlook_spi": table[[*_KEY, *FAN]]}


def _rows(network: NetworkIndex, as_of: str) -> pd.DataFrame:
    date = pd.Period(as_of, "M")
    outlook = look_ahead(network, 12 * (date.year - network.rain.first_year) + date.month - 1)
    enough = outlook.years >= MIN_YEARS
    fan = np.full((len(FAN), len(enough), MONTHS_AHEAD), np.nan)
    if enough.any():
        fan[:, enough] = np.nanquantile(outlook.spi[enough], list(FAN.values()), axis=1)
    return pd.DataFrame(
        {
            "station_id": np.repeat(network.rain.ids, MONTHS_AHEAD),
            "as_of": as_of,
            "months_ahead": np.tile(np.arange(1, MONTHS_AHEAD + 1), len(enough)),
            "chance_ended": outlook.chance_ended().ravel(),
            "rain_needed_mm": outlook.rain_needed_mm.ravel(),
            "usual_rain_mm": np.where(enough[:, None], outlook.usual_rain_mm, np.nan).ravel(),
            "years": np.repeat(outlook.years, MONTHS_AHEAD),
        }
        | {name: values.ravel() for name, values in zip(FAN, fan, strict=True)}
    )
