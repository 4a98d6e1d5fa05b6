"""The command line, and the glue between Snakemake and the steps."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]
HOME = PACKAGE / "bundle" if (PACKAGE / "bundle").is_dir() else PACKAGE.parents[1]
"""The folder with workflow/, config/ and resources/: the checkout, or its copy in the wheel."""
