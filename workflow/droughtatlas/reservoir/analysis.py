"""The whole analysis of a reservoir, as the workflow, `check` and `size_reservoir` all run it.

Making a `RecordAnalysis` or an `EnsembleAnalysis` is quick, and raises every `InputError` that
its settings can cause. The long work starts with `results`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import Sizing
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.design import size_future
from droughtatlas.reservoir.ensemble import (
    Sized,
    future_table,
    median_curves,
    operate_future,
    storage_yield_reliability,
    study_ensemble,
)
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.notices import about_study
from droughtatlas.reservoir.record import study_record
from droughtatlas.reservoir.study import Study, active_storages
from droughtatlas.reservoir.supply import Futures, Observed

Shard = Mapping[int, Sequence[np.ndarray]]
"""The same arrays for each of some futures, by the future's index."""


@dataclass(frozen=True)
class ReservoirResults:
    """What the analysis of a reservoir finds."""

    study: Study = field(repr=False)
    """The sizing, from which the report is drawn."""
    raw_tables: dict[str, pd.DataFrame] = field(repr=False)
    """`tables`, with an infinite storage where none is enough."""
    warnings: list[str]
    """What the user must be told. A `notices.Note` among them calls for no action."""

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files. Where no storage is enough, it is NaN and has a note."""
        return {
            name: table.replace([np.inf, -np.inf], np.nan).reset_index(drop=True)
            for name, table in self.raw_tables.items()
        }


class RecordAnalysis:
    """A reservoir on one record. `name` stands in the warnings."""

    def __init__(self, name: str, inflow: Inflow, sizing: Sizing) -> None:
        self._name, self._inflow, self._sizing = name, inflow, sizing
        seasons_of(sizing, inflow)
        targets_of(sizing, inflow, inflow.mean)

    def results(self, notices: Sequence[str] = ()) -> ReservoirResults:
        """Size and operate the reservoir. `notices` about the record lead the warnings."""
        study, runs = study_record(self._inflow, self._sizing)
        warnings = [*notices, *about_study(self._name, study)]
        return ReservoirResults(study, study.tables() | {"simulation": runs}, warnings)


class EnsembleAnalysis:
    """A reservoir on a generator's futures. `name` stands in the warnings.

    There are two passes over the futures, `size` and `operate`. Each can be split into shards,
    which `join_shards` puts together again.
    """

    def __init__(self, name: str, futures: Futures, sizing: Sizing) -> None:
        self._name, self._futures, self._sizing = name, futures, sizing
        self._first = next(iter(futures))
        self._seasons = seasons_of(sizing, self._first)
        mean = float(np.mean([future.mean for future in futures]))
        self._targets = targets_of(sizing, self._first, mean)

    def size(self, shard: int = 0, shards: int = 1) -> Shard:
        """The fields of `Sized`, for each future of one shard."""
        actives, shares = active_storages(self._sizing).tolist(), self._sizing.inflow_shares
        mine = self._futures.shard(shard, shards, f"Reservoir '{self._name}', futures sized")
        return {
            number: size_future(future, self._seasons, self._targets, actives, shares)
            for number, future in mine
        }

    def operate(self, sized: Sequence[Shard], shard: int = 0, shards: int = 1) -> Shard:
        """The tallies of the ensemble's designs, in each future of one shard."""
        curves = median_curves(Sized(*join_shards(sized)))
        mine = self._futures.shard(shard, shards, f"Reservoir '{self._name}', futures run")
        found = {}
        for number, future in mine:
            counts = operate_future(future, self._seasons, self._targets, curves)
            found[number] = [np.array(list(counts.values()))]
        return found

    def results(
        self, record: Observed, sized: Sequence[Shard] = (), operated: Sequence[Shard] = ()
    ) -> ReservoirResults:
        """The results beside those of the generator's `record`. A pass not given is made here."""
        sized = sized or [self.size()]
        (counts,) = join_shards(operated or [self.operate(sized)])
        sizes, targets, seasons = Sized(*join_shards(sized)), self._targets, self._seasons
        study = study_ensemble(sizes, counts, targets, self._first, seasons, self._sizing)
        by_share = storage_yield_reliability(sizes, targets, record.inflow, seasons)
        tables = study.tables() | {
            "storage_yield_reliability": study.labelled(by_share),
            "futures": study.labelled(future_table(sizes, targets)),
        }
        return ReservoirResults(study, tables, record.notices + about_study(self._name, study))


def join_shards(shards: Sequence[Shard]) -> list[np.ndarray]:
    """Each array with the futures in order along a first axis, however they were sharded."""
    futures = {number: arrays for shard in shards for number, arrays in shard.items()}
    in_order = (futures[number] for number in sorted(futures))
    return [np.stack(arrays) for arrays in zip(*in_order, strict=True)]
