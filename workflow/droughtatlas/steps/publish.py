"""Copy the finished drafts into the results folder, and write run.json."""

import shutil
from collections.abc import Collection, Iterable
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Any

from filelock import FileLock

from droughtatlas.errors import InputError
from droughtatlas.notices import Note, ranked
from droughtatlas.steps.files import folder
from droughtatlas.steps.files.ledger import EDITED, Ledger
from droughtatlas.steps.files.notices import read_notices
from droughtatlas.steps.files.previous import remember_tables
from droughtatlas.steps.jobs import DRAFT, Attempts, Job, file_digest, files_in
from droughtatlas.wording import listed

_CHANGES = "work/notices/changes.json"


def run(*, jobs: list[Path], study: dict[str, Any], drafts: Any = None, done: Path) -> None:
    if jobs:
        publish(Path(), [Job.read(file) for file in jobs], study)
    if not done.exists():  # unless it is a result that was asked for by name
        done.touch()


def publish(results: Path, jobs: list[Job], study: dict[str, Any] | None) -> dict[str, Any]:
    """Publish what these jobs wrote, and return the record of it.

    `study` has the run's provenance, the results that the whole config asks for, and its files of
    notices. It is None after a failure, when run.json must not say that all is current.
    """
    with FileLock(results / ".snakemake/publish.lock"):
        sources = _sources(jobs)
        unsound = _clear_unsound(results, jobs, sources)
        made = {
            output.removeprefix(f"{DRAFT}/"): sources[output]
            for output in sources
            if output.startswith(f"{DRAFT}/") and output not in unsound
        }
        ledger = Ledger.read(results)
        if study is None or unsound:
            folder.mark_not_current(results)
        ledger.copy_drafts(made)
        if study is None:
            return {}
        if unsound:
            raise InputError(
                "Some work files did not follow from today's inputs, as after --touch or a job "
                "that could not start. They have been cleared, and no result rests on them.",
                "Run it again.",
                file=results / "work",
            )
        _check_unchanged(results, study["provenance"]["inputs"])
        if _CHANGES in sources:
            remember_tables(results)
        record = _record(ledger, made, sources, study)
        before = folder.read_record(results)
        # Asking for a part of what is current changes nothing, and must not shorten the record.
        is_part = set(made) <= set(before.get("files", ())) and set(study["wanted"]) - set(made)
        if not (before.get("current") and is_part):
            folder.write_record(results, record)
        return record


def _sources(jobs: list[Job]) -> dict[str, dict[str, str]]:
    """For each output, the recipes of its job and of all jobs before it."""
    maker = {output: job for job in jobs for output in job.output.values()}

    @cache
    def of(output: str) -> dict[str, str]:
        job = maker[output]
        groups = [[files] if isinstance(files, str) else files for files in job.input.values()]
        earlier = [of(file) for files in groups for file in files if file in maker]
        return {k: v for recipes in earlier for k, v in recipes.items()} | {job.id: job.recipe}

    return {output: of(output) for output in maker}


def _clear_unsound(results: Path, jobs: list[Job], sources: dict[str, dict[str, str]]) -> list[str]:
    """Delete and name the outputs that rest on a job which did not run as it is now described.

    Snakemake takes a job for done when it has lost its record of it, or is told to.
    """
    not_run = {job.id for job in jobs if Attempts.read(results, job.id).recipe != job.recipe}
    not_run |= {j.id for j in jobs if not all((results / f).exists() for f in j.output.values())}
    unsound = [output for output, recipes in sources.items() if not_run & set(recipes)]
    for path in (results / output for output in unsound):
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    return unsound


def _check_unchanged(results: Path, inputs: dict[str, str]) -> None:
    for name, digest in inputs.items():
        file = results.resolve() / name
        if not file.exists() or file_digest(file) != digest:
            folder.mark_not_current(results)
            raise InputError("It changed while this run was at work.", "Run it again.", file=file)


def _record(
    ledger: Ledger, made: Collection[str], outputs: Collection[str], study: dict[str, Any]
) -> dict[str, Any]:
    results = ledger.results
    is_whole = set(study["wanted"]) <= set(made)
    homes = {_home(name) for name in study["wanted"]}
    others = sorted(set(ledger.files) - set(made))
    left_over = [name for name in others if is_whole or _home(name) not in homes]
    outdated = [name for name in others if name not in left_over and ledger.is_outdated(name)]
    kept = [file.relative_to(results).as_posix() for file in files_in(results / EDITED)]
    said = _folder_warnings(kept, outdated, left_over)
    for file in study["notices"]:
        said += read_notices(results / file) if file in outputs else []
    return study["provenance"] | {
        "current": True,
        "files": sorted(made),
        "outdated": outdated,
        "left_over": left_over,
        "changes": read_notices(results / _CHANGES) if _CHANGES in outputs else [],
        "warnings": ranked(said),
        "notes": [text for text in ranked(said) if isinstance(text, Note)],
    }


def _home(result: str) -> tuple[str, ...]:
    """The folder of one entry of the config, such as reservoirs/dam, or else the top one."""
    parts = PurePosixPath(result).parts
    return parts[:2] if len(parts) > 2 else parts[:1]


def _folder_warnings(kept: list[str], outdated: list[str], left_over: list[str]) -> list[str]:
    warnings = []
    if kept:
        warnings.append(
            "Results that had been edited or saved again were written anew, since results are "
            f"never read as input. Your version is kept as {_names(kept)}. Move it away to end "
            "this warning."
        )
    if any(name.startswith(f"{EDITED}/tables/regions") for name in kept):
        warnings[0] += " To use your own regions, name a copy of that file in regions.table."
    if outdated:
        warnings.append(
            f"These results are older than the tables that they follow from: {_names(outdated)}. "
            "Run without a target to bring them up to date."
        )
    if left_over:
        warnings.append(
            f"These are left from an earlier run, and are no longer written: {_names(left_over)}. "
            "Delete them, or move them out of the results folder."
        )
    return warnings


def _names(results: Iterable[str]) -> str:
    """The pages first, as those are what people open."""
    return listed(sorted(results, key=lambda name: (not name.endswith(".html"), name)), most=4)
