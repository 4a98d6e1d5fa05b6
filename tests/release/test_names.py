"""A program that was written against a release still finds each name, and can call it as before."""

import importlib
from collections import defaultdict
from functools import reduce
from pathlib import Path

import pytest
from pydantic import BaseModel
from release.names import parameters

RELEASED = defaultdict(list)
for release in sorted(Path(__file__).parent.glob("names-*.txt")):
    for line in release.read_text().splitlines():
        module, name, *taken = line.split()
        RELEASED[module].append((name, taken))


def accepts_old_calls(old, new):
    by_name = {word.strip("*="): word for word in new}
    by_position = [word.strip("=") for word in old if not word.startswith("*")]
    required = {word.strip("*") for word in new if not word.endswith("=")}
    return (
        all(word.strip("*=") in by_name for word in old)
        and [word.strip("=") for word in new[: len(by_position)]] == by_position
        and required <= {word.strip("*") for word in old if not word.endswith("=")}
    )


@pytest.mark.parametrize(
    ("new", "is_kept"),
    [("a b= c= *d=", True), ("a= b=", True), ("b= a=", False), ("a b", False), ("a b= *c", False)],
)
def test_the_comparison_tells_a_break_from_an_addition(new, is_kept):
    assert accepts_old_calls(["a", "b="], new.split()) == is_kept


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_keep_working(module):
    home = importlib.import_module(module)
    for name, old in RELEASED[module]:
        value = reduce(getattr, name.split("."), home)
        if isinstance(value, type) and issubclass(value, BaseModel):
            value.model_rebuild()
        assert not old or accepts_old_calls(old, parameters(value)), name


def test_the_regional_tests_import_from_their_package():
    from droughtatlas.frequency import RegionalTests, homogeneity, regional_tests

    assert RegionalTests is homogeneity.RegionalTests
    assert regional_tests is homogeneity.regional_tests
