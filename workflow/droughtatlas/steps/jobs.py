"""A job as its file describes it. All its paths are relative to the results folder."""

import hashlib
import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

JOBS = Path(".snakemake/jobs")
DRAFT = "work/draft"
"""The results as the jobs write them. Snakemake may delete these; users get copies."""
PUBLISHED = "work/published"
"""An empty file for each target whose drafts have been copied."""
FOLDER_STAMP = ".snakemake_timestamp"


@dataclass(frozen=True)
class Job:
    """One call of a step's ``run``. `input`, `output` and `settings` are its keywords."""

    step: str
    id: str
    """The same for this rule and these wildcards in every run."""
    recipe: str
    """A digest of the job's code, settings and user files."""
    threads: int
    input: dict[str, str | list[str]]
    output: dict[str, str]
    settings: dict[str, Any]
    is_imported: bool = False
    language: str = "en"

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


@dataclass(frozen=True)
class Attempts:
    """How often a job began and did not finish, and the recipe of its present outputs."""

    failures: int = 0
    recipe: str = ""

    @classmethod
    def read(cls, results: Path, job_id: str) -> Self:
        return cls(**read_json(results / JOBS / "attempts" / job_id))

    def write(self, results: Path, job_id: str) -> None:
        write_json(results / JOBS / "attempts" / job_id, asdict(self))


def files_in(path: Path) -> list[Path]:
    """The files in a folder at any depth, less Snakemake's stamp, or a file itself."""
    if path.is_dir():
        return sorted(f for f in path.rglob("*") if f.is_file() and f.name != FOLDER_STAMP)
    return [path] if path.exists() else []


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogateescape")).hexdigest()[:16]


def read_json(path: Path) -> Any:
    """Empty for a file that is absent or is not JSON."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return {}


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
