"""From a network's monthly rainfall to its SPI and droughts, saying which gauges cannot serve."""

import calendar
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from droughtatlas.config.analysis import Drought
from droughtatlas.drought.events import Events
from droughtatlas.drought.index import (
    INDEX_BOUND,
    MIN_POSITIVE,
    GammaFit,
    Zeros,
    fit_gamma,
    running_total,
    standardize,
)
from droughtatlas.drought.record import IndexRecord
from droughtatlas.errors import InputError
from droughtatlas.language import phrase

MIN_EVENTS = 5
"""Five L-moments need five droughts."""
LATE_MONTHS = 6
"""A gauge that is further behind the latest reading is taken to have closed."""


@dataclass(frozen=True)
class MonthlyRain:
    """Millimetres, a row per gauge and a column per month of whole calendar years."""

    ids: np.ndarray
    first_year: int
    mm: np.ndarray

    @classmethod
    def from_table(cls, rainfall: pd.DataFrame) -> Self:
        """From the columns ``station_id, year, month, precip_mm``, with gauges sorted by id."""
        rainfall = rainfall.dropna(subset="precip_mm")
        rows, ids = pd.factorize(rainfall["station_id"], sort=True)
        years = rainfall["year"].to_numpy(dtype=int)
        first = int(years.min())
        mm = np.full((len(ids), 12 * (years.max() - first + 1)), np.nan)
        columns = 12 * (years - first) + rainfall["month"].to_numpy(dtype=int) - 1
        mm[rows, columns] = rainfall["precip_mm"]
        return cls(ids.to_numpy(dtype=str), first, mm)

    def select(self, gauges: np.ndarray) -> Self:
        return replace(self, ids=self.ids[gauges], mm=self.mm[gauges])

    def whole_years(self) -> Self:
        """Up to the last year whose readings are all in. A record without one is kept as it is.

        A gauge that is at most `LATE_MONTHS` behind the others is waited for.
        """
        months_so_far = self.mm.shape[1] - (~np.isnan(self.mm))[:, ::-1].argmax(axis=1)
        reporting = months_so_far[months_so_far >= months_so_far.max() - LATE_MONTHS]
        months = reporting.min() // 12 * 12
        return replace(self, mm=self.mm[:, :months]) if 0 < months < self.mm.shape[1] else self

    def years_within(self, period: tuple[int, int] | None) -> np.ndarray:
        years = self.first_year + np.arange(self.mm.shape[1] // 12)
        first, last = period or years[[0, -1]]
        return (years >= first) & (years <= last)


@dataclass(frozen=True)
class NetworkIndex:
    """The SPI of each gauge with the rain totals and the fit behind it."""

    rain: MonthlyRain
    record: IndexRecord
    totals: np.ndarray
    fit: GammaFit
    scale: int
    zeros: Zeros = "upper"

    def of(self, ids: Iterable[str]) -> Self:
        """The same for these gauges alone, in this order."""
        rows = pd.Index(self.record.ids).get_indexer(list(ids))
        if np.array_equal(rows, np.arange(len(self.record.ids))):
            return self
        return replace(
            self,
            rain=self.rain.select(rows),
            record=self.record.select(rows),
            totals=self.totals[rows],
            fit=self.fit.select(rows),
        )

    def shortfall_mm(self) -> np.ndarray:
        """For each value, the rain that its step is short of an SPI of 0."""
        record = self.record
        median = np.tile(self.fit.median(), record.index.shape[1] // record.seasons)
        # Each month's rain is in `scale` overlapping totals, and must count once.
        return np.maximum(median - self.totals, 0) * record.months_per_step / self.scale

    def flags(self) -> np.ndarray:
        """For each value, its place in `FLAGS`."""
        rainless = (self.totals == 0) & (self.record.index >= 0)
        at_bound = np.abs(self.record.index) >= INDEX_BOUND
        unfitted = np.isnan(self.record.index) & ~np.isnan(self.totals)
        return np.select([rainless, at_bound, unfitted], [1, 2, 3]).astype(np.int8)


FLAGS = ("", "rainless but not below 0", "at the bound", "no fit for this season")


def network_index(rain: MonthlyRain, drought: Drought) -> NetworkIndex:
    """Each gauge's SPI (McKee, Doesken and Kleist 1993) under the settings `drought`."""
    calibrated = rain.years_within(drought.calibration)
    if not calibrated.any():
        raise InputError(
            f"The records have no year in {list(drought.calibration or ())}.",
            "Choose years that they cover.",
            place="drought.calibration",
        )
    paper = drought.method == "paper"
    totals = window_totals(rain.mm, drought.scale, paper)
    in_calibration = np.repeat(calibrated, totals.shape[1] // len(calibrated))
    fit = fit_gamma(totals[:, in_calibration], seasons=1 if paper else 12)
    index = standardize(totals, fit, drought.zeros)
    record = IndexRecord(
        rain.ids, rain.first_year, index, calibrated, drought.events == "mckee", paper
    )
    return NetworkIndex(rain, record, totals, fit, drought.scale, drought.zeros)


def empty_index(drought: Drought) -> NetworkIndex:
    """The index of a network in which no record is long enough: a year of no gauges."""
    ids, nothing = np.empty(0, dtype=str), np.empty((0, 12))
    record = IndexRecord(ids, 1, nothing, np.ones(1, dtype=bool))
    fit = GammaFit(nothing, nothing, nothing, nothing)
    return NetworkIndex(MonthlyRain(ids, 1, nothing), record, nothing, fit, drought.scale)


def window_totals(mm: np.ndarray, scale: int, paper: bool) -> np.ndarray:
    """The totals of `scale` months: moving on by one month, or by `scale` if `paper`."""
    totals = running_total(mm, scale)
    return totals[:, scale - 1 :: scale] if paper else totals


def unusable(network: NetworkIndex) -> dict[str, str]:
    """The gauges that can have no SPI or no frequency analysis, each with the reason."""
    fit, events = network.fit, network.record.events()
    durations = pd.Series(events.duration).groupby(events.series).agg(["size", "nunique"])
    durations = durations.reindex(range(len(fit.shape)), fill_value=0)
    reasons = unfitted_reasons(network)
    for row, (count, lengths) in enumerate(durations.to_numpy().tolist()):
        gauge = str(network.record.ids[row])
        if gauge in reasons:
            continue
        if count < MIN_EVENTS:
            reasons[gauge] = phrase(
                "Only {count} droughts, and the analysis needs {needed}. "
                "Try a shorter drought.scale."
            ).format(count=count, needed=MIN_EVENTS)
        elif lengths == 1:
            reasons[gauge] = phrase(
                "All its droughts are equally long, so no distribution fits them."
            )
    return reasons


def unfitted_reasons(network: NetworkIndex) -> dict[str, str]:
    """The gauges with a season that no gamma fits, each with the reason."""
    rows = np.flatnonzero(np.isnan(network.fit.shape).any(axis=1)).tolist()
    return {str(network.record.ids[row]): _unfitted(network, row) for row in rows}


def _unfitted(network: NetworkIndex, row: int) -> str:
    season = int(np.isnan(network.fit.shape[row]).argmax())
    totals = phrase("{scale}-month totals ending in {month}")
    if network.record.paper:
        totals = phrase("{scale}-month totals")
    present, positive = network.fit.present[row, season], network.fit.positive[row, season]
    if present < MIN_POSITIVE:
        reason = phrase(
            "No gamma fits: only {present} {totals} in the calibration period, "
            "and {needed} are needed. Try a longer period."
        )
    elif positive < MIN_POSITIVE:
        reason = phrase(
            "No gamma fits: only {positive} of its {totals} are above zero, and {needed} are "
            "needed. Try a longer drought.scale."
        )
    else:
        reason = phrase("No gamma fits: its {totals} have no spread. Try a longer drought.scale.")
    totals = totals.format(scale=network.scale, month=calendar.month_name[season + 1])
    return reason.format(present=present, positive=positive, totals=totals, needed=MIN_POSITIVE)


def index_table(network: NetworkIndex) -> pd.DataFrame:
    """A row for each step from a gauge's first reading to its last; gaps have no `spi`."""
    record, step = network.record, network.record.months_per_step
    read = ~np.isnan(network.rain.mm).reshape(*record.index.shape, step).all(axis=2)
    begun = np.logical_or.accumulate(read, axis=1)
    not_ended = np.logical_or.accumulate(read[:, ::-1], axis=1)[:, ::-1]
    rows, columns = np.nonzero(begun & not_ended)
    years, months = np.divmod((columns + 1) * step - 1, 12)
    return pd.DataFrame(
        {
            "station_id": pd.Categorical.from_codes(rows, record.ids),
            "year": record.first_year + years,
            "month": months + 1,
            "spi": record.index[rows, columns],
            "flag": pd.Categorical.from_codes(network.flags()[rows, columns], FLAGS),
        }
    )


def event_table(network: NetworkIndex) -> pd.DataFrame:
    """A row for each drought, with the rain that it fell short by in mm."""
    record, events = network.record, network.record.events()
    table = run_table(record, events)
    deficits = events.total(network.shortfall_mm())
    table.insert(table.columns.get_loc("censored"), "deficit_mm", deficits)
    return table


def run_table(record: IndexRecord, events: Events) -> pd.DataFrame:
    """A row for each of the `events` of `record`, with what the index alone can tell of it."""
    return pd.DataFrame(
        {
            "station_id": record.ids[events.series],
            "start": record.month_label(events.start, last=False),
            "end": record.month_label(events.start + events.duration - 1),
            "duration": events.duration,
            "magnitude": events.magnitude,
            "intensity": events.intensity,
            "peak": events.peak,
            "censored": events.censored,
        }
    )
