"""Run the workflow on a config in a scratch folder, as a user would."""

import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import yaml

ROOT = Path(__file__).parents[1]


@dataclass
class Run:
    code: int
    output: str
    results: Path

    @property
    def rules(self):
        """The rules that ran, or under -n would run."""
        return set(re.findall(r"^(?:local)?rule (\w+):$", self.output, flags=re.MULTILINE))


def write_config(folder, config):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump(config, allow_unicode=True), encoding="utf-8")
    return path


def snakemake_command(config_file, *arguments, cores=2):
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    return [*snakemake, *arguments, "--cores", str(cores), "--configfile", str(config_file)]


def run(folder, config, *arguments, cores=2, check=True, plain=False):
    """Write `config` (a dict with paths as strings) to `folder`, and run Snakemake on it.

    The output has every job, warning and note, unless the run is to be `plain`.
    """
    if not plain:
        arguments = (*arguments, "--printshellcmds")
    done = subprocess.run(
        snakemake_command(write_config(folder, config), *arguments, cores=cores),
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
    assert "Traceback" not in done.stdout, done.stdout
    assert not check or done.returncode == 0, done.stdout
    return Run(done.returncode, done.stdout, folder / config.get("results", "results"))
