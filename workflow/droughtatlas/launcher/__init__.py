"""The command line, and the glue between Snakemake and the steps."""

import atexit
import gc
from pathlib import Path

PACKAGE = Path(__file__).parents[1]
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
"""The folder with workflow/, config/ and resources/: the checkout, or its copy in the wheel."""
TARGETS = (
    *("tables", "maps", "catchments", "streamflow", "runoff"),
    *("reservoirs", "systems", "climate"),
)
"""The stages that can be asked for by name. Most have a folder of that name."""
CONFIG_FILE_KEY = "config_file"
"""``--config config_file=PATH`` names the config without letting Snakemake read it."""


def collect_garbage_rarely() -> None:
    """Snakemake's process imports much and leaves little garbage.

    Searching for it less often, and not at exit, saves a quarter of a run with nothing to do.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
