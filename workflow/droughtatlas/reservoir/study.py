"""The result tables of a reservoir, in the one form that a record and an ensemble share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import DESIGN, MEASURES, RuleCurves, Tally, scores

TARGET_KEYS = ["yield", "secondary", "target"]
"""`target` numbers the yields, and the pairs after them, from 1."""
Case = tuple[int, str, str]
"""The index of a target, which of its yields is meant, and the operating rule."""
ANNUAL_ONLY = "Annual inflow gives the over-year storage only; the true need is larger."
NO_SEASONS = "Annual inflow leaves no room for the seasons, so the true yield is smaller."
UPPER_BOUND = "The record has gaps, so the true yield may be smaller."
WRAPS = "The critical period runs on from the end of the record into its start."
LOWER_BOUND = "The record has gaps, so the true need may be larger."


@dataclass(frozen=True)
class Basis:
    """What the figures rest on."""

    inflow: Inflow
    """The record, or any one future for its calendar and unit."""
    mean: float
    """The mean annual inflow, of all futures if there are several."""
    futures: int | None = None

    @property
    def annual(self) -> bool:
        return self.inflow.step == "year"

    @property
    def unit(self) -> str:
        """The unit as a sentence has it."""
        return self.inflow.unit.replace("1e6", "million ")

    def __str__(self) -> str:
        years = self.inflow.years[self.inflow.complete]
        if self.futures:
            return f"{self.futures:,} synthetic futures of {len(years)} water years"
        if len(years) == 1:
            return f"the water year {years[0]}"
        return f"{len(years)} water years, {years[0]} to {years[-1]}"


@dataclass(frozen=True)
class Study:
    """Storages are infinite where none is enough, and NaN where they cannot be known."""

    basis: Basis
    storage: pd.DataFrame
    yields: pd.DataFrame
    curves: pd.DataFrame
    reliability: pd.DataFrame

    @property
    def single(self) -> pd.DataFrame:
        return self.storage[self.storage.secondary == 0]

    @property
    def pairs(self) -> pd.DataFrame:
        return self.storage[self.storage.secondary > 0]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files."""
        origin = f"median of {self.basis}" if self.basis.futures else str(self.basis)
        last = ["target", "note"]
        order = [*self.storage.columns.drop(last), *last]
        single = self.single[order].drop(columns=["secondary", "failure_years"], errors="ignore")
        return {
            "storage_yield": self.labelled(single).assign(basis=origin),
            "two_yields": self.labelled(self.pairs[order]).assign(basis=origin),
            "yield_for_storage": self.labelled(self.yields),
            "rule_curves": self.labelled(self.curves).assign(basis=origin),
            "reliability": self.labelled(self.reliability),
        }

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table with its unit, and with what it rests on."""
        return table.assign(unit=self.basis.inflow.unit, basis=str(self.basis))


def target_keys(number: int, target: Target) -> dict[str, float]:
    return dict(zip(TARGET_KEYS, (target.firm, target.secondary, number + 1), strict=True))


def active_storages(sizing: Sizing) -> np.ndarray:
    return np.array(sizing.capacities) - sizing.dead_storage - sizing.flood_storage


def storage_table(
    targets: list[Target], sizes: np.ndarray, basis: Basis, sizing: Sizing
) -> pd.DataFrame:
    """`sizes` holds each target's over-year and active storage, and its sequent peak."""
    table = pd.DataFrame([target_keys(*numbered) for numbered in enumerate(targets)])
    over_year, active, peak = (pd.Series(column) for column in sizes.T)
    if basis.annual:
        active = active * np.nan
    reserved = sizing.dead_storage + sizing.flood_storage
    table = table.assign(
        over_year=over_year,
        within_year=active - over_year,
        total=active + reserved,
        sequent_peak=peak,
        active=active,
        dead=sizing.dead_storage,
        flood=sizing.flood_storage,
        sequent_peak_total=np.nan if basis.annual else peak + reserved,
        model_error=(active / peak - 1).round(6),
        share_of_mean=(table["yield"] + table.secondary) / basis.mean,
    )
    usual = [ANNUAL_ONLY] * basis.annual + [LOWER_BOUND] * bool(basis.inflow.gaps)
    notes = [
        _why_impossible(target, basis)
        if np.isinf(storage)
        else " ".join(
            [f"The yield model is {-error:.1%} below sequent peak."] * (error < 0) + usual
        )
        for target, storage, error in zip(targets, peak, table.model_error.tolist(), strict=True)
    ]
    return table.assign(note=notes)


def _why_impossible(target: Target, basis: Basis) -> str:
    brings = f"the river brings {amount(basis.mean)} {basis.unit} in a mean year"
    if target.total > basis.mean:
        return f"No storage is enough: {brings}, and a reservoir only moves water in time."
    if basis.futures:
        return f"No storage is enough in most futures: {brings}, but they have less to spare."
    return f"No storage is enough: {brings}, and a lake that large would evaporate too much of it."


def yield_table(
    sizing: Sizing, basis: Basis, by_model: np.ndarray, by_peak: np.ndarray
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "capacity": np.array(sizing.capacities),
            "active": active_storages(sizing),
            "yield_model": by_model,
            "sequent_peak": by_peak,
            "note": " ".join([NO_SEASONS] * basis.annual + [UPPER_BOUND] * bool(basis.inflow.gaps)),
        }
    )


def curve_table(targets: list[Target], curves: list[RuleCurves], inflow: Inflow) -> pd.DataFrame:
    rows = [
        (*target_keys(number, target).values(), *period, curve.active)
        for number, (target, curve) in enumerate(zip(targets, curves, strict=True))
        if inflow.step != "year" and curve.active < np.inf
        for period in zip(inflow.period_starts(), curve.lower, curve.upper, strict=True)
    ]
    return pd.DataFrame(rows, columns=[*TARGET_KEYS, "day", "lower", "upper", "active"])


def reliability_table(
    tallies: Mapping[Case, Sequence[float]], targets: list[Target], basis: Basis
) -> pd.DataFrame:
    """Each rule's measures beside the design's."""
    keys = [*TARGET_KEYS, "level"]
    counts = ["years", "failed_years", *["futures", "failed_futures"] * bool(basis.futures)]
    measures = [name for measure in MEASURES for name in (measure, f"design_{measure}")]
    rows = [
        (*target_keys(number, targets[number]).values(), level, rule, *sums)
        for (number, level, rule), sums in tallies.items()
    ]
    sums = pd.DataFrame(rows, columns=[*keys, "rule", *Tally._fields])
    scored = scores(sums)
    if basis.annual:
        scored["by_period"] = np.nan
    planned = sums.rule == DESIGN
    table = sums.join(scored)[~planned].merge(
        sums[keys].join(scored.add_prefix("design_"))[planned]
    )
    return table[[*keys, "rule", *measures, *counts]].astype(dict.fromkeys(counts, int))


def amount(volume: float) -> str:
    """A volume for a sentence: five significant digits, or whole units if it is larger."""
    return f"{volume:,.0f}" if abs(volume) >= 1e4 else f"{volume:.5g}"


def target_name(firm: float, secondary: float) -> str:
    return f"{amount(firm)} + {amount(secondary)}" if secondary else amount(firm)
