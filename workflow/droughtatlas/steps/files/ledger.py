"""What runs have put into the results folder, so that no file of the user's is ever lost."""

import shutil
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Self

from droughtatlas.errors import InputError
from droughtatlas.steps.files import folder
from droughtatlas.steps.files.previous import COMPARED, previous_tables, remember_tables
from droughtatlas.steps.jobs import (
    DRAFT,
    FOLDER_STAMP,
    file_digest,
    files_in,
    read_json,
    write_json,
)

EDITED = "edited"
"""Where a user's version of a result is kept when a run writes that result again."""
_LEDGER = ".snakemake/ledger.json"
_RECEIPTS_OF_0_2 = ".snakemake/receipts"
# A folder that was copied has all its files dated within moments of each other, in any order.
_COPYING_SECONDS = 10


@dataclass
class Ledger:
    """A result is a file or a folder. Paths are relative to the results folder."""

    results: Path
    files: dict[str, dict[str, str]]
    """For each result, the digest of each of its files as a run wrote it."""
    made_from: dict[str, dict[str, str]]
    """For each result, the recipe of each job that it follows from."""
    recipes: dict[str, str]
    """The latest recipe of each job."""

    @classmethod
    def read(cls, results: Path) -> Self:
        """Where there is no ledger yet, it is made from what an earlier version has left."""
        if stored := read_json(results / _LEDGER):
            return cls(results, **stored)
        return cls(results, _by_receipts(results) or _by_dates(results), {}, {})

    def write(self) -> None:
        is_first = not (self.results / _LEDGER).exists() and not previous_tables(self.results)
        if is_first and all(name in self.files and self.untouched(name) for name in COMPARED):
            remember_tables(self.results)  # version 0.1 kept no copies to compare with
        write_json(self.results / _LEDGER, {k: v for k, v in vars(self).items() if k != "results"})

    def untouched(self, result: str) -> list[str]:
        """The files of a result that are still as a run wrote them."""
        return [name for name, digest in self.files[result].items() if self._digest(name) == digest]

    def is_intact(self) -> bool:
        """Whether the last run succeeded, and no result has been edited or deleted since."""
        is_current = bool(self.recipes and folder.read_record(self.results).get("current"))
        return is_current and all(self.untouched(r) == list(self.files[r]) for r in self.files)

    def check_untouched(self, results: Iterable[str]) -> None:
        """Refuse to read results that were edited after the run that wrote them."""
        for result in results:
            if result in self.files and not self.untouched(result):
                raise InputError(
                    "This result was edited or deleted after the run that wrote it.",
                    "Run the workflow again first. It keeps an edited version under 'edited'.",
                    file=self.results / result,
                )

    def is_outdated(self, result: str) -> bool:
        """Whether a job that the result follows from has since run on something else."""
        sources = self.made_from.get(result)
        return not sources or any(self.recipes[job] != recipe for job, recipe in sources.items())

    def copy_drafts(self, made_from: Mapping[str, dict[str, str]]) -> None:
        """Publish these results, each given with the recipes that it follows from."""
        new = {result: _digests(self.results / DRAFT, result) for result in made_from}
        wanted = {name: digest for files in new.values() for name, digest in files.items()}
        found = {name: self._digest(name) for name in wanted}
        differing = [name for name in wanted if found[name] != wanted[name]]
        ours = {pair for files in self.files.values() for pair in files.items()}
        folder.check_unlocked(self.results, differing)
        for name in differing:
            folder.mark_not_current(self.results)
            self._replace(name, keep_old=bool(found[name]) and (name, found[name]) not in ours)
        for result in list(self.files):
            others = set(self.files[result]) - set(wanted)
            others &= set(self.untouched(result) if others else ())
            if result in new:
                for name in others:  # such as a figure that is no longer drawn
                    (self.results / name).unlink()
            elif others:
                self.files[result] = {name: self.files[result][name] for name in sorted(others)}
            else:
                del self.files[result]  # what the user edited is now the user's
        self.files |= new
        self.made_from |= made_from
        for sources in made_from.values():
            self.recipes |= sources
        self.write()

    def _digest(self, name: str) -> str | None:
        return file_digest(self.results / name) if (self.results / name).is_file() else None

    def _replace(self, name: str, keep_old: bool) -> None:
        """Copy aside and move into place, so that no reader finds half a file."""
        partial, target = self.results / ".snakemake/partial", self.results / name
        shutil.copyfile(self.results / DRAFT / name, partial)
        target.parent.mkdir(parents=True, exist_ok=True)
        if keep_old:
            first = self.results / EDITED / name
            first.parent.mkdir(parents=True, exist_ok=True)
            numbered = (first.with_stem(f"{first.stem}-{number}") for number in count(2))
            target.rename(next(p for p in numbered if not p.exists()) if first.exists() else first)
        partial.replace(target)


def _digests(root: Path, result: str) -> dict[str, str]:
    return {f.relative_to(root).as_posix(): file_digest(f) for f in files_in(root / result)}


def _by_receipts(results: Path) -> dict[str, dict[str, str]]:
    """Version 0.2 kept a receipt for each result."""
    files = {}
    for receipt in files_in(results / _RECEIPTS_OF_0_2):
        result = receipt.relative_to(results / _RECEIPTS_OF_0_2).with_suffix("").as_posix()
        stored = read_json(receipt)
        # Without a recipe, the files of a folder were only taken over from version 0.1.
        if not result.startswith("work/") and (stored.get("recipe") or Path(result).suffix):
            files[result] = stored.get("files", {})
    return files


def _by_dates(results: Path) -> dict[str, dict[str, str]]:
    """Version 0.1 kept only run.json. A file that is dated after its run counts as the user's.

    Each file is a result of its own, since this is too unsure for deleting any from a folder.
    """
    files = {}
    for result in folder.read_record(results).get("files", ()):
        stamp = results / result / FOLDER_STAMP
        written = (stamp if stamp.exists() else results / folder.RECORD).stat().st_mtime
        for name, digest in _digests(results, result).items():
            if (results / name).stat().st_mtime <= written + _COPYING_SECONDS:
                files[name] = {name: digest}
    return files
