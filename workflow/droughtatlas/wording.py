"""Small pieces of text for notices and findings."""

import re
from collections.abc import Collection, Iterable

from droughtatlas.language import say, say_count, spoken


def counted(number: int, noun: str) -> str:
    """As in `1 gauge` and `1,200 gauges`. Write the noun out, so that the catalogs get it."""
    return say_count(f"{{n:,}} {noun}", f"{{n:,}} {noun}s", number)


def listed(items: Iterable[object], most: int = 6) -> str:
    """As in `a, b and c`; a long list ends in `and 12 more`."""
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], say("{n:,} more", n=len(words) - most)]
    if len(words) < 2:
        return "".join(words)
    return say("{first} and {last}", first=say(", ").join(words[:-1]), last=words[-1])


def quoted(names: Iterable[object], most: int = 5) -> str:
    """As in `'a' and 'b'`, for names that could be taken for plain words."""
    return listed((f"'{name}'" for name in names if name != ""), most)


def sentences(*parts: str) -> str:
    """Whole sentences as a paragraph. Empty ones are left out."""
    return ("" if spoken().startswith("zh") else " ").join(part for part in parts if part)


def named(noun: str, names: Collection[object]) -> str:
    """As in `region 3` and `regions 1, 2 and 5`. Write the noun out, as for `counted`."""
    one, many = f"{noun} {{names}}", f"{noun}s {{names}}"
    return say_count(one, many, len(names), names=listed(names, most=20))


def in_natural_order(names: Iterable[str]) -> list[str]:
    """The distinct names as a person would sort them: 2 before 10."""

    def key(name: str) -> tuple[list[str | int], str]:
        pieces = re.split(r"(\d+)", name)
        return [int(piece) if place % 2 else piece for place, piece in enumerate(pieces)], name

    return sorted(set(names), key=key)
