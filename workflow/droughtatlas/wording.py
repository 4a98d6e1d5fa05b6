"""Small pieces of English for notices and findings."""

import re
from collections.abc import Collection, Iterable


def counted(number: int, noun: str) -> str:
    """As in `1 gauge` and `1,200 gauges`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[object], most: int = 6) -> str:
    """As in `a, b and c`; a long list ends in `and 12 more`."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def quoted(names: Iterable[object], most: int = 5) -> str:
    """As in `'a' and 'b'`, for names that could be taken for plain words."""
    return listed((f"'{name}'" for name in names if name != ""), most)


def named(noun: str, names: Collection[object]) -> str:
    """As in `region 3` and `regions 1, 2 and 5`."""
    return f"{noun}{'' if len(names) == 1 else 's'} {listed(names, most=20)}"


def in_natural_order(names: Iterable[str]) -> list[str]:
    """The distinct names as a person would sort them: 2 before 10."""

    def key(name: str) -> tuple[list[str | int], str]:
        pieces = re.split(r"(\d+)", name)
        return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name

    return sorted(set(names), key=key)
