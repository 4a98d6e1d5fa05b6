"""How sub-basins drain into one another. The config imports this, so it needs no NumPy."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

from droughtatlas.errors import InputError
from droughtatlas.wording import listed


class Link(Protocol):
    @property
    def id(self) -> str: ...
    @property
    def downstream(self) -> str | None: ...


def courses(subbasins: Sequence[Link]) -> dict[str, list[str]]:
    """For each sub-basin, those that its water passes: itself first, its outlet last."""
    for name, count in Counter(basin.id for basin in subbasins).items():
        if count > 1:
            raise InputError(f"Sub-basin '{name}' is listed twice.", "Give each its own id.")
    below = {basin.id: basin.downstream for basin in subbasins}
    for name, receiver in below.items():
        if receiver is not None and receiver not in below:
            raise InputError(
                f"Sub-basin '{name}' drains into '{receiver}', which is an unknown sub-basin.",
                f"Use one of {quoted(below)}, or leave out 'downstream' for an outlet.",
            )
    return {name: _course(name, below) for name in below}


def gauged_groups(subbasins: Sequence[Link], gauges: Collection[str]) -> dict[str, list[str]]:
    """For each gauge, the sub-basins that meet no other gauge first. Upstream gauges come first."""
    routes = courses(subbasins)
    groups: dict[str, list[str]] = {
        gauge: [] for gauge in sorted(gauges, key=lambda name: (-len(routes[name]), name))
    }
    for name, route in routes.items():
        gauge = next((passed for passed in route if passed in groups), None)
        if gauge is not None:
            groups[gauge].append(name)
    return groups


def quoted(names: Iterable[str]) -> str:
    """Ids for a message, in quotes because they are often plain words."""
    return listed(f"'{name}'" for name in names)


def _course(start: str, below: dict[str, str | None]) -> list[str]:
    passed = {start: None}
    name = start
    while (receiver := below[name]) is not None:
        if receiver in passed:
            route = list(passed)
            cycle = " -> ".join([*route[route.index(receiver) :], receiver])
            raise InputError(
                f"The sub-basins drain in a cycle: {cycle}.",
                "Leave out 'downstream' for the one that is the outlet.",
            )
        passed[name := receiver] = None
    return list(passed)
