"""Which config a Snakemake call means, and where its results go."""

import difflib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from snakemake.common.configfile import load_configfile

from droughtatlas.config.load import load_config
from droughtatlas.config.model import Config
from droughtatlas.errors import InputError
from droughtatlas.launcher import CONFIG_FILE_KEY, HOME, engine

_IN_A_DIRECTORY = ("config.yaml", "config/config.yaml")
DIRECTORY = "DROUGHTATLAS_DIRECTORY"
"""The environment variable that tells a job on a cluster of ``--directory``."""


def config_for(workflow: Any, given: Mapping[str, Any]) -> Config:
    """The config that this call of Snakemake means. `given` is the Snakefile's ``config``.

    The Snakefile has no ``configfile:`` line, because Snakemake would merge the user's into it.
    """
    files = engine.config_files(workflow)
    if engine.is_module(workflow):
        whole = engine.importers_config(workflow)
        is_from_file = files and given in (whole, *whole.values())
        return module_config(given, files[0] if is_from_file else None)
    if not engine.is_cluster_job(workflow):
        os.environ[DIRECTORY] = str(engine.directory_option(workflow) or "")
    directory = Path(os.environ[DIRECTORY]) if os.environ.get(DIRECTORY) else None
    overrides = engine.config_overrides(workflow)
    if named := overrides.pop(CONFIG_FILE_KEY, None):
        files = [Path(named).absolute()]
    if len(files) > 1:
        raise InputError("A config stands alone.", "Give one file to --configfile.")
    nearby = [directory / name for name in _IN_A_DIRECTORY] if directory else []
    file = [*files, *filter(Path.is_file, nearby), HOME / "config/config.yaml"][0]
    config = load_config(file, overrides)
    if directory and not config.results.resolve().is_relative_to(directory.resolve()):
        return load_config(file, {**overrides, "results": str(directory / "results")})
    return config


def module_config(given: Mapping[str, Any], file: Path | None) -> Config:
    """The config that an importing workflow hands to the module, less the importer's own keys.

    Paths count from `file`, the config file that it came from, or else from the working directory.
    """
    # A key that is nearly one of ours is a typing error, which the model will name.
    ours = {
        key: value
        for key, value in given.items()
        if difflib.get_close_matches(str(key), Config.model_fields, cutoff=0.9)
    }
    if not ours:
        raise InputError(
            "The droughtatlas module was given no config.",
            "Add 'config: config' to the module statement, or give it a section of your config.",
        )
    if file and ours == load_configfile(file):
        return load_config(file)  # this keeps ids such as 01434000 as text, and knows line numbers
    folder = file.parent if file else Path.cwd()
    try:
        return Config.model_validate(ours, context={"folder": folder})
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(
            first["msg"].removeprefix("Value error, ").rstrip(".") + ".",
            "'droughtatlas keys' lists every key.",
            file=file or "The module's config",
            place=".".join(str(key) for key in first["loc"]),
        ) from None
