"""What a step's result depends on besides its settings: code, library versions and user files.

Snakemake does not see a change in an imported module, so the rules carry these as params.
"""

import hashlib
import re
from functools import cache
from importlib import metadata
from pathlib import Path

from droughtatlas.launcher import PACKAGE

# Parsing every module would take a good part of the time of a run with nothing to do.
_IMPORT = re.compile(
    r"^[ \t]*(?:from ([\w.]+) import (\([^)]*\)|.*)|import ([\w.]+))", flags=re.MULTILINE
)
_DISTRIBUTIONS: dict[str, tuple[str, ...]] = {
    "folium": ("folium", "branca"),
    "geopandas": ("geopandas", "pyogrio", "pyproj", "shapely"),
    "pandas": ("pandas", "numpy", "pyarrow"),
    "xstatic": ("xstatic-leaflet",),
    "yaml": ("pyyaml",),
}
_DISTRIBUTIONS |= {
    name: (name,)
    for name in (
        "jinja2",
        "lmoments3",
        "matplotlib",
        "minisom",
        "numpy",
        "openpyxl",
        "pyarrow",
        "pydantic",
        "pyogrio",
        "pyproj",
        "scipy",
        "shapely",
        "statsmodels",
    )
}


@cache
def code_identity(step: str) -> str:
    """A digest of every module and asset that a step imports, then the libraries they use."""
    modules = {f"droughtatlas.steps.{step}"}
    libraries: set[str] = set()
    pending = list(modules)
    while pending:
        for name in _imports(pending.pop()):
            if _file_of(name) is None:
                libraries.update(_DISTRIBUTIONS.get(name.partition(".")[0], ()))
            elif name not in modules:
                modules.add(name)
                pending.append(name)
    digest = hashlib.sha256("".join(map(_module_digest, sorted(modules))).encode())
    return " ".join([digest.hexdigest()[:16], *(f"{n}={version(n)}" for n in sorted(libraries))])


def library_versions() -> dict[str, str]:
    names = {"droughtatlas", "snakemake"}.union(*_DISTRIBUTIONS.values())
    return {name: version(name) for name in sorted(names)}


@cache
def version(distribution: str) -> str:
    return metadata.version(distribution)


@cache
def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def _file_of(module: str) -> Path | None:
    if not module.startswith("droughtatlas."):
        return None
    path = PACKAGE.joinpath(*module.split(".")[1:])
    return next((f for f in (path.with_suffix(".py"), path / "__init__.py") if f.is_file()), None)


@cache
def _imports(module: str) -> frozenset[str]:
    file = _file_of(module)
    if file is None:
        raise LookupError(f"There is no module {module}.")
    names = set()
    for parent, members, plain in _IMPORT.findall(file.read_text(encoding="utf-8")):
        names.add(plain or parent)
        names.update(f"{parent}.{member}" for member in re.findall(r"\b[a-z_]\w*", members))
    return frozenset(names)


@cache
def _module_digest(module: str) -> str:
    """For a package, this covers the templates, scripts and data that lie in its folder."""
    file = _file_of(module)
    assert file is not None
    beside = file.parent.iterdir() if file.name == "__init__.py" else ()
    assets = sorted(f for f in beside if f.is_file() and f.suffix != ".py")
    return "".join(map(file_digest, [file, *assets]))
