"""The catalogs hold each message of the code, and the code writes messages that they can hold."""

import ast
import re
from string import Formatter

import english
import messages
import pytest

from droughtatlas import language
from droughtatlas.wording import counted, listed, say_cell, sentences

TRANSLATED = language.languages()[1:]


def forms(text):
    return [text] if isinstance(text, str) else list(text)


def gaps(text):
    return {parts[1:] for parts in Formatter().parse(text) if parts[1] is not None}


def entries(name):
    return [message for message in language.catalog(name) if message.id]


@pytest.mark.parametrize("name", TRANSLATED)
def test_the_catalog_is_current(name):
    """If not, run `python tests/messages.py NAME`. The atlas takes those that a script uses."""

    def uses(catalog):
        used = (message for message in catalog if message.id)
        return {(m.id, any(file.endswith(".js") for file, _ in m.locations)) for m in used}

    assert uses(language.catalog(name)) == uses(messages.template())


@pytest.mark.parametrize("name", TRANSLATED)
def test_each_message_is_translated_with_its_gaps_and_their_formats(name):
    assert [m.id for m in entries(name) if m.fuzzy or not all(forms(m.string))] == []
    for message in entries(name):
        # The form for many has every gap, and serves a language that has one form.
        wanted, count = (
            gaps(forms(message.id)[-1]),
            {("n", "", None)} if message.pluralizable else set(),
        )
        for text in forms(message.string):
            assert gaps(text) | count == wanted | count, message.id


def test_the_chinese_keeps_each_key_file_and_unit():
    """A key is typed as it is read, and 萬 for a million would be wrong a hundred times over."""
    for message in entries("zh-TW"):
        source, chinese = forms(message.id)[-1], forms(message.string)[0]
        words = re.sub(r"\{[^}]*\}", " ", source)
        for key in re.findall(r"[a-z]\w*(?:[_./][a-z]\w*)+", words):
            assert key in chinese or key == "m3/s", source
        assert ("million" in source) == ("百萬" in chinese), source
        assert not re.search(r"[一-鿿][,;:?]|[，。；：] ", chinese), source


def test_no_message_is_pieced_together_or_said_before_the_language_is_chosen():
    faults = []
    for file in messages.PACKAGE.rglob("*.py"):
        if file.name != "wording.py":  # its nouns are found where they are passed in
            faults += [f"{file.name}:{line}" for line in misuses(messages.tree_of(file))]
    assert faults == []


def misuses(tree):
    """The lines where a message is an f-string or a sum, or is translated on import."""
    for call, arguments in messages.calls_in(tree):
        if any(isinstance(part, ast.JoinedStr | ast.BinOp) for part in arguments):
            yield call.lineno
    on_import = [tree]
    while on_import:
        node = on_import.pop()
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            on_import += [node.args, *getattr(node, "decorator_list", [])]
            continue
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in messages.SAYING:
            yield node.lineno
        on_import += ast.iter_child_nodes(node)


@pytest.mark.parametrize(
    ("code", "is_wrong"),
    [
        ("def f(x): return say(f'{x} is dry.')", True),
        ("def f(x): return say(x + ' is dry.')", True),
        ("class A:\n    title = say('Rain')", True),
        ("def f(title=counted(2, 'gauge')): pass", True),
        ("TITLE = phrase('Rain')\ndef f(x): return say('{x} is dry.', x=f'{x:g}')", False),
    ],
)
def test_each_kind_of_misuse_is_found(code, is_wrong):
    assert any(misuses(ast.parse(code))) == is_wrong


def test_chinese_counts_lists_and_joins_in_its_own_way(monkeypatch):
    monkeypatch.setattr(language, "_spoken", "zh-TW")
    assert counted(1200, "gauge") == "1,200個雨量站"
    assert listed("甲乙丙") == "甲、乙及丙"
    assert sentences("甲。", "", "乙。") == "甲。乙。"
    cell = "It was discordant in duration (D 2.35)."
    assert say_cell(cell) == "該站的乾旱延時具不一致性（D = 2.35）。"


def test_english_is_told_from_names_keys_and_symbols():
    fine = [
        "Upper basin的SPI-3",
        "請見tables/now.csv及low_rainfall.min_years。",
        "「model: annual」",
        "3 m³/s",
    ]
    left = ["Upper basin is dry", "乾旱（severe）", "2 of 3", "wet/dry", "Upper"]
    assert english.english_in(fine + left, ["Upper basin"]) == sorted(left)
    svg = "<g><!-- Rain &amp; heat --><path/></g><text x='1'>臺北</text>"
    assert english.figure_texts(svg) == {"Rain & heat", "臺北"}
