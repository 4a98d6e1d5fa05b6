"""Three systems beside pywr: ``python -m validation.systems``, with pywr installed.

pywr solves a linear program in each period. It is built here from the same settings as a user
writes, and shares no code with the simulator. The inflows are synthetic.
"""

from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

import droughtatlas as da
from droughtatlas.reservoir.shortage import shortage_index
from droughtatlas.seeds import stream
from droughtatlas.timesteps.year import DAYS
from validation.markdown import table

YEARS, PERIODS = 30, 36
SITES = {"A": 600, "B": 300, "C": 150}
"""Their mean inflows, in million m3 a year."""
_SEASON = np.sin(2 * np.pi * (np.arange(PERIODS) - 12) / PERIODS)
_SHARE_OF_YEAR = DAYS["dekad"] / 365
_SOLVER = "glpk-edge"
"""Here it is twice as fast as the default."""
_SLICES = 100
"""pywr cannot keep parallel lakes equally full, so each is so many stores of falling worth."""
_LAKE = {"depth_mm": 1200, "empty_area_km2": 6, "full_area_km2": 6, "full_storage": 200}

DAM_AND_WEIR: dict[str, Any] = {
    "nodes": [
        {
            "id": "dam",
            "site": "A",
            "capacity": 200,
            "downstream": "weir",
            "minimum_flow": "0.5 m3/s",
            "evaporation": _LAKE,
        },
        {"id": "weir", "site": "C", "minimum_flow": "2 m3/s"},
    ],
    "demands": [
        {"name": "town", "at": "weir", "volume": 300, "limit": "10.2 m3/s", "loss_percent": 8},
        {"name": "farms", "at": "dam", "volume": 220, "loss_percent": 25},
    ],
}
IN_SERIES: dict[str, Any] = {
    "nodes": [
        {"id": "upper", "site": "A", "capacity": 220, "downstream": "middle"},
        {"id": "middle", "site": "B", "capacity": 90, "downstream": "lower"},
        {"id": "lower", "site": "C", "capacity": 50, "minimum_flow": "1 m3/s"},
    ],
    "demands": [
        {"name": "town", "at": "lower", "volume": 450, "supply": [1, 0.9, 0.8]},
        {"name": "farms", "at": "middle", "volume": 400, "supply": [1, 0.75, 0.5]},
    ],
    "rule_curves": {"lower": (150 - 60 * _SEASON).tolist(), "critical": 60},
}
IN_PARALLEL: dict[str, Any] = {
    "nodes": [
        {"id": "north", "site": "A", "capacity": 150, "downstream": "pond"},
        {"id": "south", "site": "B", "capacity": 200, "downstream": "pond"},
        {"id": "pond", "site": "C", "capacity": 20},
    ],
    "demands": [
        {"name": "town", "at": "pond", "volume": 700},
        {"name": "village", "at": "south", "volume": 90},
    ],
}
SYSTEMS = {
    "A dam and a weir": DAM_AND_WEIR,
    "Three in series": IN_SERIES,
    "Two in parallel, above a third": IN_PARALLEL,
}


def made_up_flows(futures: int, years: int) -> np.ndarray:
    """Volumes by future, site and ten-day period. The sites share their wet and dry years."""
    random = stream(1, "systems")
    by_year = random.normal(0, 0.3, (futures, 1, years, 1))
    own = random.normal(0, 0.6, (futures, len(SITES), years, PERIODS))
    shape = np.exp(by_year + own + _SEASON).reshape(futures, len(SITES), -1)
    return shape / shape.mean() * np.array(list(SITES.values()))[:, None] / PERIODS


def ours(system: dict[str, Any], flows: np.ndarray) -> dict[str, np.ndarray]:
    """Each reservoir's storage and each demand's delivery, by period. `flows` is one future."""
    months = pd.date_range("2001", periods=flows.shape[1] // 3, freq="MS")
    dates = months.repeat(3) + pd.to_timedelta([0, 10, 20] * len(months), "D")
    tables = da.operate(pd.DataFrame(flows.T, dates, list(SITES)), units="1e6m3", **system).tables
    series, nodes = tables["operation_series"], tables["node_series"]
    series, nodes = series[series.rule == series.rule[0]], nodes[nodes.rule == nodes.rule[0]]
    found = {d["name"]: series[f"release_{d['name']}"].to_numpy() for d in system["demands"]}
    return found | {str(name): rows.end_storage.to_numpy() for name, rows in nodes.groupby("node")}


class Peer:
    """A system as a pywr model. Each of its days is one ten-day period."""

    def __init__(self, system: dict[str, Any], flows: np.ndarray) -> None:
        self._core, self._parameters = import_module("pywr.core"), import_module("pywr.parameters")
        futures, _, self._steps = flows.shape
        days = pd.date_range("2001", periods=self._steps)
        self.model = model = self._core.Model(start=days[0], end=days[-1], solver=_SOLVER)
        scenario = self._core.Scenario(model, "futures", size=futures)
        nodes = {node["id"]: node for node in system["nodes"]}
        self._places = {name: self._core.Link(model, name) for name in nodes}
        self.parts: dict[str, list[Any]] = {}
        """The stores of each reservoir, and the output of each demand."""
        sea = self._core.Output(model, "sea")
        for name, node in nodes.items():
            own = np.ascontiguousarray(flows[:, list(SITES).index(node["site"])].T)
            flow = self._parameters.ArrayIndexedScenarioParameter(model, scenario, own)
            self._core.Catchment(model, f"into {name}", flow=flow).connect(self._places[name])
            self._river(node, self._places.get(node.get("downstream"), sea))
            if "capacity" in node:
                self._lake(node, nodes)
        stores = [store for parts in self.parts.values() for store in parts]
        together = import_module("pywr.nodes").AggregatedStorage(model, "together", stores)
        capacity = sum(node.get("capacity", 0) for node in nodes.values())
        curves = [np.divide(c, capacity) for c in system.get("rule_curves", {}).values()]
        for rank, demand in enumerate(system["demands"]):
            self._demand(demand, 1e3 / 3**rank, together, curves)

    def _by_period(self, values: Any) -> Any:
        return self._parameters.ArrayIndexedParameter(self.model, np.resize(values, self._steps))

    def _rate(self, text: str) -> Any:
        return self._by_period(float(text.removesuffix(" m3/s")) * DAYS["dekad"] * 86_400 / 1e6)

    def _river(self, node: dict[str, Any], below: Any) -> None:
        place = self._places[node["id"]]
        place.connect(below)
        if "minimum_flow" in node:
            least = self._rate(node["minimum_flow"])
            reach = self._core.Link(self.model, f"below {node['id']}", max_flow=least, cost=-1e4)
            place.connect(reach)
            reach.connect(below)

    def _lake(self, node: dict[str, Any], nodes: dict[str, dict[str, Any]]) -> None:
        name, place, worth, below = node["id"], self._places[node["id"]], 2, node
        while below := nodes.get(below.get("downstream", ""), {}):
            worth += 2  # water is best kept upstream
        beside = sum(other.get("downstream") == node.get("downstream") for other in nodes.values())
        slices = _SLICES if beside > 1 else 1
        size, self.parts[name] = node["capacity"] / slices, []
        for number in range(slices):
            settings = {"max_volume": size, "initial_volume": size, "cost": number / slices - worth}
            self.parts[name].append(self._core.Storage(self.model, f"{name} {number}", **settings))
            place.connect(self.parts[name][-1])
            self.parts[name][-1].connect(place)
        if lake := node.get("evaporation"):
            loss = self._by_period(lake["depth_mm"] * lake["full_area_km2"] / 1e3 * _SHARE_OF_YEAR)
            place.connect(self._core.Output(self.model, f"above {name}", max_flow=loss, cost=-1e5))

    def _demand(self, demand: dict[str, Any], worth: float, stores: Any, curves: list[Any]) -> None:
        name, model, place = demand["name"], self.model, self._places[demand["at"]]
        wanted = self._by_period(demand["volume"] * _SHARE_OF_YEAR)
        if curves:
            by_zone = import_module("pywr.parameters.control_curves").ControlCurveParameter
            share = by_zone(model, stores, list(map(self._by_period, curves)), demand["supply"])
            wanted = self._parameters.AggregatedParameter(model, [wanted, share], "product")
        self.parts[name] = [self._core.Output(model, name, max_flow=wanted, cost=-worth)]
        if "limit" in demand:
            canal = self._core.Link(model, f"to {name}", max_flow=self._rate(demand["limit"]))
            place.connect(canal)
            place = canal
        place.connect(self.parts[name][0])
        if lost := demand.get("loss_percent"):
            ends = [*self.parts[name], self._core.Output(model, f"lost to {name}")]
            place.connect(ends[1])
            shares = import_module("pywr.nodes").AggregatedNode(model, f"{name} shares", ends)
            shares.factors = [100 - lost, lost]

    def results(self) -> dict[str, np.ndarray]:
        """Run it: each reservoir's storage and each demand's delivery, by period and future."""
        kinds = import_module("pywr.recorders")

        def recorder(part: Any) -> Any:
            is_store = isinstance(part, self._core.Storage)
            kind = kinds.NumpyArrayStorageRecorder if is_store else kinds.NumpyArrayNodeRecorder
            return kind(self.model, part)

        recorders = {name: list(map(recorder, parts)) for name, parts in self.parts.items()}
        self.model.run()
        return {name: np.sum([r.data for r in own], axis=0) for name, own in recorders.items()}


def index_of(system: dict[str, Any], found: dict[str, np.ndarray]) -> float:
    """The shortage index of all demands together."""
    asked = sum(demand["volume"] for demand in system["demands"])
    delivered = np.sum([found[demand["name"]] for demand in system["demands"]], axis=0)
    return shortage_index(asked * _SHARE_OF_YEAR - delivered.reshape(-1, PERIODS), asked)


def main() -> None:
    flows, rows = made_up_flows(1, YEARS), []
    for name, system in SYSTEMS.items():
        own, theirs = ours(system, flows[0]), Peer(system, flows).results()
        apart = {part: np.abs(own[part] - values[:, 0]).max() for part, values in theirs.items()}
        deliveries = [apart.pop(demand["name"]) for demand in system["demands"]]
        indexes = (f"{index_of(system, found):.6f}" for found in (own, theirs))
        rows.append([name, *indexes, f"{max(apart.values()):.1g}", f"{max(deliveries):.1g}"])
    header = ["System", "Shortage index", "By pywr", "Storages differ by", "Deliveries differ by"]
    print(table(header, rows))


if __name__ == "__main__":
    main()
