"""How sub-basins drain into one another: the config refuses a network that has no outlet."""

from collections import Counter
from collections.abc import Sequence
from typing import Protocol

from droughtatlas.errors import InputError
from droughtatlas.wording import quoted


class Link(Protocol):
    """A sub-basin's place in the network."""

    @property
    def id(self) -> str: ...
    @property
    def downstream(self) -> str | None: ...


def flow_paths(subbasins: Sequence[Link], noun: str = "sub-basin") -> dict[str, list[str]]:
    """For each sub-basin, the ids that its water passes: its own first, its outlet's last.

    Raises `InputError` for a repeated id, an unknown `downstream` or a cycle. The message calls
    a sub-basin by `noun`, since the nodes of a system drain in the same way.
    """
    for name, count in Counter(basin.id for basin in subbasins).items():
        if count > 1:
            raise InputError(
                f"{noun.capitalize()} '{name}' is listed twice.", "Give each its own id."
            )
    below = {basin.id: basin.downstream for basin in subbasins}
    for name, receiver in below.items():
        if receiver is not None and receiver not in below:
            raise InputError(
                f"{noun.capitalize()} '{name}' drains into '{receiver}', which is an unknown "
                f"{noun}.",
                f"Use one of {quoted(below)}, or leave out 'downstream' for an outlet.",
            )
    return {name: _flow_path(name, below, noun) for name in below}


def _flow_path(start: str, below: dict[str, str | None], noun: str) -> list[str]:
    path, passed = [start], {start}
    while (receiver := below[path[-1]]) is not None:
        if receiver in passed:
            cycle = " -> ".join([*path[path.index(receiver) :], receiver])
            raise InputError(
                f"The {noun}s drain in a cycle: {cycle}.",
                "Leave out 'downstream' for the one that is the outlet.",
            )
        path.append(receiver)
        passed.add(receiver)
    return path
