"""A program that was written against a release still finds each name, and can call it as before."""

import importlib
import pickle
import subprocess
import sys
from collections import defaultdict
from functools import reduce
from pathlib import Path

import pytest
from pydantic import BaseModel
from release.names import parameters

from droughtatlas.moved import MOVED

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


@pytest.mark.parametrize("old", MOVED)
def test_an_old_path_gives_what_the_new_one_does(old):
    (module, _, name), (home, _, new_name) = old.partition(":"), MOVED[old].partition(":")
    found, wanted = (importlib.import_module(f"droughtatlas.{path}") for path in (module, home))
    if name:
        found, wanted = getattr(found, name), getattr(wanted, new_name or name)
    assert found is wanted


@pytest.mark.parametrize(
    "code",
    [
        "import droughtatlas.intake.cwa; droughtatlas.intake.cwa.update_cache",
        "from droughtatlas.intake import cwa; assert cwa.__spec__.name.endswith('download.cwa')",
        "from droughtatlas.intake.periods import *; first_days",
        "from droughtatlas.intake.files import read_sheets",
    ],
)
def test_an_old_path_may_be_the_first_import(code):
    subprocess.run([sys.executable, "-c", code], check=True)


def test_what_was_pickled_under_an_old_path_opens():
    from droughtatlas.intake.dates.parsing import Stamp
    from droughtatlas.timesteps.coarsening import FlowRecord

    assert pickle.loads(b"cdroughtatlas.intake.dates\nStamp\n(I2020\nI5\ntR.") == Stamp(2020, 5)
    assert pickle.loads(b"cdroughtatlas.intake.flow\nFlowRecord\n.") is FlowRecord
    network = pickle.loads(b"cdroughtatlas.intake.network\nNetwork\n.")
    assert network.__module__ == "droughtatlas.intake.rain.network"


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from droughtatlas.intake.files import no_such_name  # noqa: F401
