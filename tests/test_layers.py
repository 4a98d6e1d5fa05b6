"""Imports run one way and by today's paths, and the analysis touches no file."""

import ast

import pytest
from project import ROOT

from droughtatlas.moved import MOVED

PACKAGE = ROOT / "workflow/droughtatlas"
BASE = [
    *("errors", "moved", "language", "notices", "wording"),
    *("progress", "seeds", "units", "timesteps"),
]
ANALYSIS = [
    "quality",
    "drought",
    "frequency",
    "regions",
    "spatial",
    "lowrain",
    "study",
    "heat",
    "streamflow",
    "catchment",
    "reservoir",
    "runoff",
    "climate",
]
FILES = ["sources", "tables", "intake"]
# A module may import from those before it.
LAYERS = [*BASE, "config", *ANALYSIS, *FILES, "api", "report", "steps", "launcher", "__main__"]
# The rest of intake stands on these, in the same way.
INTAKE = ["limits", "cells", "dates", "agencies", "files", "places", "series", "tables", "netcdf"]


def layer_of(file):
    return file.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def files_of(layer):
    return [file for file in PACKAGE.rglob("*.py") if layer_of(file) == layer]


def test_every_module_has_its_place():
    assert {layer_of(file) for file in PACKAGE.rglob("*.py")} <= {*LAYERS, "__init__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_no_import_runs_upward(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    upward = [
        (file.name, name)
        for file in files_of(layer)
        for name in imports(file)
        if name.startswith("droughtatlas.") and name.split(".")[1] not in allowed
    ]
    assert upward == []


@pytest.mark.parametrize("layer", ANALYSIS)
def test_the_analysis_takes_no_paths(layer):
    for_files = {"pathlib", "os", "shutil", "tempfile", "pickle", "pyarrow"}
    found = [
        (file.name, name)
        for file in files_of(layer)
        for name in imports(file)
        if name.split(".")[0] in for_files
    ]
    assert found == []


@pytest.mark.parametrize("part", INTAKE)
def test_no_import_runs_upward_within_intake(part):
    allowed = INTAKE[: INTAKE.index(part) + 1]
    upward = [
        (file.name, name)
        for file in (PACKAGE / "intake" / part).glob("*.py")
        for name in imports(file)
        if name.startswith("droughtatlas.intake.") and name.split(".")[2] not in allowed
    ]
    assert upward == []


def test_no_folder_is_crowded():
    folders = {file.parent for file in PACKAGE.rglob("*.py")}
    assert [folder for folder in folders if len([*folder.glob("[!_]*.py")]) > 25] == []


def test_the_project_uses_no_old_path():
    old = tuple(f"droughtatlas.{path.replace(':', '.')}." for path in MOVED)
    found = [
        (file.name, name)
        for folder in ("workflow", "tests", "benchmarks", "validation", "resources")
        for file in (ROOT / folder).rglob("*.py")
        for name in imports(file)
        if f"{name}.".startswith(old) and file.parent.name != "release"
    ]
    assert found == []
