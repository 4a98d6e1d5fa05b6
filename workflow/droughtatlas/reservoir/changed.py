"""The main figures of a reservoir or a system on a longer record, or on a changed one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import ReservoirSettings, Sizing
from droughtatlas.config.systems import SystemSettings
from droughtatlas.reservoir.demands import Seasons, Target, seasons_of, targets_of
from droughtatlas.reservoir.ensemble import record_storage
from droughtatlas.reservoir.existing import Service, services
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import Policy, policy_of, system_policy
from droughtatlas.reservoir.record import firm_yield
from droughtatlas.reservoir.shortage import reservoir_yields
from droughtatlas.reservoir.study import active_storages, reserved_storage
from droughtatlas.reservoir.supply import Observed, record_inflow
from droughtatlas.timesteps.coarsening import FlowRecord
from droughtatlas.timesteps.dates import every_period
from droughtatlas.timesteps.spacing import time_index

KEYS = ["quantity", "capacity", "demand"]
LONGER_RECORD_COLUMNS = [*KEYS, "observed", "whole", "observed_start", "whole_start", "unit"]
LONGER_RECORD_COLUMNS += ["observed_basis", "whole_basis"]
Figure = tuple[str, float, float, Sequence[float] | np.ndarray]
"""The values of `KEYS`, and then the figure for each inflow."""


def supply_under(
    settings: ReservoirSettings | SystemSettings,
    inflows: Sequence[pd.DataFrame],
    evaporation: float = 1.0,
) -> pd.DataFrame:
    """What a reservoir or a system supplies from each of many inflows, which run side by side.

    Parameters
    ----------
    settings
        With its rule curves and levels already read.
    inflows
        Monthly flows in m3/s, with a column for each site. All have the same months. The first
        is today's: where `settings` has no yields, they are shares of its mean.
    evaporation
        The depth that the lakes lose is multiplied by this.

    Returns
    -------
    A row for each figure and `case`, which is the inflow's position. `quantity` names the `value`:

    - `mean_inflow`, a volume a year;
    - as built, with both `capacity` and `demand`: the `shortage_index` under its own rules, and
      the yield `at_shortage_index`;
    - for each of `capacities`: the `firm_yield`, and the yield `at_shortage_index`;
    - for each of `yields`, given as `demand`: the active `storage`, infinite if none is enough.
    """
    volumes = [record_inflow("", _in_step(flows, settings), settings)[0] for flows in inflows]
    today, index = volumes[0], settings.shortage_index
    figures: list[Figure] = [("mean_inflow", np.nan, np.nan, [own.mean for own in volumes])]
    if isinstance(settings, SystemSettings):
        figures += _as_built(system_policy(settings, today), volumes, index, evaporation)
    else:
        sizing = settings.in_unit(today.unit)
        if sizing.existing:
            figures += _as_built(policy_of(sizing, today), volumes, index, evaporation)
        seasons = _warmed(seasons_of(sizing, today), evaporation)
        figures += _yields(sizing, seasons, volumes)
        figures += _storages(targets_of(sizing, today, today.mean), seasons, volumes)
    rows = [(case, *key, value) for *key, values in figures for case, value in enumerate(values)]
    return pd.DataFrame(rows, columns=["case", *KEYS, "value"]).assign(unit=today.unit)


def compare_periods(
    record: Observed,
    policy: Policy | None,
    index: float,
    sizing: Sizing | None = None,
    targets: Sequence[Target] = (),
) -> pd.DataFrame:
    """The figures of a record that a model made longer, beside those of its observed period.

    The quantities are those of `supply_under`, and `driest_12_months`, which has a start.
    """
    observed, whole = record.observed_period, record.inflow
    if not (observed and whole):
        return pd.DataFrame(columns=LONGER_RECORD_COLUMNS)
    if sizing and not (sizing.capacities or policy):
        # No size is given, so show what the reservoir that the observed years ask for would yield.
        needs = np.ravel([f[-1] for f in _storages(targets, seasons_of(sizing, whole), [observed])])
        built = needs[np.isfinite(needs)][-1:] + reserved_storage(sizing)
        sizing = sizing.model_copy(update={"capacities": built.tolist()})

    def figures(inflow: Inflow, name: str) -> pd.DataFrame:
        least, start = _driest_12_months(inflow)
        found: list[Figure] = [("driest_12_months", np.nan, np.nan, [least])]
        if sizing:
            seasons = seasons_of(sizing, inflow)
            found += _storages(targets, seasons, [inflow]) + _yields(sizing, seasons, [inflow])
        if policy:
            found += _as_built(policy, [inflow], index)
        table = pd.DataFrame([(*key, value) for *key, (value,) in found], columns=[*KEYS, name])
        table.loc[0, f"{name}_start"] = start
        return table.assign(**{f"{name}_basis": replace(record, inflow=inflow).basis().whole})

    table = figures(observed, "observed").join(figures(whole, "whole").drop(columns=KEYS))
    return table.assign(unit=whole.unit)[LONGER_RECORD_COLUMNS]


def _in_step(monthly: pd.DataFrame, settings: ReservoirSettings | SystemSettings) -> FlowRecord:
    """Ten-day periods share their month's rate."""
    if settings.step != "dekad":
        return FlowRecord(monthly, "month", "m3/s", [])
    first, last = monthly.index.to_numpy().astype("M8[M]")[[0, -1]]
    starts = every_period(first.astype("M8[D]"), (last + 1).astype("M8[D]") - 1, "dekad")
    return FlowRecord(monthly.reindex(time_index(starts), method="ffill"), "dekad", "m3/s", [])


def _warmed(seasons: Seasons, factor: float) -> Seasons:
    whole = seasons.whole and _warmed(seasons.whole, factor)
    return Seasons(seasons.demand, seasons.loss * factor, seasons.loss_rate * factor, whole)


def _as_built(
    policy: Policy, inflows: Sequence[Inflow], index: float, evaporation: float = 1.0
) -> list[Figure]:
    lakes = policy.network
    lakes = replace(lakes, loss=lakes.loss * evaporation, loss_rate=lakes.loss_rate * evaporation)
    totals = services(replace(policy, system=lakes), inflows, index)[:, :, -1]
    own_rules, in_full = Service(*totals[:, 0].T), Service(*totals[:, -1].T)
    size = (policy.capacity, policy.demands.sum())
    return [
        ("at_shortage_index", *size, np.asarray(in_full.at_shortage_index)),
        ("shortage_index", *size, np.asarray(own_rules.shortage_index)),
    ]


def _yields(sizing: Sizing, seasons: Seasons, inflows: Sequence[Inflow]) -> list[Figure]:
    actives, figures = active_storages(sizing).tolist(), list[Figure]()
    at_index = reservoir_yields(inflows, seasons, actives, sizing.shortage_index).T
    for capacity, active, allowing in zip(sizing.capacities, actives, at_index, strict=True):
        firm = [firm_yield(inflow, seasons, active) for inflow in inflows]
        figures.append(("firm_yield", capacity, np.nan, firm))
        figures.append(("at_shortage_index", capacity, np.nan, allowing))
    return figures


def _storages(
    targets: Sequence[Target], seasons: Seasons, inflows: Sequence[Inflow]
) -> list[Figure]:
    return [
        ("storage", np.nan, target.firm, [record_storage(own, seasons, target) for own in inflows])
        for target in targets
        if not target.secondary
    ]


def _driest_12_months(inflow: Inflow) -> tuple[float, str]:
    """Their inflow, and their first day."""
    record = inflow.with_partial_years()
    periods = record.volumes.shape[1]
    totals = np.convolve(record.volumes.ravel(), np.ones(periods), "valid")
    return float(np.nanmin(totals)), record.dates()[np.nanargmin(totals)]
