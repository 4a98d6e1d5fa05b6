"""The study of one record: every method side by side, and the runs of each design."""

from dataclasses import replace

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.progress import progress
from droughtatlas.reservoir.balance import Run
from droughtatlas.reservoir.demands import Seasons, Target, every_reading, seasons_of, targets_of
from droughtatlas.reservoir.design import design, model_yield
from droughtatlas.reservoir.failures import planned
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import STANDARD, operate_designs
from droughtatlas.reservoir.peak_design import peak_curves, whole_record_peak
from droughtatlas.reservoir.programs import full_lp
from droughtatlas.reservoir.sequent_peak import (
    ROUNDING,
    Peak,
    one_pass_yield,
    sequent_peak,
    sequent_peak_yield,
)
from droughtatlas.reservoir.shortage import reservoir_yields
from droughtatlas.reservoir.study import (
    SEQUENT_PEAK,
    TARGET_KEYS,
    UNFINISHED,
    WHOLE_RECORD,
    WRAPS,
    Basis,
    Study,
    active_storages,
    curve_table,
    reliability_table,
    reserved_storage,
    sentences,
    storage_table,
    storages_to_run,
    target_keys,
    with_storages,
    yield_table,
)


def study_record(inflow: Inflow, sizing: Sizing) -> tuple[Study, pd.DataFrame]:
    """The study, and every period of its runs at the yield model's storage."""
    sizing = sizing.in_unit(inflow.unit)
    basis, seasons = Basis(inflow, inflow.mean), seasons_of(sizing, inflow)
    targets = [planned(inflow, seasons, t) for t in targets_of(sizing, inflow, inflow.mean)]
    sizes, details, curves = [], [], []
    for target in progress(targets, "Yields sized"):
        designs = {way: design(inflow, seasons, target, way) for way in ("loucks", "shih")}
        chosen = designs[sizing.inflow_shares]
        peak = sequent_peak(inflow, seasons, chosen.demand)
        sizes.append((chosen.over_year, chosen.curves.active, peak.storage))
        curves.append(chosen.curves)
        details.append(
            {way: np.nan if basis.annual else d.curves.active for way, d in designs.items()}
            | _critical_period(peak, inflow)
            | _cross_checks(inflow, seasons, target, chosen.demand)
            | _against_whole_record(inflow, seasons, target, peak)
        )
    storage = storage_table(targets, np.array(sizes), basis, sizing).join(pd.DataFrame(details))
    storage["note"] = (storage.note + " " + storage.pop("remarks")).str.strip()
    storage["design_total"] = np.nan if basis.annual else storage.design + reserved_storage(sizing)
    runs, counts = operate_designs(inflow, seasons, targets, curves)
    by_peak = [peak_curves(inflow, seasons, target) for target in targets]
    storages = storages_to_run(by_peak, storage.design.tolist(), SEQUENT_PEAK, sizing)
    every_period = inflow.with_partial_years()
    other_runs, other_counts = zip(
        *(operate_designs(every_period, seasons, targets, at.curves) for at in storages),
        strict=True,
    )
    study = Study(
        basis,
        storage,
        _yields(basis, seasons, sizing),
        curve_table(targets, curves, inflow),
        reliability_table(counts, targets, basis),
        peak_runs=_run_table(other_runs[0], targets, every_period),
    )
    study = with_storages(study, targets, storages, other_counts, sizing)
    return study, _run_table(runs, targets, inflow)


def firm_yield(inflow: Inflow, seasons: Seasons, active: float) -> float:
    """The yield that an active storage gives both in the cycle and in the whole record."""
    whole = one_pass_yield(*every_reading(inflow, seasons), active)
    return min(whole, sequent_peak_yield(inflow, seasons, active))


def _run_table(
    runs: dict[int, dict[str, Run]], targets: list[Target], inflow: Inflow
) -> pd.DataFrame:
    dates = inflow.dates()[:-1]
    tables = [
        pd.DataFrame(
            target_keys(number, targets[number]) | {"rule": rule, "date": dates} | run._asdict()
        )
        for number, by_rule in runs.items()
        for rule, run in by_rule.items()
        if rule == STANDARD or targets[number].secondary
    ]
    no_runs = pd.DataFrame(columns=[*TARGET_KEYS, "rule", "date", *Run._fields])
    return pd.concat(tables or [no_runs], ignore_index=True)


def _span(peak: Peak, inflow: Inflow) -> tuple[str | None, str | None]:
    """The day on which the reservoir is last full, and that on which it is empty."""
    if not len(peak.critical):
        return None, None
    dates = inflow.dates()
    return dates[peak.critical[0]], dates[peak.critical[-1] + 1]


def _critical_period(peak: Peak, inflow: Inflow) -> dict[str, str | int | None]:
    start, end = _span(peak, inflow)
    periods = len(peak.critical) or None
    return {"critical_start": start, "critical_end": end, "critical_periods": periods}


def _against_whole_record(
    inflow: Inflow, seasons: Seasons, target: Target, cycle: Peak
) -> dict[str, str | float | None]:
    record, _ = every_reading(inflow, seasons)
    whole = whole_record_peak(inflow, seasons, target)
    start, end = _span(whole, record)
    is_larger = whole.storage > cycle.storage + ROUNDING * inflow.mean
    last_reading = np.flatnonzero(~np.isnan(record.volumes))[-1]
    remarks = {
        "One pass over the whole record needs more than sequent peak.": is_larger,
        WRAPS: (np.diff(cycle.critical) < 0).any(),
        UNFINISHED: cycle.storage < np.inf and last_reading in whole.critical,
    }
    return {
        "whole_record": whole.storage,
        "whole_record_start": start,
        "whole_record_end": end,
        "design": whole.storage if is_larger else cycle.storage,
        "design_from": WHOLE_RECORD if is_larger else SEQUENT_PEAK,
        "remarks": sentences(remarks),
    }


def _cross_checks(
    inflow: Inflow, seasons: Seasons, target: Target, demand: np.ndarray
) -> dict[str, str | float]:
    checks: dict[str, str | float] = {
        "full_lp": full_lp(inflow, seasons, firm=target.firm, secondary=demand - target.firm)[1],
        "failure_years": " ".join(map(str, sorted(set(np.ravel(target.failures))))),
    }
    if inflow.gaps:
        driest = inflow.volumes[np.nanargmin(inflow.annual)]
        filled = replace(inflow, volumes=np.where(inflow.complete[:, None], inflow.volumes, driest))
        checks["if_gaps_were_driest"] = sequent_peak(filled, seasons, demand).storage
    return checks


def _yields(basis: Basis, seasons: Seasons, sizing: Sizing) -> pd.DataFrame:
    inflow, actives = basis.inflow, active_storages(sizing).tolist()
    found = [
        (
            model_yield(inflow, seasons, active, sizing.inflow_shares),
            sequent_peak_yield(inflow, seasons, active),
            full_lp(inflow, seasons, active=active)[0],
            one_pass_yield(*every_reading(inflow, seasons), active),
        )
        for active in progress(actives, "Capacities solved")
    ]
    by_model, by_peak, by_lp, by_whole = np.reshape(found, (-1, 4)).T
    at_index = reservoir_yields([inflow], seasons, actives, sizing.shortage_index)[0]
    return yield_table(sizing, basis, by_model, by_peak).assign(
        full_lp=by_lp, whole_record=by_whole, at_shortage_index=at_index
    )
