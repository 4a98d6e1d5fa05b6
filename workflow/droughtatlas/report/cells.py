"""The English cells of the result tables, in the language of the pages."""

import re
from functools import cache

from droughtatlas.language import catalog, phrase, say, spoken
from droughtatlas.wording import sentences

_GAP = re.compile(r"\{(\w+)[^}]*\}")
_LEAST_LETTERS = 8
"""A message with fewer letters around its gaps would match cells that it never made."""
SHOWN_CELLS = (
    *(phrase("magnitude"), phrase("duration"), phrase("intensity")),
    *(phrase("SPI-months"), phrase("SPI-quarters"), phrase("SPI-years")),
    *(phrase("months"), phrase("quarters"), phrase("years")),
    *(phrase("SPI-{n}-month blocks"), phrase("{n}-month blocks")),
    *(phrase("inverse distance"), phrase("regional value")),
)
"""For the catalogs: the variables, units and methods that the pages take from the tables."""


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
