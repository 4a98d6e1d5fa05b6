"""The analysis of a system: reservoirs and weirs that serve their demands together.

A system is run by the same code as an existing reservoir. Only its `Policy` has more nodes.
"""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from droughtatlas.config.reservoirs import StorageNow
from droughtatlas.config.streamflow import JOINT_FAMILIES
from droughtatlas.config.systems import SystemSettings
from droughtatlas.config.volumes import Levels, Scale, has_units
from droughtatlas.errors import InputError, located_at
from droughtatlas.language import say
from droughtatlas.notices import ranked
from droughtatlas.reservoir.balance import SLACK, Run, batches
from droughtatlas.reservoir.built import LEVEL_PERCENTS, Operation, serve_futures
from droughtatlas.reservoir.existing import run_through
from droughtatlas.reservoir.inflow import Inflow
from droughtatlas.reservoir.longer_record import compare_periods
from droughtatlas.reservoir.notices import about, plausibility
from droughtatlas.reservoir.notices.operation import about_network, about_rules, gaps_in_operation
from droughtatlas.reservoir.outlook import Outlook, ensemble_outlook, record_outlook, run_ahead
from droughtatlas.reservoir.policy import Policy, system_policy
from droughtatlas.reservoir.study import Basis
from droughtatlas.reservoir.supply import Futures, Observed
from droughtatlas.reservoir.traces import percentiles

NODE_MEANS = ("local_inflow", "inflow", "release", "evaporation", "outflow")
NODE_SERIES_COLUMNS = [
    *("rule", "node", "date", "storage", "inflow", "release", "evaporation", "outflow"),
    *("end_storage", "level"),
]


@dataclass(frozen=True)
class SystemResults:
    """What the analysis of a system finds."""

    warnings: list[str]
    """What the user must be told. A `notices.Note` among them calls for no action."""
    tables: dict[str, pd.DataFrame] = field(repr=False)
    """By the names of their files."""
    basis: Basis = field(repr=False)
    """The report is drawn from this and the fields below."""
    settings: SystemSettings = field(repr=False)
    policy: Policy = field(repr=False)
    outlook: Outlook | None = field(repr=False)
    record: Observed = field(repr=False)
    synthetic: bool
    """Whether the flows are generated or made up."""


class SystemAnalysis:
    """A system on a `record`, or on a generator's `futures` beside that generator's record.

    Making one is quick, and raises every `InputError` that its settings can cause.
    """

    def __init__(
        self, name: str, settings: SystemSettings, record: Observed, futures: Futures | None = None
    ) -> None:
        self.settings, self._record, self._futures = settings, record, futures
        self.basis = futures.basis() if futures else record.basis()
        if self.basis.mean <= 0:
            raise InputError("The mean inflow is not above 0.", "Check the sites and their flows.")
        self.lakes = settings.lakes(self.basis.inflow.unit)
        """What each node can store, in plain numbers, by its id and from upstream."""
        self.policy = system_policy(settings, self.basis.inflow)
        self._outlook = self._outlook_from_today()
        self.notices = record.notices + about(name, self._notices(), is_system=True)
        """What is known before the long work."""

    def results(self) -> SystemResults:
        """Run the system through the record and the futures."""
        policy, basis, index = self.policy, self.basis, self.settings.shortage_index
        served, by_node, nodes = [], [], []
        size = basis.inflow.volumes.size * len(self.lakes)
        for futures in batches(self._futures or (), size):
            served.append(serve_futures(policy, futures, index))
            by_node.append(_node_figures(policy, futures))
        if by_node:
            nodes.append(self._node_table(np.concatenate(by_node), str(basis)))
        series = pd.DataFrame(columns=NODE_SERIES_COLUMNS)
        if self._record.inflow:
            record = self._record.inflow.with_partial_years()
            figures = _node_figures(policy, [record])
            nodes.append(self._node_table(figures, self._record.basis().whole))
            series = self._record.marked(self._node_series(record))
        of_futures = [np.concatenate(arrays) for arrays in zip(*served, strict=True)]
        synthetic = self.settings.synthetic or self._record.synthetic or bool(basis.futures)
        operation = Operation(policy, basis, self._record, self._outlook, index, synthetic)
        tables = operation.tables(*of_futures)
        tables["outlook"] = tables["outlook"].assign(**self._outlook_by_node())
        tables |= {"nodes": pd.concat(nodes, ignore_index=True), "node_series": series}
        tables["longer_record"] = compare_periods(self._record, policy, index)
        drawn_from = (basis, self.settings, policy, self._outlook, self._record, synthetic)
        return SystemResults(ranked(self.notices), tables, *drawn_from)

    def _outlook_from_today(self) -> Outlook | None:
        if not (given := self.settings.storage_now):
            return None
        unit, storages = self.basis.inflow.unit, dict.fromkeys(self.lakes, 0.0)
        for node, stated in given.storage.items():
            lake = self.lakes[node]
            with located_at(place=f"storage_now.storage.{node}"):
                storages[node] = lake.scale_in(unit).volume(stated)
                if not lake.dead_storage <= storages[node] <= (lake.capacity or 0):
                    raise InputError(
                        f"Today's storage is {storages[node]:g} {unit}, but this reservoir holds "
                        f"from {lake.dead_storage:g} to {lake.capacity:g}.",
                        "Give it with the dead storage included, and with its unit.",
                    )
        recent = Scale(unit).plain(given.recent_inflow)
        now = StorageNow(date=given.date, storage=sum(storages.values()), recent_inflow=recent)
        if futures := self._futures:
            outlook = ensemble_outlook(now, futures, self.basis.futures or 0, self._record.inflow)
        else:
            outlook = record_outlook(now, self.basis.inflow)
        return replace(outlook, active=np.array(list(storages.values())) - self._dead)

    @property
    def _dead(self) -> np.ndarray:
        return np.array([lake.dead_storage for lake in self.lakes.values()])

    def _notices(self) -> list[str]:
        settings, basis, scale = self.settings, self.basis, Scale(self.basis.inflow.unit)
        demands = plausibility.demands_by_key("demands", settings.demands, basis)
        notices = plausibility.about_demands(demands, basis)
        reservoirs = [lake for lake in self.lakes.values() if lake.capacity]
        only = reservoirs[0] if len(reservoirs) == 1 else None
        notices += plausibility.about_curves(settings.rule_curves, only, self.policy)
        today = settings.storage_now.storage if settings.storage_now else {}
        means = self.policy.network.with_upstream(basis.inflow.node_means).tolist()
        for node, mean in zip(settings.from_upstream, means, strict=True):
            lake, key = self.lakes[node.id], f"nodes.{node.id}"
            notices += plausibility.about_evaporation(f"{key}.evaporation", lake, basis)
            own_scale, stored = lake.scale_in(scale.unit), today.get(node.id, 0)
            notices += plausibility.about_storages(node, own_scale, stored, f"{key}.")
            # A small pond is usual in a system, so each is judged only for being too large.
            if lake.capacity and lake.capacity > mean > 0:
                own = replace(basis, mean=mean)
                notices += plausibility.about_capacity(
                    f"{key}.capacity", [lake.capacity], scale, own
                )
        stated = [node.capacity or 0 for node in settings.nodes]
        if not has_units(stated) and sum(stated) < basis.mean:
            notices += plausibility.about_capacity("nodes", stated, scale, basis)
        model = self._futures.header.model if self._futures else ""
        if len(settings.sites) > 1 and model and model not in JOINT_FAMILIES:
            notices.append(
                say(
                    "'model: {model}' generates each site on its own, so their droughts do not "
                    "come together and the system looks safer than it is. Fit the generator to a "
                    "record, with 'model: disaggregation'.",
                    model=model,
                )
            )
        notices += about_rules(settings.demands, self.policy, self._outlook, basis)
        notices += about_network(settings.from_upstream, self.policy, basis)
        return notices + (gaps_in_operation(self._record.inflow) if self._record.inflow else [])

    def _node_table(self, figures: np.ndarray, basis: str) -> pd.DataFrame:
        rules, least = list(self.policy.by_rule()), self.policy.network.minimum_flows
        rows = pd.MultiIndex.from_product([rules, self.lakes], names=["rule", "node"])
        columns = ["mean_storage", "share_empty", *NODE_MEANS, "minimum_flow_met"]
        table = pd.DataFrame(figures.mean(axis=0).reshape(len(rows), -1), rows, columns)
        table["mean_storage"] += np.tile(self._dead, len(rules))
        capacities = [lake.capacity or 0 for lake in self.lakes.values()]
        table.insert(0, "capacity", capacities * len(rules))
        volumes = np.zeros(len(self.lakes)) if least is None else least.sum(axis=1)
        table.insert(len(columns), "minimum_flow", np.tile(volumes, len(rules)))
        table.loc[table.capacity == 0, "share_empty"] = np.nan
        table.loc[table.minimum_flow == 0, "minimum_flow_met"] = np.nan
        return table.reset_index().assign(unit=self.basis.inflow.unit, basis=basis)

    def _node_series(self, record: Inflow) -> pd.DataFrame:
        known, dates, tables = ~np.isnan(record.volumes.ravel()), record.dates()[:-1], []
        first, last = np.flatnonzero(known)[[0, -1]]
        for rule, own in self.policy.by_rule().items():
            by_node = np.where(known, np.array(run_through(own, [record]).by_node())[:, 0], np.nan)
            for (node, lake), run in zip(self.lakes.items(), by_node.swapaxes(0, 1), strict=True):
                table = pd.DataFrame(run.T, columns=Run._fields)
                table[["storage", "end_storage"]] += lake.dead_storage
                table = table.assign(rule=rule, node=node, date=dates, level=np.nan)
                table["outflow"] = table.spill
                if isinstance(lake.levels, Levels):
                    table["level"] = lake.levels.level_at(table.storage)
                tables.append(table[first : last + 1])
        return pd.concat(tables, ignore_index=True)[NODE_SERIES_COLUMNS]

    def _outlook_by_node(self) -> dict[str, np.ndarray]:
        """Further columns of the outlook, with the range of each reservoir's own storage."""
        if not self._outlook:
            return {}
        courses = [run_ahead(own, self._outlook)[0] for own in self.policy.by_rule().values()]
        ends = np.concatenate([course.storages[..., 1:] for course in courses], axis=2)
        ranges = percentiles(ends + self._dead[:, None], LEVEL_PERCENTS).swapaxes(0, 1)
        columns = {}
        for (node, lake), own in zip(self.lakes.items(), ranges, strict=True):
            for percent, storages in zip(LEVEL_PERCENTS, own, strict=True) if lake.capacity else ():
                columns[f"{node}_storage_p{percent}"] = storages
                if isinstance(lake.levels, Levels):
                    columns[f"{node}_level_p{percent}"] = lake.levels.level_at(storages)
        return columns


def _node_figures(policy: Policy, inflows: list[Inflow]) -> np.ndarray:
    """By inflow, rule and node: the figures of the table of nodes."""
    known = ~np.isnan([inflow.volumes.reshape(1, -1) for inflow in inflows])
    periods, least = len(policy.ceilings), policy.network.minimum_flows
    slack, found = SLACK * policy.demands.sum(), []
    for own in policy.by_rule().values():
        course = run_through(own, inflows)
        run = course.by_node()
        wanted = 0 if least is None else np.tile(least, known.shape[2] // periods)
        volumes = (course.flows, run.inflow, run.release, run.evaporation, run.spill)
        annual = (periods * values for values in volumes)
        figures = (run.storage, run.end_storage <= slack, *annual, run.spill >= wanted - slack)
        found.append([np.mean(values, axis=2, where=known) for values in figures])
    return np.transpose(found, (2, 0, 3, 1))
