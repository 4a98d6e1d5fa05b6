"""The tables of what is already built, be it one reservoir or a system."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from droughtatlas.config.volumes import Levels
from droughtatlas.reservoir.existing import (
    OPERATION_COLUMNS,
    SERIES_COLUMNS,
    operation_series,
    operation_table,
    services,
)
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.outlook import OUTLOOK_COLUMNS, Outlook, months_ahead, outlook_table
from droughtatlas.reservoir.policy import Policy
from droughtatlas.reservoir.shortage import yields_at_index
from droughtatlas.reservoir.study import Basis
from droughtatlas.reservoir.supply import Observed

LEVEL_PERCENTS = (10, 50, 90)
YEARS_AHEAD = np.arange(0, 51, 10)
SEDIMENT_COLUMNS = ["years_ahead", "lost", "active", "at_shortage_index", "share_of_today"]
MONTHS_AHEAD = (3, 6, 12)
NOW_COLUMNS = [
    *("date", "storage", "capacity", "share_full", "level", "stage", "below_curve"),
    *("recent_inflow_share", "hindcast"),
    *(f"chance_{event}_{months}" for event in ("rationing", "dry") for months in MONTHS_AHEAD),
    *("traces", "modelled", "synthetic", "unit"),
]


def serve_futures(
    policy: Policy, inflows: Sequence[Inflow], index: float
) -> tuple[np.ndarray, np.ndarray]:
    """By inflow: `services`, and the yield in each of `YEARS_AHEAD`, if there is sediment."""
    silted = np.empty((len(inflows), 0))
    if policy.sediment is not None:
        network = replace(policy.network, ceilings=_silted_ceilings(policy))
        silted = yields_at_index(network, policy.demands, inflows, index)
    return services(policy, inflows, index), silted


def _silted_ceilings(policy: Policy) -> np.ndarray:
    """All sediment is taken to settle in the active storage, which errs on the safe side."""
    assert policy.sediment is not None
    lost = np.outer(YEARS_AHEAD, policy.sediment)
    return np.maximum(policy.network.ceilings - lost[..., None], 0)


@dataclass(frozen=True)
class Operation:
    """A policy, and what it is run on. Without a policy, its tables have only their headers."""

    policy: Policy | None
    basis: Basis
    record: Observed
    outlook: Outlook | None
    index: float
    synthetic: bool
    levels: Levels | None = None

    def tables(self, *of_futures: np.ndarray) -> dict[str, pd.DataFrame]:
        """By the names of their files. An ensemble gives what `serve_futures` found in it."""
        policy, record, unit = self.policy, self.record.inflow, self.basis.inflow.unit
        operation, sediment = [], []
        series = pd.DataFrame(columns=SERIES_COLUMNS)
        outlook = pd.DataFrame(columns=OUTLOOK_COLUMNS)
        if policy:
            found = {str(self.basis): of_futures} if of_futures else {}
            if record:
                found[self.record.basis().whole] = serve_futures(policy, [record], self.index)
                series = self.record.marked(operation_series(policy, record))
            for basis, (served, silted) in found.items():
                operation.append(operation_table(policy, served).assign(unit=unit, basis=basis))
                if silted.size:
                    sediment.append(_sediment_table(policy, silted).assign(unit=unit, basis=basis))
            if self.outlook:
                outlook = outlook_table(policy, self.outlook)
        outlook = outlook.assign(unit=unit, basis=self.basis.whole)
        if self.levels and policy:
            series["level"] = self.levels.level_at(series.storage.astype(float))
            for percent in LEVEL_PERCENTS:
                storages = outlook[f"storage_p{percent}"].astype(float)
                outlook[f"level_p{percent}"] = self.levels.level_at(storages)
        return {
            "operation": _joined(operation, OPERATION_COLUMNS),
            "operation_series": series,
            "outlook": outlook,
            "sediment": _joined(sediment, SEDIMENT_COLUMNS),
            "now": self._now(outlook),
        }

    def _now(self, ahead: pd.DataFrame) -> pd.DataFrame:
        """Today's state, and the chances under the rules in force."""
        policy, outlook = self.policy, self.outlook
        if not (policy and outlook):
            return pd.DataFrame(columns=NOW_COLUMNS)
        active, start = outlook.storage - policy.dead_storage, outlook.start
        today = policy.from_within(start.period, start.share_left)
        stage = int(today.zones(np.array(active), np.array(0)))
        row = {
            "date": start.dates[0],
            "storage": outlook.storage,
            "capacity": policy.capacity,
            "share_full": active / (policy.capacity - policy.dead_storage),
            "level": float(self.levels.level_at(outlook.storage)) if self.levels else np.nan,
            "stage": stage,
            "below_curve": policy.curve_names[stage - 1] if stage else None,
            "recent_inflow_share": outlook.share_of_usual,
            "hindcast": bool(outlook.hindcast_until),
            "traces": len(outlook.traces),
            "modelled": bool(self.record.modelled),
            "synthetic": self.synthetic,
            "unit": self.basis.inflow.unit,
        }
        # The top curve of many reservoirs rations nothing: it only marks a full supply.
        rationed = np.flatnonzero((policy.supply < policy.supply[0]).any(axis=1))
        rows = months_ahead(ahead, MONTHS_AHEAD)[: len(MONTHS_AHEAD)]
        events = {"dry": "dry"} | ({"rationing": f"stage_{rationed[0]}"} if rationed.size else {})
        for event, column in events.items():
            names = (f"chance_{event}_{months}" for months in MONTHS_AHEAD)
            row |= dict(zip(names, rows[f"chance_{column}_so_far"], strict=True))
        if stage in rationed:
            row |= {f"chance_rationing_{months}": 1.0 for months in MONTHS_AHEAD}
        return pd.DataFrame([row], columns=NOW_COLUMNS)


def _joined(tables: list[pd.DataFrame], columns: list[str]) -> pd.DataFrame:
    return pd.concat(
        tables or [pd.DataFrame(columns=[*columns, "unit", "basis"])], ignore_index=True
    )


def _sediment_table(policy: Policy, yields: np.ndarray) -> pd.DataFrame:
    """The yield is the median of the futures."""
    active, median = _silted_ceilings(policy).max(axis=2).sum(axis=1), np.median(yields, axis=0)
    share = median / median[0] if median[0] else np.nan
    columns = (YEARS_AHEAD, active[0] - active, active, median, share)
    return pd.DataFrame(dict(zip(SEDIMENT_COLUMNS, columns, strict=True)))
