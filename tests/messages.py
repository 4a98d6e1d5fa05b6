"""Find the text that is translated. `python tests/messages.py zh-TW` updates that catalog.

A new language is a new name here. Fill in each empty `msgstr`, with Poedit or any editor.
"""

import ast
import io
import json
import re
import sys
from functools import cache
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

PACKAGE = Path(__file__).parents[1] / "workflow/droughtatlas"
# For each call: the place of its English among the arguments, and the messages that it looks up.
CALLS = {
    "say": (slice(0, 1), lambda text: text),
    "phrase": (slice(0, 1), lambda text: text),
    "say_count": (slice(0, 2), lambda one, many: (one, many)),
    "counted": (slice(1, 2), lambda noun: (f"{{n:,}} {noun}", f"{{n:,}} {noun}s")),
    "named": (slice(0, 1), lambda noun: (f"{noun} {{names}}", f"{noun}s {{names}}")),
}
SAYING = {*CALLS, "listed", "quoted", "sentences", "say_cell"} - {"phrase"}
_UNUSED_HEADER = re.compile(
    rb'^"(Project-Id|Report-Msgid|POT?-|Last-Translator|Language-Team|Generated-By).*\n', re.M
)
_STRING = r'"(?:[^"\\]|\\.)*"'
_TEXT = rf"{_STRING}(?:\s*\+?\s*{_STRING})*"
_IN_A_SCRIPT = re.compile(rf"\b(?:say|phrase|sayCount|say_count)\(\s*({_TEXT})(?:,\s*({_TEXT}))?")


@cache
def tree_of(file):
    """A file that has none of the calls is not worth parsing."""
    code = file.read_text(encoding="utf-8")
    return ast.parse(code if any(f"{name}(" in code for name in (*CALLS, *SAYING)) else "")


@cache
def calls_in(tree):
    """Each call in Python code that looks text up, with the arguments that hold the English."""
    calls = (node for node in ast.walk(tree) if isinstance(node, ast.Call))
    named = ((call, getattr(call.func, "id", "")) for call in calls)
    return [(call, call.args[CALLS[name][0]]) for call, name in named if name in CALLS]


def messages_in(file):
    """A message is its English, or a pair of it for one and for many."""
    if file.suffix == ".py":
        for call, arguments in calls_in(tree_of(file)):
            if arguments and all(isinstance(part, ast.Constant) for part in arguments):
                yield CALLS[call.func.id][1](*(part.value for part in arguments))
    elif file.suffix in (".js", ".html"):
        for parts in _IN_A_SCRIPT.findall(file.read_text(encoding="utf-8")):
            one, many = ("".join(map(json.loads, re.findall(_STRING, part))) for part in parts)
            yield (one, many) if many else one


def template():
    """All messages, each with the files that use it. The terminal's own lines stay English."""
    found = Catalog()
    for file in sorted(PACKAGE.rglob("*.*")):
        place = file.relative_to(PACKAGE)
        if place.parts[0] != "launcher":
            for message in messages_in(file):
                found.add(message, locations=[(place.as_posix(), None)])
    return found


def update(language):
    """Add the new messages to a language's catalog, and drop those that are gone."""
    path = PACKAGE / "locale" / f"{language}.po"
    catalog = Catalog(locale=language.replace("-", "_"), fuzzy=False)
    if path.exists():
        with path.open("rb") as file:
            catalog = read_po(file)
    catalog.update(template(), no_fuzzy_matching=True, update_creation_date=False)
    for message in catalog:
        message.flags -= {"python-format", "python-brace-format"}
    written = io.BytesIO()
    write_po(written, catalog, width=0, ignore_obsolete=True, include_lineno=False)
    path.write_bytes(_UNUSED_HEADER.sub(b"", written.getvalue()))


if __name__ == "__main__":
    update(sys.argv[1])
