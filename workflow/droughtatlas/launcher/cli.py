"""The ``droughtatlas`` command."""

import argparse
import codecs
import importlib.util
import logging
import re
import sys
from importlib.metadata import version
from pathlib import Path

import yaml

from droughtatlas.config.load import load_config
from droughtatlas.errors import InputError
from droughtatlas.launcher import CONFIG_FILE_KEY, HOME, TARGETS, collect_garbage_rarely
from droughtatlas.launcher.project import create_project
from droughtatlas.launcher.reference import config_reference
from droughtatlas.steps.files.folder import check_folder
from droughtatlas.steps.refusals import explained


def main(arguments: list[str] | None = None) -> int:
    """Carry out a command line, and return its exit code."""
    parser = _parser()
    given, further = parser.parse_known_args(arguments)
    if further and given.command != "run":
        parser.error(f"unrecognized arguments: {' '.join(further)}")
    # A Chinese name must not crash a console whose code page lacks it.
    sys.stdout.reconfigure(errors="replace")  # type: ignore[union-attr]
    try:
        if given.command == "run":
            return _run(given.config.absolute(), given.cores, further)
        if given.command == "init":
            config = create_project(given.folder)
            # Double quotes work in the shells of Windows too.
            word = str(config) if re.fullmatch(r"[\w./\\:-]+", str(config)) else f'"{config}"'
            print(f"Wrote {config} and the synthetic example. Next:\n  droughtatlas run {word}")
        elif given.command == "check":
            from droughtatlas.launcher.check import check_inputs

            _show_progress()
            for line in check_inputs(load_config(given.config)):
                print(line, flush=True)
        elif given.command == "freeze":
            from droughtatlas.launcher.freeze import freeze

            for line in freeze(given.config.absolute()):
                print(line, flush=True)
        else:
            print(config_reference(), end="")
    except BrokenPipeError:
        pass  # the reader has seen enough, as in `droughtatlas keys | head`
    except (InputError, OSError) as error:
        print(explained(error, Path.cwd()).for_terminal(), file=sys.stderr)
    except KeyboardInterrupt:
        print("Stopped. The next run carries on from here.", file=sys.stderr)
    else:
        return 0
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="droughtatlas",
        description="Drought return periods, maps, synthetic flows and reservoir yield.",
    )
    parser.add_argument("--version", action="version", version=version("droughtatlas"))
    commands = parser.add_subparsers(dest="command", required=True)
    init = commands.add_parser("init", help="make a project folder with the example")
    init.add_argument("folder", type=Path, metavar="DIR")
    run = commands.add_parser(
        "run",
        help="run the workflow",
        usage="droughtatlas run CONFIG [--cores N] [TARGET ...] [Snakemake's options]",
        epilog=f"Targets: all (default), {', '.join(TARGETS)}. "
        "'--profile slurm' submits the jobs to a cluster, '-n' only lists them, and '-p' shows "
        "Snakemake's full account of them.",
        allow_abbrev=False,
    )
    run.add_argument("config", type=Path, metavar="CONFIG")
    run.add_argument("--cores", "-c", default="all", metavar="N", help="default: all")
    check = commands.add_parser("check", help="read and screen the inputs, and write nothing")
    check.add_argument("config", type=Path, metavar="CONFIG")
    freeze = commands.add_parser(
        "freeze", help="pin the last run's regions, distributions and calibration"
    )
    freeze.add_argument("config", type=Path, metavar="CONFIG")
    commands.add_parser("keys", help="list every key of the config")
    return parser


def _show_progress() -> None:
    log = logging.getLogger("droughtatlas")
    log.addHandler(logging.StreamHandler())
    log.setLevel(logging.INFO)


def _run(config_file: Path, cores: str, further: list[str]) -> int:
    """Snakemake runs in this process, so that whatever stops the command stops the run."""
    collect_garbage_rarely()
    from snakemake.cli import main as snakemake

    options = [_option(flag, word) for flag, word in zip(["", *further], further, strict=False)]
    if not _has(options, "--profile", "--workflow-profile"):
        # Given as options, since Snakemake would announce the profile at each run.
        profile = yaml.safe_load((HOME / "workflow/profiles/default/config.yaml").read_bytes())
        usual = [f"--{key}={value}".removesuffix("=True") for key, value in profile.items()]
        options = [*usual, "--workflow-profile=none", *options]
    if cores != "all":
        options += ["--cores", cores]
    results = load_config(config_file).results
    goes_elsewhere = any(word.startswith("results=") for word in options)
    if not (goes_elsewhere or _has(options, "--directory", "-d")):
        check_folder(results)
        results.mkdir(parents=True, exist_ok=True)
        options += ["--directory", str(results)]  # Snakemake keeps its log there
    options = [*_with_config(options, config_file), "--snakefile", str(HOME / "workflow/Snakefile")]
    try:
        snakemake(options)
    except SystemExit as end:
        return int(end.code or 0)
    return 0


def _with_config(options: list[str], file: Path) -> list[str]:
    """Snakemake reads a ``--configfile`` as UTF-8, and Windows may have saved it as UTF-16."""
    if not file.read_bytes().startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return [*options, "--configfile", str(file)]
    entry = f"{CONFIG_FILE_KEY}={file}"
    for place, word in enumerate(options, start=1):
        if word in ("--config", "-C"):  # a second one would replace the first
            return [*options[:place], entry, *options[place:]]
    return [*options, "--config", entry]


def _has(options: list[str], *flags: str) -> bool:
    return any(word.partition("=")[0] in flags for word in options)


def _option(flag: str, word: str) -> str:
    """A word of Snakemake's command line, given the word before it."""
    if (flag, word) == ("--profile", "slurm"):
        if not importlib.util.find_spec("snakemake_executor_plugin_slurm"):
            raise InputError(
                "Snakemake's SLURM executor is not installed.",
                "Add it with 'pip install snakemake-executor-plugin-slurm'.",
            )
        return str(HOME / "workflow/profiles/slurm")
    if flag == "--report" and not word.startswith("-"):
        return str(Path(word).absolute())
    return word
