"""A job as its file describes it, and the receipts for what it wrote.

Each output has a receipt: what it was made from, and the digest of each of its files. Receipts
tell a current result from an outdated one, and a file that a run wrote from one that a user
edited or added. All paths in jobs and receipts are relative to the results folder.
"""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

JOBS = Path(".snakemake/jobs")
RECEIPTS = Path(".snakemake/receipts")
STAGING = Path(".snakemake/staging")
ERRORS = Path(".snakemake/errors")


@dataclass(frozen=True)
class Receipt:
    """What one output was made from, and what was written."""

    recipe: str
    """A digest of the job's code, settings and user files. Empty where these are not known."""
    inputs: dict[str, str | None]
    """The `digest` of the receipt of each input, when the job read it."""
    files: dict[str, str]
    """The digest of the output or, for a folder, of each file that the job put there."""

    @property
    def digest(self) -> str:
        return text_digest(json.dumps(self.files, sort_keys=True))

    @classmethod
    def read(cls, results: Path, output: str) -> Self | None:
        try:
            return cls(**json.loads((results / RECEIPTS / f"{output}.json").read_bytes()))
        except (FileNotFoundError, ValueError):
            return None

    def write(self, results: Path, output: str) -> None:
        write_json(results / RECEIPTS / f"{output}.json", asdict(self))

    def untouched(self, results: Path) -> list[str]:
        """The files that are still as the job wrote them."""
        return [
            file
            for file, digest in self.files.items()
            if (results / file).is_file() and file_digest(results / file) == digest
        ]


@dataclass(frozen=True)
class Job:
    """One call of a step's ``run``. `input`, `output` and `settings` are its keywords."""

    step: str
    recipe: str
    threads: int
    input: dict[str, str | list[str]]
    output: dict[str, str]
    settings: dict[str, Any]

    @classmethod
    def read(cls, file: Path) -> Self:
        return cls(**json.loads(file.read_bytes()))

    def write(self, results: Path) -> Path:
        """Store the job under a name that follows from its content, and return that file."""
        content = asdict(self)
        file = results / JOBS / f"{self.step}-{text_digest(json.dumps(content))}.json"
        if not file.exists():
            write_json(file, content)
        return file

    def input_digests(self, results: Path) -> dict[str, str | None]:
        """The digest of each input as its receipt has it now, or None without a receipt."""
        groups = [[files] if isinstance(files, str) else files for files in self.input.values()]
        receipts = {file: Receipt.read(results, file) for files in groups for file in files}
        return {file: receipt.digest if receipt else None for file, receipt in receipts.items()}

    def is_done(self, results: Path) -> bool:
        """Whether every output was made by this recipe from today's inputs, and is untouched."""
        inputs = self.input_digests(results)
        receipts = [Receipt.read(results, output) for output in self.output.values()]
        return all(
            receipt is not None
            and (receipt.recipe, receipt.inputs) == (self.recipe, inputs)
            and receipt.untouched(results) == list(receipt.files)
            for receipt in receipts
        )


def all_receipts(results: Path) -> dict[str, Receipt]:
    """The receipt of every output that any run has written."""
    folder = results / RECEIPTS
    outputs = sorted(f.relative_to(folder).with_suffix("") for f in folder.rglob("*.json"))
    receipts = {output.as_posix(): Receipt.read(results, output.as_posix()) for output in outputs}
    return {output: receipt for output, receipt in receipts.items() if receipt}


def written_as(output: Path) -> list[Path]:
    """The files of an earlier job's output. A folder may also hold files that a user put there."""
    receipt = Receipt.read(Path(), output.as_posix())
    if receipt is None:
        raise LookupError(f"No job has written {output}.")
    return [Path(file) for file in receipt.files]


def is_internal(output: str) -> bool:
    """Whether only later jobs read this output. Such files may be replaced without care."""
    return output.startswith("work/")


def files_in(path: Path) -> list[Path]:
    """The files in a folder at any depth, or a file itself."""
    if path.is_dir():
        return sorted(file for file in path.rglob("*") if file.is_file())
    return [path] if path.exists() else []


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def write_json(path: Path, content: Any) -> None:
    """Write aside and move into place, so that no reader finds half a file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    text = json.dumps(content, indent=1, ensure_ascii=False)
    try:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
