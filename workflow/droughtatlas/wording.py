"""Small pieces of text for notices and findings."""

import re
from collections.abc import Collection, Iterable
from functools import cache

from droughtatlas.language import catalog, phrase, say, say_count, spoken

_GAP = re.compile(r"\{(\w+)[^}]*\}")
_LEAST_LETTERS = 8
"""A message with fewer letters around its gaps would match cells that it never made."""
SHOWN_CELLS = (
    *(phrase("magnitude"), phrase("duration"), phrase("intensity")),
    *(phrase("SPI-months"), phrase("SPI-quarters"), phrase("SPI-years")),
    *(phrase("months"), phrase("quarters"), phrase("years")),
    *(phrase("SPI-{n}-month blocks"), phrase("{n}-month blocks")),
    *(phrase("split"), phrase("move")),
    *(phrase("inverse distance"), phrase("regional value")),
)
"""For the catalogs: the words that the pages take from the cells of tables."""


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


def say_cell(cell: str) -> str:
    """A cell such as `severe`, or a reason that was made by `phrase("... {gap}").format(...)`.

    It may hold several such sentences. What no message matches stays English.
    """
    if (said := say(cell)) != cell:
        return said
    for opening, message in _messages(spoken()):
        if cell.startswith(opening) and (found := _pattern(message).match(cell)):
            gaps = {name: say_cell(text) for name, text in found.groupdict().items()}
            own = _GAP.sub(r"{\1}", say(message)).format(**gaps)
            return sentences(own, say_cell(cell[found.end() :].lstrip()))
    return cell


@cache
def _messages(language: str) -> list[tuple[str, str]]:
    """Each message with the text before its first gap. Those with the most text come first."""
    texts = [message.id for message in catalog(language) if isinstance(message.id, str)]
    letters = {text: sum(map(str.isalpha, _GAP.sub("", text))) for text in texts}
    usable = [text for text in texts if letters[text] >= _LEAST_LETTERS]
    return [(text.partition("{")[0], text) for text in sorted(usable, key=lambda t: -letters[t])]


@cache
def _pattern(message: str) -> re.Pattern[str]:
    pieces = _GAP.split(message)
    pattern = re.escape(pieces[0])
    for name, text in zip(pieces[1::2], pieces[2::2], strict=True):
        is_repeated = f"(?P<{name}>" in pattern
        within_a_sentence = rf"(?P<{name}>(?:(?!\. ).)+?)"
        pattern += (f"(?P={name})" if is_repeated else within_a_sentence) + re.escape(text)
    return re.compile(pattern + ("(?= |$)" if message.endswith(".") else "$"))
