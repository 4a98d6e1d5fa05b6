"""What the years that a catchment's model adds do to the figures of a reservoir or a system."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Target, seasons_of
from droughtatlas.reservoir.ensemble import record_storage
from droughtatlas.reservoir.existing import yields_and_indexes
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.record import firm_yield
from droughtatlas.reservoir.shortage import yield_at_index
from droughtatlas.reservoir.study import active_storages, reserved_storage
from droughtatlas.reservoir.supply import Observed

_KEYS = ["quantity", "capacity", "demand"]
_COLUMNS = [*_KEYS, "observed", "whole", "observed_start", "whole_start", "unit"]
_COLUMNS += ["observed_basis", "whole_basis"]


def compare_periods(
    record: Observed,
    policy: Policy | None,
    index: float,
    sizing: Sizing | None = None,
    targets: Sequence[Target] = (),
) -> pd.DataFrame:
    """The figures of a record that a model made longer, beside those of its observed period.

    `quantity` names each figure:

    - the inflow of the `driest_12_months`, which have a start;
    - for each firm yield, given as `demand`: the active `storage`, infinite if none is enough;
    - for each `capacity`: the `firm_yield`, and the yield `at_shortage_index`;
    - as built, with both: the yield `at_shortage_index`, and the `shortage_index` by its own rules.
    """
    observed, whole = record.observed_period, record.inflow
    if not (observed and whole):
        return pd.DataFrame(columns=_COLUMNS)
    firm = [target for target in targets if not target.secondary]
    if sizing and not (sizing.capacities or policy):
        # No size is given, so show what the reservoir that the observed years ask for would yield.
        needs = np.array([record_storage(observed, seasons_of(sizing, observed), t) for t in firm])
        built = needs[np.isfinite(needs)][-1:] + reserved_storage(sizing)
        sizing = sizing.model_copy(update={"capacities": built.tolist()})

    def figures(inflow: Inflow, name: str) -> pd.DataFrame:
        least, start = _driest_12_months(inflow)
        rows = [("driest_12_months", np.nan, np.nan, least)]
        if sizing:
            rows += _as_planned(sizing, firm, inflow)
        if policy:
            size = (policy.capacity, policy.demands.sum())
            supply, shortage = yields_and_indexes(policy, [inflow], index)[0]
            rows += [("at_shortage_index", *size, supply), ("shortage_index", *size, shortage)]
        table = pd.DataFrame(rows, columns=[*_KEYS, name])
        table.loc[0, f"{name}_start"] = start
        return table.assign(**{f"{name}_basis": replace(record, inflow=inflow).basis().whole})

    table = figures(observed, "observed").join(figures(whole, "whole").drop(columns=_KEYS))
    return table.assign(unit=whole.unit)[_COLUMNS]


def _as_planned(
    sizing: Sizing, targets: Sequence[Target], inflow: Inflow
) -> Iterator[tuple[str, float, float, float]]:
    seasons, index = seasons_of(sizing, inflow), sizing.shortage_index
    for target in targets:
        yield "storage", np.nan, target.firm, record_storage(inflow, seasons, target)
    for capacity, active in zip(sizing.capacities, active_storages(sizing).tolist(), strict=True):
        yield "firm_yield", capacity, np.nan, firm_yield(inflow, seasons, active)
        yield "at_shortage_index", capacity, np.nan, yield_at_index(inflow, seasons, active, index)


def _driest_12_months(inflow: Inflow) -> tuple[float, str]:
    """Their inflow, and their first day."""
    record = inflow.with_partial_years()
    periods = record.volumes.shape[1]
    totals = np.convolve(record.volumes.ravel(), np.ones(periods), "valid")
    return float(np.nanmin(totals)), record.dates()[np.nanargmin(totals)]
