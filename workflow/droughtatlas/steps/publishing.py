"""Move a job's finished outputs into the results folder, without losing a file of the user's."""

import shutil
from itertools import count
from pathlib import Path, PurePosixPath

from droughtatlas.steps.jobs import Job, Receipt, file_digest, files_in, is_internal

EDITED = Path("edited")
"""Where a user's version of a result is kept when a run writes that result again."""


def publish(job: Job, staging: Path, results: Path) -> None:
    """Move each output from `staging` into `results`, and write its receipt."""
    inputs = job.input_digests(results)
    for output in job.output.values():
        if not (staging / output).exists():
            raise LookupError(f"The step did not write {output}.")
    for output in job.output.values():
        files = {
            file.relative_to(staging).as_posix(): file_digest(file)
            for file in files_in(staging / output)
        }
        if is_internal(output):
            _replace_whole(staging / output, results / output)
        else:
            _replace_own_files(output, files, staging, results)
        Receipt(job.recipe, inputs, files).write(results, output)


def _replace_whole(new: Path, old: Path) -> None:
    if old.is_dir():
        shutil.rmtree(old)
    old.parent.mkdir(parents=True, exist_ok=True)
    new.replace(old)


def _replace_own_files(output: str, files: dict[str, str], staging: Path, results: Path) -> None:
    if (staging / output).is_dir():
        (results / output).mkdir(parents=True, exist_ok=True)
    for file, digest in files.items():
        target = results / file
        if target.exists() and file_digest(target) not in {digest, *_as_written(results, file)}:
            _keep_aside(results, file)
        target.parent.mkdir(parents=True, exist_ok=True)
        (staging / file).replace(target)
    earlier = Receipt.read(results, output)
    # Without a recipe, it is not certain that a run wrote each file that the receipt lists.
    if earlier and earlier.recipe and earlier.files.keys() - files.keys():
        for file in set(earlier.untouched(results)) - files.keys():
            (results / file).unlink()


def _as_written(results: Path, file: str) -> set[str]:
    """The digests that runs have noted for a file, as an output or as part of a folder."""
    outputs = [file, *map(str, PurePosixPath(file).parents[:-1])]
    receipts = [Receipt.read(results, output) for output in outputs]
    return {receipt.files[file] for receipt in receipts if receipt and file in receipt.files}


def _keep_aside(results: Path, file: str) -> None:
    first = results / EDITED / file
    first.parent.mkdir(parents=True, exist_ok=True)
    numbered = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
    free = next(path for path in numbered if not path.exists()) if first.exists() else first
    shutil.move(results / file, free)
