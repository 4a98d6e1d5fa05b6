"""The whole analysis of a reservoir, as the workflow, `check` and `size_reservoir` all run it.

Making a `RecordAnalysis` or an `EnsembleAnalysis` is quick, and raises every `InputError` that
its settings can cause. The long work starts with `results`.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import ReservoirSettings, StorageNow
from droughtatlas.config.systems import SystemSettings
from droughtatlas.config.volumes import Levels
from droughtatlas.notices import ranked
from droughtatlas.reservoir.balance import batches
from droughtatlas.reservoir.built import Operation, serve_futures
from droughtatlas.reservoir.demands import seasons_of, targets_of
from droughtatlas.reservoir.design import size_future
from droughtatlas.reservoir.ensemble import (
    Sized,
    design_storages,
    future_table,
    median_curves,
    operate_future,
    operate_futures,
    storage_yield_reliability,
    study_ensemble,
)
from droughtatlas.reservoir.failures import named_by
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.longer_record import compare_periods
from droughtatlas.reservoir.notices import (
    about,
    about_existing,
    about_futures,
    about_study,
    about_volumes,
)
from droughtatlas.reservoir.notices.operation import gaps_in_operation
from droughtatlas.reservoir.notices.plausibility import about_curves
from droughtatlas.reservoir.outlook import (
    Outlook,
    ensemble_outlook,
    record_outlook,
)
from droughtatlas.reservoir.policy import Policy, policy_of
from droughtatlas.reservoir.record import firm_yield, study_record
from droughtatlas.reservoir.shortage import reservoir_yields
from droughtatlas.reservoir.study import Basis, Study, active_storages, with_storages
from droughtatlas.reservoir.supply import Futures, Observed, record_inflow
from droughtatlas.reservoir.system import SystemAnalysis
from droughtatlas.timesteps.coarsening import FlowRecord

Shard = Mapping[int, Sequence[np.ndarray]]
"""The same arrays for each of some futures, by the future's index."""


@dataclass(frozen=True)
class ReservoirResults:
    """What the analysis of a reservoir finds."""

    warnings: list[str]
    """What the user must be told. A `notices.Note` among them calls for no action."""
    raw_tables: dict[str, pd.DataFrame] = field(repr=False)
    """`tables`, with an infinite storage where none is enough."""
    study: Study = field(repr=False)
    """The report is drawn from this and the fields below."""
    settings: ReservoirSettings = field(repr=False)
    policy: Policy | None = field(repr=False)
    outlook: Outlook | None = field(repr=False)
    record: Observed = field(default=Observed(None, []), repr=False)
    synthetic: bool = False
    """Whether the flows are generated or made up."""

    @property
    def basis(self) -> Basis:
        """What the figures rest on."""
        return self.study.basis

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """By the names of their files. Where no storage is enough, it is NaN and has a note."""
        return {
            name: table.replace([np.inf, -np.inf], np.nan).reset_index(drop=True)
            for name, table in self.raw_tables.items()
        }


class _Analysis(ABC):
    """What a record and an ensemble have in common. `name` stands in the warnings."""

    def __init__(
        self, name: str, basis: Basis, record: Observed, settings: ReservoirSettings
    ) -> None:
        given, settings = settings, settings.in_unit(basis.inflow.unit)
        self.basis, self._name, self._observed, self._record = basis, name, record, record.inflow
        self.settings = settings
        """With every volume as a plain number in the unit of the inflow."""
        self._seasons = seasons_of(settings, basis.inflow)
        self._targets = targets_of(settings, basis.inflow, basis.mean)
        self.policy: Policy | None = None
        self._outlook = None
        self.notices = list(record.notices)
        """What is known before the long work."""
        self.notices += about_volumes(name, given, basis)
        if existing := settings.existing:
            self.policy = policy_of(settings, basis.inflow)
            self._outlook = (
                self._outlook_from(existing.storage_now) if existing.storage_now else None
            )
            self.notices += about_existing(name, existing, self.policy, self._outlook, basis)
            curves = given.existing and given.existing.rule_curves
            self.notices += about(name, about_curves(curves, settings, self.policy))
        if record.inflow and (existing or settings.capacities):
            self.notices += about(name, gaps_in_operation(record.inflow))

    @abstractmethod
    def _outlook_from(self, now: StorageNow) -> Outlook: ...

    def _results(
        self,
        study: Study,
        tables: dict[str, pd.DataFrame],
        notices: list[str],
        *of_futures: np.ndarray,
    ) -> ReservoirResults:
        """`of_futures` is what `serve_futures` found in each future of an ensemble."""
        policy, settings, index = self.policy, self.settings, self.settings.shortage_index
        levels = settings.levels if isinstance(settings.levels, Levels) else None
        record = self._observed
        synthetic = settings.synthetic or record.synthetic or bool(self.basis.futures)
        operation = Operation(policy, self.basis, record, self._outlook, index, synthetic, levels)
        longer = compare_periods(record, policy, index, settings, self._targets)
        return ReservoirResults(
            ranked(self.notices + notices + about_study(self._name, study)),
            study.tables() | tables | operation.tables(*of_futures) | {"longer_record": longer},
            study,
            settings,
            policy,
            self._outlook,
            record,
            synthetic,
        )


class RecordAnalysis(_Analysis):
    """A reservoir on one site of a record, or on what `catchment_inflow` gives."""

    def __init__(
        self, name: str, flows: FlowRecord | Observed, settings: ReservoirSettings
    ) -> None:
        if isinstance(flows, FlowRecord):
            flows = Observed(*record_inflow(name, flows, settings))
        super().__init__(name, flows.basis(), flows, settings)

    def results(self) -> ReservoirResults:
        """Size and operate the reservoir."""
        study, runs = study_record(self.basis.inflow, self.settings)
        study = replace(study, basis=self.basis, peak_runs=self._observed.marked(study.peak_runs))
        return self._results(study, {"simulation": self._observed.marked(runs)}, [])

    def _outlook_from(self, now: StorageNow) -> Outlook:
        return record_outlook(now, self.basis.inflow)


class EnsembleAnalysis(_Analysis):
    """A reservoir on a generator's futures, beside the generator's `record`.

    There are two passes over the futures, `size` and `operate`. Each can be split into shards.
    """

    def __init__(
        self, name: str, futures: Futures, record: Observed, settings: ReservoirSettings
    ) -> None:
        self._futures = futures
        super().__init__(name, futures.basis(), record, settings)

    def size(self, shard: int = 0, shards: int = 1) -> Shard:
        """The fields of `Sized`, for each future of one shard."""
        settings = self.settings
        actives = active_storages(settings).tolist()
        method, index = settings.inflow_shares, settings.shortage_index
        years = int(self._record.complete.sum()) if self._record else 0
        found = {}
        for batch in self._batches(shard, shards, "sized"):
            at_index = reservoir_yields(list(batch.values()), self._seasons, actives, index)
            for (number, future), yields in zip(batch.items(), at_index, strict=True):
                own = size_future(
                    future, self._seasons, self._targets, actives, method, None, years
                )
                found[number] = own._replace(index_yields=yields)
        return found

    def operate(self, sized: Sequence[Shard], shard: int = 0, shards: int = 1) -> Shard:
        """For each future of one shard: how the existing reservoir serves, the tallies of
        the yield model's designs and of those of `design_storages`."""
        sizes = Sized(*_joined(sized))
        designs = [median_curves(sizes)]
        designs += [at.curves for at in design_storages(sizes, self.settings)]
        policy, index, found = self.policy, self.settings.shortage_index, {}
        for batch in self._batches(shard, shards, "run"):
            futures, cases = list(batch.values()), []
            for number, future in batch.items():
                failing = zip(self._targets, sizes.failing[number], strict=True)
                targets = [named_by(future, target, years) for target, years in failing]
                cases += [(future, targets, curves) for curves in designs]
            counts = iter(operate_futures(cases, self._seasons))
            served = serve_futures(policy, futures, index) if policy else np.zeros((2, len(batch)))
            for number, own, silted in zip(batch, *served, strict=True):
                tallies = [np.array(list(next(counts).values())) for _ in designs]
                found[number] = [own, silted, *tallies]
        return found

    def _batches(self, shard: int, shards: int, what: str) -> Iterator[dict[int, Inflow]]:
        """The futures of one shard by their index, a group at a time."""
        mine = self._futures.shard(shard, shards, f"Reservoir '{self._name}', futures {what}")
        return map(dict, batches(mine, self.basis.inflow.volumes.size))

    def results(
        self, sized: Sequence[Shard] = (), operated: Sequence[Shard] = ()
    ) -> ReservoirResults:
        """The results from the shards of the two passes. A pass that is not given is made here."""
        sized = sized or [self.size()]
        served, silted, by_model, *by_storage = _joined(operated or [self.operate(sized)])
        sizes, settings, record = Sized(*_joined(sized)), self.settings, self._record
        first, targets, seasons = self.basis.inflow, self._targets, self._seasons
        study = study_ensemble(sizes, by_model, targets, first, seasons, settings)
        storages = design_storages(sizes, settings)
        tallies = [
            dict(
                zip(operate_future(first, seasons, targets, at.curves), n.sum(axis=0), strict=True)
            )
            for at, n in zip(storages, by_storage, strict=True)
        ]
        study = with_storages(study, targets, storages, tallies, settings)
        of_record: pd.Series | float = np.nan
        if record:
            seasons = seasons_of(settings, record)
            actives = study.yields.active
            of_record = actives.map({k: firm_yield(record, seasons, k) for k in actives.unique()})
        study = replace(study, yields=study.yields.assign(record=of_record))
        by_share = storage_yield_reliability(sizes, targets, record, seasons)
        tables = {
            "storage_yield_reliability": study.labelled(by_share),
            "futures": study.labelled(future_table(sizes, targets)),
        }
        return self._results(
            study, tables, about_futures(self._name, by_share, self.basis), served, silted
        )

    def _outlook_from(self, now: StorageNow) -> Outlook:
        return ensemble_outlook(now, self._futures, self._futures.header.realizations, self._record)


Analysis = RecordAnalysis | EnsembleAnalysis | SystemAnalysis


def analysis_of(
    name: str,
    settings: ReservoirSettings | SystemSettings,
    record: Observed,
    futures: Futures | None = None,
) -> Analysis:
    """That of a reservoir or a system, on a `record` or on the `futures` that stand beside it."""
    if isinstance(settings, SystemSettings):
        return SystemAnalysis(name, settings, record, futures)
    if futures:
        return EnsembleAnalysis(name, futures, record, settings)
    return RecordAnalysis(name, record, settings)


def _joined(shards: Sequence[Shard]) -> list[np.ndarray]:
    """Each array with the futures in order along a first axis, however they were sharded."""
    futures = {number: arrays for shard in shards for number, arrays in shard.items()}
    in_order = (futures[number] for number in sorted(futures))
    return [np.stack(arrays) for arrays in zip(*in_order, strict=True)]
