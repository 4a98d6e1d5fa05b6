"""Run the workflow on a config in a scratch folder, as a user would."""

import json
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import forked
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

    @property
    def words(self):
        """The output without its line breaks."""
        return " ".join(self.output.split())

    @property
    def record(self):
        return json.loads((self.results / "run.json").read_bytes())


def write_config(folder, config):
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / "config.yaml"
    path.write_text(yaml.safe_dump(config, allow_unicode=True), encoding="utf-8")
    return path


def snakemake_command(config_file, *arguments, cores=2):
    snakemake = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]
    return [*snakemake, *arguments, "--cores", str(cores), "--configfile", str(config_file)]


def call(command, cwd, fresh=False, **options):
    """Run a ``python -m`` command. A `fresh` one starts its own Python, and imports anew."""
    if fresh or options or not forked.IS_POSSIBLE:
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        done = subprocess.run(command, cwd=cwd, **streams, **options)
    else:
        done = forked.run_forked(command, cwd)
    assert "Traceback" not in done.stdout, done.stdout
    return done


def droughtatlas(*arguments, cwd, **options):
    return call([sys.executable, "-m", "droughtatlas", *arguments], cwd, **options)


def is_at_work(results, rule):
    """Whether a job of this rule has begun. Delete its log before the run."""
    return any(results.glob(f"logs/{rule}*"))


def one_dam(folder, name="dam"):
    """Write an annual inflow, and return the config of the quickest whole run."""
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copy(ROOT / "resources/papers/shih_annual_inflow.csv", folder / f"{name}.csv")
    return {"reservoirs": {name: {"inflow": f"{name}.csv", "units": "cms-day", "yields": [300]}}}


def run(folder, config, *arguments, cores=2, check=True, plain=False, fresh=False):
    """Write `config` (a dict with paths as strings) to `folder`, and run Snakemake on it.

    The output has every job, warning and note, unless the run is to be `plain`.
    """
    if not plain:
        arguments = (*arguments, "--printshellcmds")
    command = snakemake_command(write_config(folder, config), *arguments, cores=cores)
    done = call(command, folder, fresh)
    assert not check or done.returncode == 0, done.stdout
    return Run(done.returncode, done.stdout, folder / config.get("results", "results"))
