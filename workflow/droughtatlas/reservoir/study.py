"""The result tables of a reservoir, in the one form that a record and an ensemble share."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.language import phrase, say
from droughtatlas.reservoir.demands import Target
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.operation import DESIGN, MEASURES, RuleCurves, Tally, scores

TARGET_KEYS = ["yield", "secondary", "target"]
"""`target` numbers the yields, and the pairs after them, from 1."""
Case = tuple[int, str, str]
"""The index of a target, which of its yields is meant, and the operating rule."""
ANNUAL_ONLY = "Annual inflow gives the over-year storage only; the true need is larger."
NO_SEASONS = phrase("Annual inflow leaves no room for the seasons, so the true yield is smaller.")
UPPER_BOUND = phrase("The record has gaps, so the true yield may be smaller.")
WRAPS = "The critical period runs on from the end of the record into its start."
LOWER_BOUND = phrase("The record has gaps, so the true need may be larger.")
UNFINISHED = "The record ends before this drought does."
SEQUENT_PEAK, WHOLE_RECORD, CAPACITY = "sequent peak", "whole record", "capacity"
Fill = Callable[..., str]
"""Fills the gaps of a text: `say` for a page, and `str.format` for a table's English cell."""
_UNITS = {
    "1e6m3": phrase("million m3"),
    "1e4m3": phrase("ten-thousand m3"),
    "m3": phrase("m3"),
    "cms-day": phrase("cms-day"),
    "acre-ft": phrase("acre-ft"),
}


@dataclass(frozen=True)
class Basis:
    """What the figures rest on."""

    inflow: Inflow
    """The record, or any one future for its calendar and unit."""
    mean: float
    """The mean annual inflow, of all futures if there are several."""
    futures: int | None = None
    is_modelled: bool = False
    """Whether a part of the record is modelled from rain."""

    @property
    def annual(self) -> bool:
        """Whether the inflow has annual totals only."""
        return self.inflow.step == "year"

    @property
    def unit(self) -> str:
        """The unit as a sentence has it."""
        return unit_in_words(self.inflow.unit)

    @property
    def whole(self) -> str:
        """`whole_in_words` in English."""
        return self.whole_in_words(str.format)

    def __str__(self) -> str:
        return self.in_words(str.format)

    def in_words(self, fill: Fill = say) -> str:
        """The futures, or the complete years, as in `18 water years, 2003 to 2020`."""
        years = self.inflow.years[self.inflow.complete]
        if self.futures:
            text = phrase("{futures:,} synthetic futures of {n} water years")
        elif len(years) == 1:
            text = phrase("the water year {first}")
        else:
            text = phrase("{n} water years, {first} to {last}")
        words = fill(text, futures=self.futures, n=len(years), first=years[0], last=years[-1])
        return self._marked(words, fill)

    def whole_in_words(self, fill: Fill = say) -> str:
        """What a run through every period rests on, as in `the record from 2003-01 to 2021-07`."""
        if self.futures:
            return self.in_words(fill)
        record = self.inflow.with_partial_years()
        first, last = np.flatnonzero(~np.isnan(record.volumes))[[0, -1]]
        dates, length = record.dates(), len("YYYY" if self.annual else "YYYY-MM")
        text = phrase("the record from {first} to {last}")
        return self._marked(
            fill(text, first=dates[first][:length], last=dates[last][:length]), fill
        )

    def _marked(self, years: str, fill: Fill) -> str:
        text = phrase("{years} (partly modelled from rain)")
        return fill(text, years=years) if self.is_modelled else years


@dataclass(frozen=True)
class Study:
    """Storages are infinite where none is enough, and NaN where they cannot be known."""

    basis: Basis
    storage: pd.DataFrame
    yields: pd.DataFrame
    curves: pd.DataFrame
    reliability: pd.DataFrame
    """This and `curves` are at the yield model's storage."""
    curves_by_storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    reliability_by_storage: pd.DataFrame = field(default_factory=pd.DataFrame)
    """The same two at the sequent-peak storage, and at each capacity, with partial years."""
    peak_runs: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Every period of a record's runs at the sequent-peak storage."""

    @property
    def single(self) -> pd.DataFrame:
        """The rows of `storage` for firm yields alone."""
        return self.storage[self.storage.secondary == 0]

    @property
    def pairs(self) -> pd.DataFrame:
        """The rows of `storage` for two yields."""
        return self.storage[self.storage.secondary > 0]

    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files."""
        origin = f"median of {self.basis}" if self.basis.futures else str(self.basis)
        whole, last = self.basis.whole, ["target", "note"]
        order = [*self.storage.columns.drop(last), *last]
        single = self.single[order].drop(columns=["secondary", "failure_years"], errors="ignore")
        return {
            "storage_yield": self.labelled(single).assign(basis=origin),
            "two_yields": self.labelled(self.pairs[order]).assign(basis=origin),
            "yield_for_storage": self.labelled(self.yields),
            "rule_curves": self.labelled(self.curves).assign(basis=origin),
            "reliability": self.labelled(self.reliability),
            "rule_curves_by_storage": self.labelled(self.curves_by_storage).assign(basis=whole),
            "reliability_by_storage": self.labelled(self.reliability_by_storage).assign(
                basis=whole
            ),
        }

    def labelled(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table with its unit, and with what it rests on."""
        return table.assign(unit=self.basis.inflow.unit, basis=str(self.basis))


class AtStorage(NamedTuple):
    """The rule curves of every target, at storages that were found in one way."""

    sized_by: str
    curves: list[RuleCurves]


def storages_to_run(
    curves: list[RuleCurves], peaks: Sequence[float], sized_by: str, sizing: Sizing
) -> list[AtStorage]:
    """The sequent-peak `curves` of the targets at their `peaks`, and then at each capacity."""
    at_peak = [curve.within(peak) for curve, peak in zip(curves, peaks, strict=True)]
    return [
        AtStorage(sized_by, at_peak),
        *(
            AtStorage(CAPACITY, [curve.within(active) for curve in curves])
            for active in active_storages(sizing).tolist()
        ),
    ]


def with_storages(
    study: Study,
    targets: list[Target],
    storages: list[AtStorage],
    tallies: Sequence[Mapping[Case, Sequence[float]]],
    sizing: Sizing,
) -> Study:
    """The study with the rule curves and the reliability at each of these storages."""

    def joined(tables: list[pd.DataFrame]) -> pd.DataFrame:
        for table, (sized_by, curves) in zip(tables, storages, strict=True):
            active = np.array([curve.active for curve in curves])[table.target.to_numpy(int) - 1]
            table["active"] = active
            table.insert(len(TARGET_KEYS), "capacity", active + reserved_storage(sizing))
            table.insert(len(TARGET_KEYS), "sized_by", sized_by)
        return pd.concat([table for table in tables if len(table)] or tables, ignore_index=True)

    basis = study.basis
    return replace(
        study,
        curves_by_storage=joined([curve_table(targets, s.curves, basis.inflow) for s in storages]),
        reliability_by_storage=joined([reliability_table(t, targets, basis) for t in tallies]),
    )


def target_keys(number: int, target: Target) -> dict[str, float]:
    """The columns that name a target, whose index is `number`."""
    return dict(zip(TARGET_KEYS, (target.firm, target.secondary, number + 1), strict=True))


def reserved_storage(sizing: Sizing) -> float:
    """The part of a capacity that is not active."""
    return sizing.dead_storage + sizing.flood_storage


def active_storages(sizing: Sizing) -> np.ndarray:
    """Each of the capacities, less dead and flood storage."""
    return np.array(sizing.capacities) - sizing.dead_storage - sizing.flood_storage


def storage_table(
    targets: list[Target], sizes: np.ndarray, basis: Basis, sizing: Sizing
) -> pd.DataFrame:
    """`sizes` holds each target's over-year and active storage, and its sequent peak."""
    table = pd.DataFrame([target_keys(*numbered) for numbered in enumerate(targets)])
    over_year, active, peak = (pd.Series(column) for column in sizes.T)
    if basis.annual:
        active = pd.Series(np.nan, active.index)
    reserved = reserved_storage(sizing)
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
    notes = []
    for target, storage, error in zip(targets, peak, table.model_error.tolist(), strict=True):
        too_small = f"The yield model is {-error:.1%} below sequent peak."
        usual = {too_small: error < 0, ANNUAL_ONLY: basis.annual, LOWER_BOUND: basis.inflow.gaps}
        why = why_impossible(target.total, basis, str.format)
        notes.append(why if np.isinf(storage) else sentences(usual))
    return table.assign(note=notes)


def why_impossible(demand: float, basis: Basis, fill: Fill = say) -> str:
    """Why no storage is enough for this annual demand."""
    if demand > basis.mean:
        text = phrase(
            "No storage is enough: the river brings {mean} {unit} in a mean year, and a reservoir "
            "only moves water in time."
        )
    elif basis.futures:
        text = phrase(
            "No storage is enough in most futures: the river brings {mean} {unit} in a mean year, "
            "but they have less to spare."
        )
    else:
        text = phrase(
            "No storage is enough: the river brings {mean} {unit} in a mean year, and a lake that "
            "large would evaporate too much of it."
        )
    return fill(text, mean=amount(basis.mean), unit=unit_in_words(basis.inflow.unit, fill))


def yield_table(
    sizing: Sizing, basis: Basis, by_model: np.ndarray, by_peak: np.ndarray
) -> pd.DataFrame:
    """The firm yield of each capacity, by the yield model and by sequent peak."""
    return pd.DataFrame(
        {
            "capacity": np.array(sizing.capacities),
            "active": active_storages(sizing),
            "yield_model": by_model,
            "sequent_peak": by_peak,
            "note": sentences({NO_SEASONS: basis.annual, UPPER_BOUND: basis.inflow.gaps}),
        }
    )


def curve_table(targets: list[Target], curves: list[RuleCurves], inflow: Inflow) -> pd.DataFrame:
    """The curves of each target that has a storage. Annual inflow gives none."""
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
    counts = ["years", "failed_years"]
    if basis.futures:
        counts += ["futures", "failed_futures"]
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


def sentences(applies: Mapping[str, object]) -> str:
    """A note of those sentences whose condition is true."""
    return " ".join(sentence for sentence, condition in applies.items() if condition)


def amount(volume: float) -> str:
    """A volume for a sentence: five significant digits, or whole units if it is larger."""
    return f"{volume:,.0f}" if abs(volume) >= 1e4 else f"{volume:,.5g}"


def roughly(volume: float) -> str:
    """An estimated volume for a sentence, to three significant digits."""
    return amount(float(f"{volume:.3g}"))


def unit_in_words(unit: str, fill: Fill = say) -> str:
    """As in `million m3` for 1e6m3."""
    return fill(_UNITS.get(unit, unit))


def target_name(firm: float, secondary: float) -> str:
    """As in `300`, and `300 + 123.1` for two yields."""
    return f"{amount(firm)} + {amount(secondary)}" if secondary else amount(firm)
