"""From a record of flows, or a generator's futures, to the inflow of one reservoir."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import InflowSettings
from droughtatlas.errors import InputError
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.reservoir.inflow import SHORT_GAP_DAYS, Inflow, fill_short_gaps, water_years
from droughtatlas.reservoir.notices import about_record
from droughtatlas.streamflow.layout import Header
from droughtatlas.timesteps.coarsening import FlowRecord
from droughtatlas.timesteps.year import Step, calendar_years
from droughtatlas.units import FlowUnit
from droughtatlas.wording import quoted


@dataclass(frozen=True)
class Observed:
    """The record of one site, and what the user must be told about it."""

    inflow: Inflow | None
    """None if there is no record that can be used."""
    notices: list[str]


def choose_site(sites: Sequence[str], wanted: str | None) -> str:
    """The site that is asked for, or the only one that there is."""
    if wanted in sites or (wanted is None and len(sites) == 1):
        return wanted or sites[0]
    close = difflib.get_close_matches(wanted or "", sites, n=1)
    raise InputError(
        f"The inflow has no site '{wanted}'." if wanted else f"The inflow has {len(sites)} sites.",
        f"Did you mean '{close[0]}'?" if close else f"Set 'site' to one of {quoted(sites, 10)}.",
    )


def record_inflow(
    name: str, record: FlowRecord, settings: InflowSettings
) -> tuple[Inflow, list[str]]:
    """The chosen site of a record as volumes by water year, and the notices about it."""
    flows = record.values[choose_site(list(record.values), settings.site)]
    if record.unit is None:
        raise InputError(
            "The inflow does not state its unit.",
            "Set 'units' to m3/s, cms-day, m3, 1e4m3 or 1e6m3.",
        )
    notices, fill_days = list(record.notices), settings.fill_days if record.step == "day" else 0
    if fill_days:
        known, flows = flows.count(), fill_short_gaps(flows, fill_days)
        if filled := flows.count() - known:
            notices.append(
                Note(
                    f"Reservoir '{name}': {filled:,} of the days were missing, and are filled "
                    "with the lower of the flows before and after the gap."
                )
            )
    if record.max_missing_days and record.step == "day" and _gap_lengths(flows).size:
        notices.append(
            f"Reservoir '{name}': 'format.max_missing_days' is not used for a reservoir's inflow, "
            "because it would spread a month's flood over its missing days. Use 'fill_days'."
        )
    by_year = calendar_years(flows, record.step, record.unit, settings.year_start)
    inflow, partial = _water_years(by_year, record.step, record.unit, flows.index[0].year, settings)
    remedy = _filling_remedy(flows) if record.step == "day" else ""
    return inflow, about_record(name, inflow, partial, remedy=remedy) + notices


def _gap_lengths(daily: pd.Series) -> np.ndarray:
    missing = np.diff(np.flatnonzero(daily.notna())) - 1
    return missing[missing > 0]


def _filling_remedy(daily: pd.Series) -> str:
    """The least `fill_days` that bridges all the gaps which that setting can bridge."""
    gaps = _gap_lengths(daily)
    short = gaps[gaps <= SHORT_GAP_DAYS]
    if not len(short):
        return ""
    which = "every gap" if len(short) == len(gaps) else "the short gaps"
    return f"Set 'fill_days: {short.max()}' to bridge {which}."


class Futures:
    """One site of a generator's flows as water years, taken a piece at a time to save memory.

    Parameters
    ----------
    header
        What the flows are.
    pieces_of
        Gives the flows of a site, in arrays of shape (realization, year, period).
    settings
        The site, the water year, and the step and unit to work in.
    """

    def __init__(
        self,
        header: Header,
        pieces_of: Callable[[str], Iterable[np.ndarray]],
        settings: InflowSettings,
    ) -> None:
        self.header, self.site = header, choose_site(header.sites, settings.site)
        self._pieces_of, self._settings = pieces_of, settings

    def __iter__(self) -> Iterator[Inflow]:
        return map(self._as_future, self._flows())

    def shard(self, shard: int, shards: int, what: str) -> Iterator[tuple[int, Inflow]]:
        """Every `shards`-th future, with its index. `what` names the work in the progress log."""
        numbers = range(shard, self.header.realizations, shards)
        mine = islice(self._flows(), shard, None, shards)
        for number, flows in zip(progress(numbers, what), mine, strict=True):
            yield number, self._as_future(flows)

    def as_record(self, name: str) -> Observed:
        """The flows as a generator's own record. One that was fitted to statistics has none."""
        flows = next(self._flows(), None)
        if flows is None:
            return Observed(None, [])
        try:
            inflow, partial = self._as_inflow(flows)
        except InputError:
            notice = f"Reservoir '{name}': the record has no complete water year to compare with."
            return Observed(None, [notice])
        remedy = "For a daily file, raise the generator's 'format.max_missing_days'."
        return Observed(inflow, about_record(name, inflow, partial, remedy=remedy))

    def beside(self, name: str, record: FlowRecord) -> Observed:
        """A record of the same site, in the step and unit of the futures."""
        like = next(iter(self))
        site = self.site if record.values.shape[1] > 1 else None
        step = None if like.step == "day" else like.step
        if like.step == "day" and record.step != "day":
            raise InputError("The futures are daily, and this is not.", "Set 'step' to its step.")
        same = {"site": site, "step": step, "volume_unit": like.unit}
        return Observed(*record_inflow(name, record, self._settings.model_copy(update=same)))

    def _flows(self) -> Iterator[np.ndarray]:
        return (flows for piece in self._pieces_of(self.site) for flows in piece)

    def _as_future(self, flows: np.ndarray) -> Inflow:
        """Without partial years, so that a future is as long as its tables say."""
        return replace(self._as_inflow(flows)[0], whole=None)

    def _as_inflow(self, flows: np.ndarray) -> tuple[Inflow, list[int]]:
        header = self.header
        return _water_years(flows, header.step, header.unit, header.first_year, self._settings)


def _water_years(
    flows: np.ndarray, step: Step, unit: FlowUnit, first_year: int, settings: InflowSettings
) -> tuple[Inflow, list[int]]:
    return water_years(
        flows,
        step,
        unit,
        first_year=first_year,
        year_start=settings.year_start,
        to_step=settings.step,
        to_unit=settings.volume_unit,
    )
