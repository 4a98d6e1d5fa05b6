"""Repair regions that fail the tests, by splitting them and by moving gauges. None is dropped."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from droughtatlas.config.analysis import Regions
from droughtatlas.drought.events import VARIABLES
from droughtatlas.frequency.discordancy import critical_discordancy, discordancy
from droughtatlas.frequency.homogeneity import run_tests
from droughtatlas.frequency.sites import Sites
from droughtatlas.frequency.verdicts import HETEROGENEOUS
from droughtatlas.language import phrase, say
from droughtatlas.notices import Note
from droughtatlas.progress import progress
from droughtatlas.regions.formation import Split
from droughtatlas.regions.partition import WardTree
from droughtatlas.seeds import stream
from droughtatlas.wording import counted, listed

_SIMULATIONS = 300
_NEIGHBOURS = 3
"""A gauge may move only to a region that holds one of its nearest gauges, so regions stay whole."""
_SUSPECTS = 3
_PASSES = 3


@dataclass(frozen=True)
class Move:
    """One gauge's change of region. `gauge` is its row; `source` and `target` are labels."""

    gauge: int
    action: str
    source: int
    target: int
    reason: str


class Repair:
    """Regions under repair: `labels` change, and each change is added to `moves`.

    A region's H is the greatest H1 of the three variables.
    """

    def __init__(self, labels: np.ndarray, sites: Sites, min_size: int, seed: int) -> None:
        self.labels = labels.copy()
        self.moves: list[Move] = []
        self._sites, self._min_size, self._seed = sites, min_size, seed
        self._known: dict[bytes, tuple[float, str]] = {}

    def split(self, features: np.ndarray) -> None:
        """Halve heterogeneous regions by their features for as long as that lowers H."""
        pending = np.unique(self.labels).tolist()
        while pending:
            region = pending.pop(0)
            members = self._members(region)
            if len(members) < 2 * self._min_size:
                continue
            h, variable = self._heterogeneity(members)
            if h < HETEROGENEOUS:
                continue
            side = WardTree(features[members], self._min_size).cut(2)
            halves = sorted((members[side == 0], members[side == 1]), key=len)
            if sum(len(half) * self._heterogeneity(half)[0] for half in halves) < h * len(members):
                new = int(self.labels.max()) + 1
                text = phrase("The region was heterogeneous in {variable} (H1 {h:.2f}).")
                reason = text.format(variable=variable, h=h)
                for gauge in halves[0].tolist():
                    self._record(gauge, "split", new, reason)
                pending += [region, new]

    def move(self, xy: np.ndarray) -> None:
        """Give misfits to a neighbouring region that they fit. A gauge moves at most once."""
        nearest = KDTree(xy).query(xy, k=list(range(1, min(_NEIGHBOURS + 1, len(xy)) + 1)))[1]
        moved: set[int] = set()
        for _ in range(_PASSES):
            before = len(moved)
            for region in progress(np.unique(self.labels).tolist(), "Regions repaired"):
                for gauge in self._suspects(region):
                    targets = dict.fromkeys(self.labels[nearest[gauge]].tolist())
                    others = [target for target in targets if target != region]
                    if others and gauge not in moved and self._try_moving(gauge, others):
                        moved.add(gauge)
            if len(moved) == before:
                break

    def move_table(self, ids: np.ndarray, numbers: np.ndarray) -> pd.DataFrame:
        """The moves in order, between regions known by the `numbers` that their gauges end with."""
        number = dict(zip(self.labels.tolist(), numbers.tolist(), strict=True))
        return pd.DataFrame(
            [
                (
                    ids[move.gauge],
                    move.action,
                    number[move.source],
                    number[move.target],
                    move.reason,
                )
                for move in self.moves
            ],
            columns=["station_id", "action", "from_region", "to_region", "reason"],
        )

    def notices(self) -> list[str]:
        if not self.moves:
            return []
        splits = len({move.target for move in self.moves if move.action == "split"})
        moved = sum(move.action == "move" for move in self.moves)
        done = []
        if splits:
            done.append(say("split off {regions}", regions=counted(splits, "region")))
        if moved:
            done.append(say("moved {gauges}", gauges=counted(moved, "gauge")))
        text = say(
            "Because of failed tests, the run {actions} (tables/region_moves.csv). "
            "The tests of repaired regions are somewhat optimistic.",
            actions=listed(done),
        )
        return [Note(text)]

    def _suspects(self, region: int) -> list[int]:
        """The discordant gauges, worst first; then those that add most to a high H."""
        members = self._members(region)
        excess = self._discordancy(members).max(axis=0) / critical_discordancy(len(members))
        suspects = members[np.argsort(-excess)[: (excess > 1).sum()]].tolist()
        h, variable = self._heterogeneity(members)
        if h >= HETEROGENEOUS:
            sites = self._sites.select(members)
            departure = sites.ratios[variable][:, 1] - sites.regional(variable)[1]
            suspects += members[np.argsort(-sites.sizes * departure**2)[:_SUSPECTS]].tolist()
        return list(dict.fromkeys(suspects))

    def _try_moving(self, gauge: int, targets: list[int]) -> bool:
        members = self._members(self.labels[gauge])
        if len(members) <= self._min_size:
            return False
        reason = self._discordant(gauge, members) or self._spoils(gauge, members)
        for target in targets if reason else ():
            hosts = self._members(target)
            joined = np.union1d(hosts, [gauge])
            if self._discordant(gauge, joined):
                continue
            h = self._heterogeneity(joined)[0]
            if h < HETEROGENEOUS or h <= self._heterogeneity(hosts)[0]:
                self._record(gauge, "move", target, reason)
                return True
        return False

    def _discordant(self, gauge: int, members: np.ndarray) -> str:
        d = self._discordancy(members)[:, np.searchsorted(members, gauge)]
        if d.max() > critical_discordancy(len(members)):
            text = phrase("It was discordant in {variable} (D {d:.2f}).")
            return text.format(variable=VARIABLES[d.argmax()], d=d.max())
        return ""

    def _spoils(self, gauge: int, members: np.ndarray) -> str:
        h, variable = self._heterogeneity(members)
        if h >= HETEROGENEOUS and self._heterogeneity(members[members != gauge])[0] < h:
            text = phrase("It added to the heterogeneity of {variable} (H1 {h:.2f}).")
            return text.format(variable=variable, h=h)
        return ""

    def _record(self, gauge: int, action: str, target: int, reason: str) -> None:
        self.moves.append(Move(gauge, action, int(self.labels[gauge]), target, reason))
        self.labels[gauge] = target

    def _members(self, region: int) -> np.ndarray:
        return np.flatnonzero(self.labels == region)

    def _discordancy(self, members: np.ndarray) -> np.ndarray:
        """A row for each variable; 0 where D is not defined."""
        ratios = self._sites.ratios
        return np.nan_to_num([discordancy(ratios[name][members, 1:4]) for name in VARIABLES])

    def _heterogeneity(self, members: np.ndarray) -> tuple[float, str]:
        key = members.tobytes()
        if key not in self._known:
            sites = self._sites.select(members)
            rng = stream(self._seed, "repair")
            self._known[key] = max(
                (float(run_tests(sites.ratios[name], sites.sizes, _SIMULATIONS, rng).h[0]), name)
                for name in VARIABLES
            )
        return self._known[key]


def repaired(split: Split, xy: np.ndarray, sites: Sites, settings: Regions, seed: int) -> Repair:
    """The repair that the settings allow. A count that the user gave is kept."""
    repair = Repair(split.labels, sites, settings.min_size, seed)
    if settings.repair and split.features is not None:
        if settings.count == "auto":
            repair.split(split.features)
        repair.move(xy)
    return repair
