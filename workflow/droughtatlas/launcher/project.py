"""``droughtatlas init``: a new project folder with the example."""

import re
import shutil
from pathlib import Path

from droughtatlas.errors import InputError
from droughtatlas.launcher import HOME

_RESOURCE = re.compile(r"\.\./(resources/(?:[\w-]+/)*([\w.-]+))")


def create_project(folder: Path) -> Path:
    """Write config.yaml, and into data/ the files that it names. Nothing is overwritten."""
    example = (HOME / "config/config.yaml").read_text(encoding="utf-8")
    copies = {folder / "data" / name: HOME / source for source, name in _RESOURCE.findall(example)}
    copies[folder / "data/README.md"] = HOME / "resources/README.md"
    config = folder / "config.yaml"
    for path in (config, *copies):
        if path.exists():
            raise InputError("It exists already.", "Give a new or empty folder.", file=path)
    (folder / "data").mkdir(parents=True, exist_ok=True)
    for path, source in copies.items():
        shutil.copyfile(source, path)
    own = _RESOURCE.sub(r"data/\2", example).replace("../results", "results")
    config.write_text(own, encoding="utf-8")
    return config
