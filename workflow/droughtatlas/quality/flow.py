"""Screen a record of flows for readings that are unlikely to be true.

Each site is judged by its own record alone, so the unit does not matter. Rivers differ too much
for one limit: a desert stream leaps from nothing to a flood and back, and a large river never does.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from droughtatlas.language import phrase, say
from droughtatlas.timesteps.coarsening import FlowRecord
from droughtatlas.timesteps.dates import period_days
from droughtatlas.units import SECONDS_PER_DAY
from droughtatlas.wording import counted, listed, sentences

_FEWEST_FLOWS = 12
_OUT_OF_SCALE, _ABOVE_FLOODS, _SHARPER = 100, 2, 6
_RARE_FLOODS = 20
_STUCK_READINGS, _STUCK_DAYS, _STUCK_DAYS_IN_FLOOD = 6, 30, 0.25
_EXAMPLES = 4
_SUSPECTS = {
    "spike": phrase(
        "Some flows stand far above the site's floods and the readings beside them ({count}): "
        "{examples}."
    ),
    "negative": phrase("Some flows are negative ({count}): {examples}."),
    "stuck": phrase(
        "Some flows stay exactly the same for long, as if stuck or filled in ({count}): {examples}."
    ),
}


def high_flow(flows: np.ndarray, one_in: int = 100) -> float:
    """What one positive flow in so many reaches, and at least 5 do. NaN if there are too few."""
    positive = np.sort(flows[flows > 0])
    if len(positive) < _FEWEST_FLOWS:
        return np.nan
    return float(positive[-max(5, len(positive) // one_in)])


def spikes(flows: np.ndarray, days: float = 1) -> np.ndarray:
    """Which of a site's flows, each of which covers `days`, are too high or sudden for a flood.

    A flood takes time to rise and to drain, so it lifts a reading beside it. A typing error
    does not. How far a true flood may stand above its neighbours is learnt from the site's others.
    Only the size can tell where floods come out of nothing: in a stream that is often dry, and in
    a stream of rare floods, if a reading is long enough to hold a whole one.
    """
    high = high_flow(flows)
    is_out_of_scale = flows > _OUT_OF_SCALE * high_flow(flows, one_in=500)
    is_often_dry = (flows == 0).sum() > (flows > 0).sum() / 4
    if np.isnan(high) or is_often_dry or (days > 1 and high > _RARE_FLOODS * np.nanmedian(flows)):
        return is_out_of_scale
    beside = np.fmax(np.r_[np.nan, flows[:-1]], np.r_[flows[1:], np.nan])
    sharpness = flows / np.maximum(beside, high * 1e-6)
    judged = np.flatnonzero(np.isfinite(sharpness))
    floods = judged[np.argsort(flows[judged])[-max(40, len(judged) // 100) :]]
    usual = np.quantile(sharpness[floods], 0.9, method="lower") if len(floods) else np.inf
    is_sudden = (flows > _ABOVE_FLOODS * high) & (sharpness > _SHARPER * max(usual, 1))
    return np.asarray(is_sudden | is_out_of_scale)


def stuck(flows: np.ndarray, days: float) -> np.ndarray:
    """Which of a site's flows, each of which covers `days`, lie in a long run of one value.

    A low flow that is rounded may stay the same for weeks, and a dry river for ever. A flood
    never stands still.
    """
    run = np.cumsum(np.r_[True, flows[1:] != flows[:-1]])
    readings = np.bincount(run)[run]
    is_repeated = (flows > 0) & (readings >= _STUCK_READINGS)
    if not is_repeated.any():
        return is_repeated
    is_flood = (flows > high_flow(flows) / 4) & (flows > 2 * np.nanquantile(flows, 0.1))
    return is_repeated & (readings * days >= np.where(is_flood, _STUCK_DAYS_IN_FLOOD, _STUCK_DAYS))


def screen_flows(
    flows: pd.DataFrame, remove: Collection[str] = (), key: str | None = "format.remove"
) -> tuple[pd.DataFrame, list[str]]:
    """Find spikes, negative flows and stuck readings.

    Parameters
    ----------
    flows
        A column per site and a row for every time step, in any unit. NaN is missing.
    remove
        The checks whose suspects become NaN: "spike", "negative" or "stuck".
    key
        The config key behind `remove`, for the warnings. None for a caller's own frame.

    Returns
    -------
    The flows, and a warning with the sites and dates for each check that has found something.
    """
    if len(flows) < 2 or flows.empty:
        return flows, []
    days = (flows.index[-1] - flows.index[0]) / pd.Timedelta(days=1) / (len(flows) - 1)
    values = flows.to_numpy(dtype=float)
    found = {
        "spike": np.column_stack([spikes(site, days) for site in values.T]),
        "negative": values < 0,
        "stuck": np.column_stack([stuck(site, days) for site in values.T]),
    }
    kept, notices = flows, []
    for check, suspect in found.items():
        if not suspect.any():
            continue
        if check in remove:
            kept, outcome = kept.mask(suspect), say("They count as missing, as configured.")
        elif key:
            outcome = say(
                "They are kept. To count them as missing, add {check} to '{key}'.",
                check=check,
                key=key,
            )
        else:
            outcome = say("They are kept. If they are wrong, set them to NaN.")
        count, examples = counted(int(suspect.sum()), "reading"), _examples(flows, suspect, days)
        notices.append(sentences(say(_SUSPECTS[check], count=count, examples=examples), outcome))
    return kept, notices


def _examples(flows: pd.DataFrame, suspect: np.ndarray, days: float) -> str:
    """The longest and the largest first. A run of one value is named once."""
    form = "%Y-%m-%d %H:%M" if days < 1 else "%Y-%m-%d" if days < 28 else "%Y-%m"
    site, row = np.nonzero(suspect.T)
    value = flows.to_numpy(dtype=float)[row, site]
    goes_on = (np.diff(site) == 0) & (np.diff(row) == 1) & (np.diff(value) == 0)
    first = np.flatnonzero(np.r_[True, ~goes_on])
    length = np.diff(first, append=len(row))
    named = []
    for run in np.lexsort((-np.abs(value[first]), -length)):
        at = first[run]
        start, end = (f"{flows.index[row[at] + step]:{form}}" for step in (0, length[run] - 1))
        when = start if start == end else say("{start} to {end}", start=start, end=end)
        name = flows.columns[site[at]]
        named.append(say("{flow:,.10g} at '{site}' ({when})", flow=value[at], site=name, when=when))
    return listed(named, _EXAMPLES)


def screened(
    record: FlowRecord,
    remove: Collection[str] = (),
    sites: Sequence[str] = (),
    from_files: bool = True,
) -> FlowRecord:
    """The record after `screen_flows`, with its warnings and one if it has no unit.

    With `sites`, the other sites are left as they are, since nothing is built on them.
    """
    used = [site for site in record.values if site in sites] or list(record.values)
    flows, notices = screen_flows(
        record.values[used], remove, "format.remove" if from_files else None
    )
    values = record.values.copy()
    values[used] = flows
    if record.unit is None and flows.notna().any(axis=None):
        site = flows.mean().idxmax()
        known = flows[site].dropna()
        mean = np.average(known, weights=period_days(known.index.to_numpy(), record.step))
        volume = mean * 365.25 * SECONDS_PER_DAY / 1e6
        notices.append(
            say(
                "No unit of flow is stated. In m3/s, '{site}' has a mean flow of {mean:,.2f}, "
                "which is {volume:,.1f} million m3 a year. Set '{key}' to m3/s to end this "
                "warning, or to the true unit, such as cfs, l/s, 1e4m3 or mm/day.",
                site=site,
                mean=mean,
                volume=volume,
                key="format.unit" if from_files else "unit",
            )
        )
    return replace(record, values=values, notices=[*record.notices, *notices])
