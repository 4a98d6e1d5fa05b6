"""The study of one record: every method side by side, and the runs of the yield model's designs."""

from dataclasses import replace

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.progress import progress
from droughtatlas.reservoir.demands import Seasons, Target, seasons_of, targets_of
from droughtatlas.reservoir.design import design, model_yield
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import STANDARD, Run, Tally, run_rules, tallies
from droughtatlas.reservoir.programs import full_lp
from droughtatlas.reservoir.sequent_peak import sequent_peak, sequent_peak_yield
from droughtatlas.reservoir.study import (
    TARGET_KEYS,
    WRAPS,
    Basis,
    Case,
    Study,
    active_storages,
    curve_table,
    reliability_table,
    storage_table,
    target_keys,
    yield_table,
)


def study_record(inflow: Inflow, sizing: Sizing) -> tuple[Study, pd.DataFrame]:
    """The study, and every period of its runs."""
    basis, seasons = Basis(inflow, inflow.mean), seasons_of(sizing, inflow)
    targets = targets_of(sizing, inflow, inflow.mean)
    dates = inflow.dates()
    sizes, details, curves, traces = [], [], [], []
    counts: dict[Case, Tally] = {}
    for number, target in enumerate(progress(targets, "Yields sized")):
        designs = {way: design(inflow, seasons, target, way) for way in ("loucks", "shih")}
        chosen = designs[sizing.inflow_shares]
        peak = sequent_peak(inflow, seasons, chosen.demand)
        sizes.append((chosen.over_year, chosen.curves.active, peak.storage))
        curves.append(chosen.curves)
        details.append(
            {way: np.nan if basis.annual else d.curves.active for way, d in designs.items()}
            | _critical_period(peak.critical, dates)
            | _cross_checks(inflow, seasons, target, chosen.demand)
        )
        if chosen.curves.active == np.inf:
            continue
        keys = target_keys(number, target)
        runs = run_rules(inflow, seasons, target, chosen.curves)
        counts |= {(number, *k): v for k, v in tallies(inflow, seasons, target, runs).items()}
        traces += [
            pd.DataFrame(keys | {"rule": rule, "date": dates[:-1]} | run._asdict())
            for rule, run in runs.items()
            if rule == STANDARD or target.secondary
        ]
    storage = storage_table(targets, np.array(sizes), basis, sizing).join(pd.DataFrame(details))
    wraps = storage.pop("wraps")
    storage["note"] = storage.note.mask(wraps, (storage.note + " " + WRAPS).str.strip())
    study = Study(
        basis,
        storage,
        _yields(basis, seasons, sizing),
        curve_table(targets, curves, inflow),
        reliability_table(counts, targets, basis),
    )
    no_runs = pd.DataFrame(columns=[*TARGET_KEYS, "rule", "date", *Run._fields])
    return study, pd.concat(traces or [no_runs], ignore_index=True)


def _critical_period(periods: np.ndarray, dates: list[str]) -> dict[str, str | int | None]:
    return {
        "critical_start": dates[periods[0]] if len(periods) else None,
        "critical_end": dates[periods[-1] + 1] if len(periods) else None,
        "critical_periods": len(periods) or None,
        "wraps": bool((np.diff(periods) < 0).any()),
    }


def _cross_checks(
    inflow: Inflow, seasons: Seasons, target: Target, demand: np.ndarray
) -> dict[str, str | float]:
    checks: dict[str, str | float] = {
        "full_lp": full_lp(inflow, seasons, firm=target.firm, secondary=demand - target.firm)[1],
        "failure_years": " ".join(map(str, inflow.years[demand < target.total])),
    }
    if inflow.gaps:
        driest = inflow.volumes[np.nanargmin(inflow.annual)]
        filled = replace(inflow, volumes=np.where(inflow.complete[:, None], inflow.volumes, driest))
        checks["if_gaps_were_driest"] = sequent_peak(filled, seasons, demand).storage
    return checks


def _yields(basis: Basis, seasons: Seasons, sizing: Sizing) -> pd.DataFrame:
    inflow = basis.inflow
    found = [
        (
            model_yield(inflow, seasons, active, sizing.inflow_shares),
            sequent_peak_yield(inflow, seasons, active),
            full_lp(inflow, seasons, active=active)[0],
        )
        for active in progress(active_storages(sizing).tolist(), "Capacities solved")
    ]
    by_model, by_peak, by_lp = np.reshape(found, (-1, 3)).T
    return yield_table(sizing, basis, by_model, by_peak).assign(full_lp=by_lp)
