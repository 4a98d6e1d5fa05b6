"""From a record of flows, or a generator's futures, to the inflow of a reservoir or a system."""

import difflib
import functools
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
import pandas as pd

from droughtatlas.catchment.record import CatchmentFlow
from droughtatlas.config.reservoirs import WaterYears
from droughtatlas.config.systems import Layout
from droughtatlas.errors import InputError, located_at
from droughtatlas.language import say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.reservoir.inflow import SHORT_GAP_DAYS, Inflow, fill_short_gaps, water_years
from droughtatlas.reservoir.notices import about, about_any_record, about_record
from droughtatlas.reservoir.study import Basis
from droughtatlas.streamflow.layout import Header
from droughtatlas.timesteps.coarsening import FlowRecord, flow_record
from droughtatlas.timesteps.year import Step, calendar_years
from droughtatlas.units import FlowUnit
from droughtatlas.wording import quoted, sentences

Generated = tuple[Header, Callable[[str], Iterable[np.ndarray]]]
"""The first two arguments of `Futures`."""
_MOST_UNUSED_DAYS = 366


@dataclass(frozen=True)
class Observed:
    """The record of a reservoir or a system, and what the user must be told about it."""

    inflow: Inflow | None
    """None if there is no record that can be used."""
    notices: list[str]
    modelled: frozenset[str] = frozenset()
    """The months whose flow is modelled from rain, as YYYY-MM."""
    observed_period: Inflow | None = None
    """Where the model makes the record longer: the part from its first reading to its last."""
    synthetic: bool = False
    """Whether it comes from a catchment whose data are made up."""

    def with_models(self, flows: Sequence[CatchmentFlow]) -> "Observed":
        """The record, marked where its flow comes from the models of these catchments."""
        months = (month for flow in flows for month in flow.is_modelled.index[flow.is_modelled])
        modelled = frozenset(f"{month:%Y-%m}" for month in months)
        return replace(self, modelled=modelled, synthetic=any(flow.synthetic for flow in flows))

    def basis(self) -> Basis:
        """What figures from this record rest on."""
        assert self.inflow
        first, end = (day[: len("YYYY-MM")] for day in self.inflow.with_partial_years().span())
        is_modelled = any(first <= month < end for month in self.modelled)
        return Basis(self.inflow, self.inflow.mean, is_modelled=is_modelled)

    def marked(self, series: pd.DataFrame) -> pd.DataFrame:
        """A table by `date`, with a column that says which rows are `modelled`, if any are."""
        if not self.modelled:
            return series
        dates = pd.to_datetime(series.date)
        is_annual = self.inflow is not None and self.inflow.step == "year"
        months = (dates + pd.DateOffset(months=later) for later in range(12 if is_annual else 1))
        found = [month.dt.strftime("%Y-%m").isin(self.modelled) for month in months]
        return series.assign(modelled=np.any(found, axis=0))


def choose_site(sites: Sequence[str], wanted: str | None) -> str:
    """The site that is asked for, or the only one that there is."""
    if wanted in sites or (wanted is None and len(sites) == 1):
        return wanted or sites[0]
    close = difflib.get_close_matches(wanted or "", sites, n=1)
    raise InputError(
        f"The inflow has no site '{wanted}'." if wanted else f"The inflow has {len(sites)} sites.",
        f"Did you mean '{close[0]}'?" if close else f"Set 'site' to one of {quoted(sites, 10)}.",
    )


def sites_used(sites: Sequence[str], settings: WaterYears) -> list[str]:
    """Those of `sites` that feed the reservoir, or the nodes of the system."""
    if not isinstance(settings, Layout):
        return [choose_site(sites, getattr(settings, "site", None))]
    with located_at(place="nodes"):
        return [choose_site(sites, site) for site in settings.sites]


def record_inflow(name: str, record: FlowRecord, settings: WaterYears) -> tuple[Inflow, list[str]]:
    """The chosen sites of a record as volumes by water year, and the notices about them."""
    flows = record.values[sites_used(list(record.values), settings)]
    if record.unit is None:
        raise InputError(
            "The inflow does not state its unit.",
            "Set 'units' to m3/s, cms-day, m3, 1e4m3 or 1e6m3.",
        )
    notices: list[str] = []
    if record.step == "day" and settings.fill_days:
        known, flows = len(flows.dropna()), flows.apply(fill_short_gaps, days=settings.fill_days)
        if filled := len(flows.dropna()) - known:
            text = say(
                "{n:,} of the days were missing, and are filled with the lower of the flows before "
                "and after the gap.",
                n=filled,
            )
            notices.append(Note(text))
    together = flows.sum(axis=1, skipna=False)
    if record.max_missing_days and record.step == "day" and _gap_lengths(together).size:
        notices.append(
            say(
                "'format.max_missing_days' is not used for a reservoir's inflow, because it would "
                "spread a month's flood over its missing days. Use 'fill_days'."
            )
        )
    notices += _about_spans(flows) if flows.shape[1] > 1 else []
    step, unit, year_start = record.step, record.unit, settings.year_start
    by_year = np.array([calendar_years(flows[site], step, unit, year_start) for site in flows])
    inflow, partial = _water_years(by_year, step, unit, flows.index[0].year, settings)
    remedy = _filling_remedy(together) if step == "day" else ""
    first = _about_record(name, inflow, partial, remedy, settings)
    return inflow, first + record.notices + about(name, notices, isinstance(settings, Layout))


def _about_record(
    name: str, inflow: Inflow, partial: list[int], remedy: str, settings: WaterYears
) -> list[str]:
    """A system is only run and not sized, so its gaps and partial years leave out no year."""
    if not isinstance(settings, Layout):
        return about_record(name, inflow, partial, remedy=remedy)
    has_gaps = remedy and inflow.with_partial_years().gap_numbers.any()
    gaps = [sentences(say("a gap at one site is a gap for all."), remedy)] if has_gaps else []
    return about(name, gaps + about_any_record(inflow), is_system=True)


def _about_spans(flows: pd.DataFrame) -> list[str]:
    """If one site's short record cuts that of the others, and perhaps their worst drought."""
    some, shared = (flows.dropna(how=how).index for how in ("all", "any"))
    if shared.empty:
        raise InputError(
            f"The sites {quoted(flows)} have no flows on the same dates.",
            "Give records that overlap, or make one longer with a catchment's model.",
        )
    if ((some[-1] - some[0]) - (shared[-1] - shared[0])).days <= _MOST_UNUSED_DAYS:
        return []
    text = say(
        "only {first} to {last} is used, since not all sites have flows in the rest of {start} to "
        "{end}. A drought of those other years is not seen. A catchment's model can make a short "
        "record longer.",
        first=shared[0].year,
        last=shared[-1].year,
        start=some[0].year,
        end=some[-1].year,
    )
    return [text]


def catchments_used(flows: Sequence[CatchmentFlow], settings: WaterYears) -> list[CatchmentFlow]:
    """The catchments of `sites_used`. Each is a site, under its own name."""
    by_name = {flow.name: flow for flow in flows}
    return [by_name[site] for site in sites_used(list(by_name), settings)]


def catchment_inflow(name: str, flows: Sequence[CatchmentFlow], settings: WaterYears) -> Observed:
    """The whole record of one or more catchments."""
    flows, step = catchments_used(flows, settings), _step_of(settings)
    inflow, notices = record_inflow(name, _joined(flow.record(step) for flow in flows), settings)
    whole = Observed(inflow, notices).with_models(flows)
    try:
        period = record_inflow(name, _joined(f.observed_period(step) for f in flows), settings)[0]
    except InputError:  # the catchments were observed in different years
        return whole
    is_longer = period.with_partial_years().span() != inflow.with_partial_years().span()
    return replace(whole, observed_period=period) if is_longer else whole


def scaled_inflows(
    flows: Sequence[CatchmentFlow], factors: Iterable[Sequence[pd.Series]], settings: WaterYears
) -> list[Inflow]:
    """The inflow from `catchments_used`, for each case of their factors by month."""
    step = _step_of(settings)
    record = _joined(flow.record(step) for flow in flows).values
    today = np.array([calendar_years(record[site], step, "m3/s", 1) for site in record])
    (sites, years, periods), first = today.shape, record.index[0].year
    months, found = pd.date_range(str(first), periods=12 * years, freq="MS"), []
    for case in factors:
        by_month = np.reshape([own.reindex(months) for own in case], (sites, years, 12))
        scaled = today * by_month.repeat(periods // 12, axis=2)
        found.append(_water_years(scaled, step, "m3/s", first, settings)[0])
    return found


def _step_of(settings: WaterYears) -> Step:
    return "dekad" if settings.step == "dekad" else "month"


def _joined(records: Iterable[FlowRecord]) -> FlowRecord:
    parts = list(records)
    values = pd.concat([record.values for record in parts], axis=1, sort=True)
    notices = [notice for record in parts for notice in record.notices]
    return replace(flow_record(values, "m3/s", parts[0].step), notices=notices)


def _gap_lengths(daily: pd.Series) -> np.ndarray:
    missing = np.diff(np.flatnonzero(daily.notna())) - 1
    return missing[missing > 0]


def _filling_remedy(daily: pd.Series) -> str:
    """The least `fill_days` that bridges all the gaps which that setting can bridge."""
    gaps = _gap_lengths(daily)
    short = gaps[gaps <= SHORT_GAP_DAYS]
    if not len(short):
        return ""
    if len(short) == len(gaps):
        return say("Set 'fill_days: {days}' to bridge every gap.", days=short.max())
    return say("Set 'fill_days: {days}' to bridge the short gaps.", days=short.max())


class Futures:
    """A generator's flows as water years, taken a piece at a time to save memory.

    Parameters
    ----------
    header
        What the flows are.
    pieces_of
        Gives the flows of a site, in arrays of shape (realization, year, period).
    settings
        The site or the nodes, the water year, and the step and unit to work in.
    """

    def __init__(
        self,
        header: Header,
        pieces_of: Callable[[str], Iterable[np.ndarray]],
        settings: WaterYears,
    ) -> None:
        self.header, self.sites = header, sites_used(header.sites, settings)
        self.site = self.sites[0]
        self._pieces_of, self._settings = pieces_of, settings

    def __iter__(self) -> Iterator[Inflow]:
        return map(self._as_future, self._flows())

    def basis(self) -> Basis:
        """What figures from these futures rest on."""
        means = [future.mean for future in self]
        return Basis(next(iter(self)), float(np.mean(means)), len(means))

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
            notice = say("the record has no complete water year to compare with.")
            return Observed(None, about(name, [notice], isinstance(self._settings, Layout)))
        remedy = say("For a daily file, raise the generator's 'format.max_missing_days'.")
        return Observed(inflow, _about_record(name, inflow, partial, remedy, self._settings))

    def beside(self, name: str, record: FlowRecord) -> Observed:
        """A record of the same sites, in the step and unit of the futures."""
        like = next(iter(self))
        site = self.site if record.values.shape[1] > 1 else None
        step = None if like.step == "day" else like.step
        if like.step == "day" and record.step != "day":
            raise InputError("The futures are daily, and this is not.", "Set 'step' to its step.")
        same = {"site": site, "step": step, "volume_unit": like.unit}
        return Observed(*record_inflow(name, record, self._settings.model_copy(update=same)))

    def _flows(self) -> Iterator[np.ndarray]:
        """Each realization, by site, year and period."""
        pieces = zip(*map(self._pieces_of, self.sites), strict=True)
        return (flows for piece in pieces for flows in np.stack(piece, axis=1))

    def _as_future(self, flows: np.ndarray) -> Inflow:
        """Without partial years, so that a future is as long as its tables say."""
        return replace(self._as_inflow(flows)[0], whole=None)

    def _as_inflow(self, flows: np.ndarray) -> tuple[Inflow, list[int]]:
        header = self.header
        return _water_years(flows, header.step, header.unit, header.first_year, self._settings)


def _water_years(
    flows: np.ndarray, step: Step, unit: FlowUnit, first_year: int, settings: WaterYears
) -> tuple[Inflow, list[int]]:
    """`flows` has those of `sites_used` along its first axis."""
    convert = functools.partial(
        water_years,
        step=step,
        unit=unit,
        first_year=first_year,
        year_start=settings.year_start,
        to_step=settings.step,
        to_unit=settings.volume_unit,
    )
    if not isinstance(settings, Layout):
        return convert(flows[0])
    nothing = np.where(np.isnan(flows).any(axis=0), np.nan, 0.0)  # a gap at one site is one for all
    by_site = dict(zip(settings.sites, flows, strict=True))
    local = (
        nothing + node.scale * by_site.get(node.site or "", 0.0) for node in settings.from_upstream
    )
    parts, partial_years = zip(*map(convert, local), strict=True)
    return Inflow.of_nodes(parts), partial_years[0]
